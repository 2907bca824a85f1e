"""Shortest ways in plain Python, so that reading never waits for a compiler."""

import heapq
import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from mmopt.problem.numeric import Floats, at_most
from mmopt.problem.order import Order
from mmopt.tables.building.effects.reading import Reading

# A node, and the mode by which it was reached.
_State = tuple[int, int]
_Steps = Callable[[_State, float], Iterable[tuple[_State, float]]]

_ANY_MODE = -1
_STATES_ALLOWED = 200_000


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
                near = at[state[0]]
                for node, more in zip(far_end[near].tolist(), lengths[near].tolist(), strict=True):
                    yield (node, _ANY_MODE), length + more

        return self._least(order, 0.0, math.inf, steps)

    def first_arrival(self, order: Order, by_h: float) -> float:
        """The order's first possible arrival, if before `by_h`. It may pass a node twice."""
        links, timetables = self._links, self._reading.model.network.link_rows.timetable
        load = order.link_load_t

        def steps(state: _State, clock: float) -> Iterable[tuple[_State, float]]:
            node, before = state
            for link in self._reading.leaving[node].tolist():
                after = links.mode.item(link)
                ready = clock + self._change_h(order, node, before, after)
                if ready < math.inf and at_most(load, links.capacity_t.item(link)):
                    if timetable := timetables[links.row[link]]:
                        ready = timetable.next_departure(np.array([ready])).item()
                    yield (links.head.item(link), after), ready + links.time_h.item(link)

        return self._least(order, order.release_h, by_h, steps)

    def _least(self, order: Order, start: float, limit: float, steps: _Steps) -> float:
        origin, destination = (
            self._reading.nodes[end] for end in (order.origin, order.destination)
        )
        best = {(origin, _ANY_MODE): start}
        queue = [(start, (origin, _ANY_MODE))]
        while queue:
            value, state = heapq.heappop(queue)
            if state[0] == destination:
                return value
            if value > best[state]:
                continue
            self._states_left -= 1
            if self._states_left < 0:
                raise OutOfWorkError
            for following, reached in steps(state, value):
                if reached < best.get(following, limit):
                    best[following] = reached
                    heapq.heappush(queue, (reached, following))
        return math.inf

    def _change_h(self, order: Order, node: int, before: int, after: int) -> float:
        """How long a change of mode takes; infinity if the order cannot make it."""
        if before in (_ANY_MODE, after):
            return 0.0
        if not self._reading.changes_at(node)[before, after]:
            return math.inf
        terms = self._terms.get((None, before, after), {}) | self._terms.get(
            (node, before, after), {}
        )
        fits = at_most(order.transfer_load_t, terms.get("capacity_t", math.inf))
        return terms.get("time_h", 0.0) if fits else math.inf

    @cached_property
    def _terms(self) -> dict[tuple[int | None, int, int], dict[str, float]]:
        """The time and capacity that the rules state, by node and change."""
        reading, terms = self._reading, {}
        for rule, ways in reading.rules_with_directions:
            node = None if rule.node is None else reading.nodes[rule.node]
            given = {"time_h": rule.time_h, "capacity_t": rule.capacity_t}
            for way in ways:
                terms[node, *way] = {name: cell for name, cell in given.items() if cell is not None}
        return terms
