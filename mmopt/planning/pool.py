"""The routes known so far, from which a plan takes one for each order."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mmopt.planning.services import Service, loads_of, services_of
from mmopt.problem.numeric import NOISE, Floats, at_most
from mmopt.problem.order import Order
from mmopt.problem.route import Route

# A plan's amounts are its cost, time and CO2, and then the tonnes that it leaves out.
LEFT_OUT = 3


@dataclass(frozen=True, eq=False)
class Column:
    """One way to deal with an order: a route, or None to leave it out."""

    order: Order
    route: Route | None
    services: tuple[Service, ...]
    amounts: Floats

    @classmethod
    def leaving_out(cls, order: Order) -> "Column":
        return cls(order, None, (), np.array([0.0, 0.0, 0.0, order.tonnes]))


Selection = Sequence[Column]  # one column for each order


class Ceiling(NamedTuple):
    """A limit on `rates` · a plan's amounts."""

    rates: Floats
    limit: float


class Pool:
    def __init__(self, orders: Sequence[Order]) -> None:
        self.nothing: Selection = [Column.leaving_out(order) for order in orders]
        self._by_use: dict[tuple[str, frozenset[Service]], list[Column]] = {}
        self.added = 0

    def __iter__(self) -> Iterator[Column]:
        yield from self.nothing
        for columns in self._by_use.values():
            yield from columns

    def add(self, route: Route) -> Column:
        """The route's column, or one in the pool that uses the same services and is no worse."""
        order, services = route.problem.order, services_of(route)
        rivals = self._by_use.setdefault((order.id, frozenset(services)), [])
        new = Column(order, route, services, np.array([*route.totals, 0.0]))
        for rival in rivals:
            if (rival.amounts <= new.amounts * (1 + NOISE)).all():
                return rival
        rivals.append(new)
        self.added += 1
        return new


def amounts_of(selection: Iterable[Column]) -> Floats:
    return sum((column.amounts for column in selection), np.zeros(4))


def loads_in(selection: Iterable[Column]) -> dict[Service, float]:
    return loads_of((column.order, column.services) for column in selection)


def is_allowed(selection: Selection, ceilings: Sequence[Ceiling]) -> bool:
    amounts = amounts_of(selection)
    fits = all(at_most(load, service.capacity_t) for service, load in loads_in(selection).items())
    return fits and all(at_most(rates @ amounts, limit) for rates, limit in ceilings)


def all_must_go(ceilings: Sequence[Ceiling]) -> bool:
    """Whether the ceilings let no order be left out."""
    return any(limit == 0 and rates[LEFT_OUT] for rates, limit in ceilings)
