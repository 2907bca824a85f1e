"""What orders share: links, departures and handlings that have a capacity."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mmopt.problem.network import Network
from mmopt.problem.numeric import at_most, slack
from mmopt.problem.order import Order
from mmopt.problem.route import Route, steps_of
from mmopt.problem.timetable import Span


class Service(NamedTuple):
    """A link, one departure or span of a timetable, or a handling (node, mode before, after)."""

    capacity_t: float
    link: int | None = None
    span: Span | None = None
    handling: tuple[int, int, int] | None = None

    def load_of(self, order: Order) -> float:
        return order.link_load_t if self.handling is None else order.transfer_load_t

    def describe(self, network: Network) -> str:
        if self.link is None:
            assert self.handling is not None
            return network.describe_handling(*self.handling)
        if self.span is None:
            return network.describe_link(self.link)
        hours = " to ".join(dict.fromkeys(f"{hour:g}" for hour in self.span))
        return f"{network.describe_link(self.link)} at {hours} h"


class Rule(NamedTuple):
    """A linear limit on a service's use. With no `parts` it is the capacity itself.

    Otherwise the capacity is cut in that many equal parts, and an order counts the parts that it
    exceeds. Orders that fit together count fewer than all. Whole orders obey that anyway, but
    fractions of orders do not, so it raises the bound.
    """

    service: Service
    parts: int = 0

    @property
    def limit(self) -> float:
        return self.parts - 1 if self.parts else self.service.capacity_t

    def use_by(self, order: Order) -> float:
        load, capacity = self.service.load_of(order), self.service.capacity_t
        if not self.parts:
            return load
        return max(math.ceil(self.parts * load / (capacity + 2 * slack(capacity))) - 1, 0)


def services_of(route: Route) -> tuple[Service, ...]:
    """The services with a limited capacity that a route uses, in order."""
    network, prices, steps = route.problem.network, route.problem.prices, steps_of(route)
    cells, links = steps.handling[:, 0], steps.links[:, 0]
    room_to_handle = prices.handlings.capacity_t[cells]
    room_on_link = np.where(links >= 0, prices.links.capacity_t[links], math.inf)
    services = []
    for step in np.flatnonzero(np.minimum(room_to_handle, room_on_link) < math.inf).tolist():
        if (capacity := float(room_to_handle[step])) < math.inf:
            handling = (int(steps.tail[step, 0]), *network.transfers.modes_of(cells[step]))
            services.append(Service(capacity, handling=handling))
        if (capacity := float(room_on_link[step])) < math.inf:
            services.append(Service(capacity, int(links[step]), _span_taken(route, step)))
    return tuple(services)


def _span_taken(route: Route, leg: int) -> Span | None:
    timetable, hours = route.problem.network.timetable(route.links[leg]), route.choice.departures_h
    if timetable is None or hours is None or (hour := hours[leg]) is None:
        return None
    start, end = timetable.span_at(hour) or (hour, hour)
    return round(start, 9), round(end, 9)


def loads_of(uses: Iterable[tuple[Order, Iterable[Service]]]) -> dict[Service, float]:
    loads: dict[Service, float] = {}
    for order, services in uses:
        for service in services:
            loads[service] = loads.get(service, 0.0) + service.load_of(order)
    return loads


def overbooking(routes: Sequence[Route]) -> str:
    """A warning if routes that were each found alone do not fit together; else ""."""
    loads = loads_of((route.problem.order, services_of(route)) for route in routes)
    over = [each for each, load in loads.items() if not at_most(load, each.capacity_t)]
    if not over:
        return ""
    worst = max(over, key=lambda each: loads[each] / each.capacity_t)
    others = f", and overload {len(over) - 1} more" if len(over) > 1 else ""
    return (
        f"These routes do not fit together: they put {loads[worst]:g} t on "
        f"{worst.describe(routes[0].problem.network)}, which takes {worst.capacity_t:g} t{others}. "
        "For routes that share the capacity, run mmopt plan."
    )


def lacks_room(service: Service, loads: dict[Service, float], order: Order) -> bool:
    return not at_most(loads.get(service, 0.0) + service.load_of(order), service.capacity_t)
