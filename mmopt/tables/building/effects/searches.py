"""Shortest ways in plain Python, so that reading never waits for a compiler."""

import heapq
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from mmopt.problem.links import NO_VEHICLE
from mmopt.problem.numeric import Floats
from mmopt.problem.order import Order
from mmopt.problem.prices import Prices
from mmopt.problem.timetable import Timetable
from mmopt.problem.transfers import ENDS
from mmopt.tables.building.effects.reading import Reading


class _State(NamedTuple):
    """Where goods are and how they came. Transfers are counted only if the order limits them."""

    node: int
    mode: int = ENDS
    vehicle: int = NO_VEHICLE
    stops_made: int = 0
    transfers: int = 0


_Steps = Callable[[_State, float], Iterable[tuple[_State, float]]]

_DELIVERED = _State(-1)
_STATES_ALLOWED = 200_000
# Pricing this many links or handlings for an order is about as much work as one state.
_PRICED_PER_STATE = 1000


class OutOfWorkError(Exception):
    """The searches of one check have taken all the work that reading can spare."""


class Searches:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._links = reading, reading.model.network.links
        self._states_left = _STATES_ALLOWED

    def shortest(self, order: Order, lengths: Floats, *, both_ways: bool) -> float:
        """The length of the shortest way, whatever its modes; infinity if there is none."""
        sides = [
            (self._reading.leaving, self._links.head),
            (self._reading.arriving, self._links.tail),
        ]

        def steps(state: _State, length: float) -> Iterable[tuple[_State, float]]:
            for at, far_end in sides if both_ways else sides[:1]:
                near = at[state.node]
                for node, more in zip(far_end[near].tolist(), lengths[near].tolist(), strict=True):
                    yield _State(node), length + more

        return self._least(
            order, _State(self._reading.nodes[order.destination]), 0, math.inf, steps
        )

    def first_arrival(self, order: Order, by_h: float) -> float:
        """The order's first possible delivery, if before `by_h`. It may pass a node twice."""
        size = len(self._links) + self._reading.model.network.handlings.allowed.size
        self._spend(size // _PRICED_PER_STATE)
        steps = _Journey(self._reading, order).steps
        return self._least(order, _DELIVERED, order.release_h, by_h, steps)

    def _least(
        self, order: Order, goal: _State, start: float, limit: float, steps: _Steps
    ) -> float:
        origin = _State(self._reading.nodes[order.origin])
        best, queue = {origin: start}, [(start, origin)]
        while queue:
            value, state = heapq.heappop(queue)
            if state == goal:
                return value
            if value > best[state]:
                continue
            self._spend(1)
            for following, reached in steps(state, value):
                if reached < best.get(following, limit):
                    best[following] = reached
                    heapq.heappush(queue, (reached, following))
        return math.inf

    def _spend(self, states: int) -> None:
        self._states_left -= states
        if self._states_left < 0:
            raise OutOfWorkError


class _Journey:
    """The clock of an order that never waits for a window."""

    def __init__(self, reading: Reading, order: Order) -> None:
        self._reading, self._network, self._order = reading, reading.model.network, order
        self._prices = Prices(self._network, order)
        self._stops = [reading.nodes[node] for node in order.stops]

    def steps(self, state: _State, clock: float) -> Iterable[tuple[_State, float]]:
        links, most = self._network.links, self._order.max_transfers
        if state.node == self._reading.nodes[self._order.destination]:
            if state.stops_made == len(self._stops):
                yield _DELIVERED, self._handled(state, ENDS, clock)
            return
        near, handled = self._reading.leaving[state.node], {}
        for link in near[self._prices.usable_links[near]].tolist():
            mode, vehicle = links.mode.item(link), links.vehicle.item(link)
            stays, ready = (mode, vehicle) == (state.mode, state.vehicle), clock
            if not stays:
                if mode not in handled:
                    handled[mode] = self._handled(state, mode, clock)
                ready = handled[mode]
            transfers = state.transfers + (most is not None and not stays and state.mode != ENDS)
            if ready == math.inf or transfers > (most or 0):
                continue
            if timetable := self._network.timetable(link):
                is_aboard = stays and vehicle != NO_VEHICLE
                ready = _next(timetable, ready + (0 if is_aboard else links.cutoff_h.item(link)))
            head, made = links.head.item(link), state.stops_made
            made += self._stops[made : made + 1] == [head]
            yield _State(head, mode, vehicle, made, transfers), ready + links.time_h.item(link)

    def _handled(self, state: _State, after: int, clock: float) -> float:
        """When loading, a transfer or unloading is over; infinity if it is not allowed."""
        cell = self._network.handlings.cell(state.node, state.mode, after)
        if not self._prices.usable_handlings[cell]:
            return math.inf
        if gate := self._network.gates.get(state.node):
            clock = _next(gate, clock)
        return clock + float(self._prices.handlings.time_h[cell])


def _next(timetable: Timetable, ready_h: float) -> float:
    return float(timetable.next_departure(np.array([ready_h]))[0])
