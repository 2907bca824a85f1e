"""Making a plan quickly: the orders one after another."""

from collections.abc import Mapping, Sequence

from mmopt.limits import Limits
from mmopt.planning.pool import Column, Pool, Selection
from mmopt.planning.pricing import Pricer
from mmopt.planning.services import Service, lacks_room
from mmopt.problem.numeric import Floats


def one_by_one(
    pricers: Sequence[Pricer],
    pool: Pool,
    rates: Floats,
    shares: Mapping[Column, float],
    limits: Limits,
    fallback: Selection = (),
) -> Selection:
    """Take the routes of a mix, largest share first, while they fit.

    The other orders, heaviest first, are then routed around whatever is full, or left out. Once
    time is up, they take their route in `fallback` if it fits.
    """
    chosen: dict[str, Column] = {}
    loads: dict[Service, float] = {}

    def take_if_it_fits(column: Column) -> None:
        order = column.order
        if order.id not in chosen and not any(lacks_room(s, loads, order) for s in column.services):
            chosen[order.id] = column
            for service in column.services:
                loads[service] = loads.get(service, 0.0) + service.load_of(order)

    for column in sorted(shares, key=lambda each: (-round(shares[each], 6), -each.order.tonnes)):
        if column.route is not None:
            take_if_it_fits(column)
    for pricer in sorted(pricers, key=lambda each: -each.order.tonnes):
        if pricer.order.id not in chosen and not limits.reached():
            ban = 1e3 * (1 + pricer.best(rates, {}, limits).floor)
            full = {each: ban for each in loads if lacks_room(each, loads, pricer.order)}
            if (route := pricer.best(rates, full, limits).route) is not None:
                take_if_it_fits(pool.add(route))
    for column in sorted(fallback, key=lambda each: -each.order.tonnes):
        take_if_it_fits(column)
    return [chosen.get(none.order.id, none) for none in pool.nothing]
