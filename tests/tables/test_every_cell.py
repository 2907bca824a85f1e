"""In a small model, changing any one cell changes the model or draws a message."""

import pytest

from mmopt.problem.errors import InputError
from tests.tables.samples import contents, read_with_all_warnings

COMMON = {
    "modes": "mode,speed_kmh,cost_per_tkm,time_cv\nroad,80,0.5,0.2\nrail,50,0.2,\n",
    "transfers": "node,from_mode,to_mode,two_way,time_h\n,road,rail,yes,1.5\nB,road,rail,,2\n",
    "orders": (
        "order,origin,destination,demand_t,deadline_h,storage_cost_per_t_h,late_cost_per_t_h\n"
        "x,A,C,20,30,1,2\n"
    ),
    "windows": "node,open_h,close_h,order\nB,4,9,\nC,5,20,x\n",
    "nodes": "node,name,lat,lon\nA,Ash,50,8\nB,,51,8\nC,,,\n",
}
LAYOUTS = {
    "long": {
        "links": (
            "from,to,mode,km,capacity_t,two_way,departures_h,period_h\n"
            "A,B,road,120,,yes,,\nB,C,rail,90,25,,6 18,24\n"
        )
    },
    "wide": {
        "links": "from,to,road_km,rail_km,rail_cost_per_t\nA,B,120,,\nB,C,80,90,\nA,C,,200,4\n"
    },
    "matrices": {
        "links": None,
        "distance_road": ",A,B,C\nA,,120,\nB,125,,80\nC,,,\n",
        "time_road": ",A,B,C\nA,,2,\nB,3,,\nC,,,\n",
        "distance_rail": ",A,B,C\nA,,130,\nB,,,90\nC,,,\n",
        "capacity_rail": ",A,B,C\nA,,30,\nB,,,25\nC,,,\n",
    },
    "table and matrices": {
        "links": "from,to,mode,km,cost_per_t\nA,B,road,120,\nB,C,road,80,3\nA,C,road,210,\n",
        "cost_road": ",B,C\nA,6,\n",
        "distance_rail": ",C\nB,90\n",
    },
}
LAYOUTS["freight"] = {
    "modes": "mode,speed_kmh,unit_t,cost_per_unit_km\nroad,80,24,2\nrail,50,,\n",
    "links": (
        "from,to,mode,km,two_way,vehicle,departures_h,cutoff_h,cost_min,cost_fixed,unit_t,"
        "cost_per_unit,cost_per_value,band_min_t,band_max_t\n"
        "A,B,road,120,yes,,,,,,,,,,\nB,C,rail,90,,T1,26-30,1,9,8,20,50,1%,2,40\n"
    ),
    "transfers": "from_mode,to_mode,cost_fixed,time_h_per_t\nroad,rail,3,1\n(start),road,2,\n",
    "orders": (
        "origin,destination,demand_t,value,late_after_h,late_cost_per_h,modes,via,max_transfers\n"
        "A,C,20,900,40,2,road;rail,B,1\n"
    ),
    "windows": None,
    "nodes": "node,storage_cost_per_t_h,hours,period_h\nA,1,6-18,48\nB,2,,\nC,,,\n",
}
LAYOUTS["joint"] = {
    "links": "from,to,mode,km,cost_fixed,shared\nA,B,road,120,5,yes\nB,C,rail,90,8,no\n",
    "orders": "origin,destination,demand_t,split,unserved_cost_per_t\nA,C,20,yes,9\n",
    "windows": None,
}
VALUES = ("", "7", "0.5", "A", "C", "rail", "other")


def changes(text):
    """The text with one cell changed, in each way, and where that was."""
    rows = [line.split(",") for line in text.splitlines()]
    for row, cells in enumerate(rows):
        for column, old in enumerate(cells):
            # A label of nothing but blank cells names no input.
            beside = [each[column] for each in rows[1:]] if row == 0 else cells[1:]
            if ((row == 0 or column == 0) and not any(beside)) or (row, column, old) == (0, 0, ""):
                continue
            for new in (value for value in VALUES if value != old):
                changed = [
                    *rows[:row],
                    [*cells[:column], new, *cells[column + 1 :]],
                    *rows[row + 1 :],
                ]
                yield (row, column, new), "".join(",".join(each) + "\n" for each in changed)


@pytest.mark.parametrize(
    ("layout", "table"),
    [("long", table) for table in COMMON]
    + [(layout, table) for layout in LAYOUTS for table, text in LAYOUTS[layout].items() if text],
)
def test_no_cell_changes_unnoticed(folder, layout, table):
    tables = COMMON | LAYOUTS[layout]
    model, doubts = read_with_all_warnings(path := folder(**tables))
    assert doubts == []
    unnoticed = []
    for where, text in changes(tables[table]):
        (path / f"{table}.csv").write_text(text)
        try:
            changed, doubts = read_with_all_warnings(path)
        except InputError:
            continue
        if not doubts and contents(changed) == contents(model):
            unnoticed.append(where)
    assert unnoticed == []
