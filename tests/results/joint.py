"""A small fictional model in which a plan shares, splits and leaves behind."""

from tests.tables.samples import save

MARKUP = "<b>tea</b>"
LINKS = (
    "from,to,mode,time_h,cost_per_t,capacity_t,departures_h,period_h,unit_t,cost_per_unit,shared\n"
    "A,B,rail,5,1,,6,,20,100,yes\n"
    "C,D,rail,5,1,30,,,,,\n"
    "C,D,road,2,3,10,,,,,\n"
)
ORDERS = (
    "order,origin,destination,demand_t,split,unserved_cost_per_t\n"
    f"{MARKUP},A,B,8,,\nrice,A,B,10,,\nsand,C,D,50,yes,7\nslag,A,B,20,,0.5\n"
)


def joint_folder(folder, *, links=LINKS, orders=ORDERS):
    modes = "mode\nroad\nrail\n"
    transfers = "from_mode,to_mode,capacity_t\nroad,rail,0\n"
    return save(folder, modes=modes, links=links, orders=orders, transfers=transfers)
