"""The routes worth pricing under random times, and why no others are.

Penalties are convex in the arrival time, so a route's expected totals are at least its totals
with every time at its expected value (Jensen). The label search lists routes by that bound.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mmopt.exact.search.space import Space
from mmopt.graph.compiled import read_only
from mmopt.graph.distances import distances_to
from mmopt.graph.states import COST, links_out
from mmopt.problem.evaluator import evaluate_choice
from mmopt.problem.model import Problem
from mmopt.problem.route import Choice, Route
from mmopt.results.outlook import Outlook
from mmopt.tradeoff.objective import Triple
from mmopt.uncertainty.distribution import expected_travel
from mmopt.uncertainty.outlook import outlook

# A chance this far short of the one asked for still meets it.
CHANCE_SLACK = 1e-9


class Priced(NamedTuple):
    """A feasible route and its outlook. `totals` are the expected ones if those are minimised."""

    route: Route
    outlook: Outlook
    totals: Triple


class Candidates:
    def __init__(self, problem: Problem, space: Space, *, expected: bool, seed: int) -> None:
        self._problem, self.at_mean_times, self._expected, self._seed = (
            problem,
            space,
            expected,
            seed,
        )
        self._priced: dict[Choice, Priced | None] = {}
        links, order = problem.network.links, problem.order
        is_random = links.time_sd_h.any() or problem.network.transfers.time_spread_h.any()
        waits = problem.network.has_timetables or (order.waits and problem.open_h.any())
        self.provable = not (is_random and waits)
        self._times = links.time_h
        if expected and self.provable:
            self._times = expected_travel(links.time_h, links.time_sd_h)

    @property
    def priced(self) -> Sequence[Priced]:
        return [each for each in self._priced.values() if each is not None]

    def price(self, choice: Choice) -> Priced | None:
        """None if the route is not feasible at mean times."""
        if choice not in self._priced:
            route = evaluate_choice(self._problem, choice)
            self._priced[choice] = None
            if route.feasible:
                view = outlook(route, self._seed)
                totals = view.totals if self._expected else route.totals
                self._priced[choice] = Priced(route, view, totals)
        return self._priced[choice]

    def latest_mean_arrival(self, chance: float) -> float:
        """No route that arrives later at mean times meets the deadline with this chance.

        A route's chance is at most that of its normal part alone, which varies at least as much
        as that of the steadiest route.
        """
        deadline = self.at_mean_times.terms.deadline
        if chance - CHANCE_SLACK <= 0.5 or not self.provable:
            return deadline
        return deadline - float(ndtri(chance - CHANCE_SLACK)) * self._least_sd

    def space(self, latest_h: float) -> Space:
        """A space that holds every feasible route arriving by `latest_h` at mean times."""
        graph, terms = self.at_mean_times.graph, self.at_mean_times.terms
        longer = self._times - graph.time
        if not longer.any():
            return Space(graph, terms._replace(deadline=latest_h), self.at_mean_times.distances)
        # Expected times overshoot the mean ones, so the limits that refer to those give way.
        stretch = np.divide(self._times, graph.time, where=graph.time > 0, out=np.ones_like(longer))
        by_ratio = latest_h * stretch.max() + longer[graph.time == 0].sum()
        latest_h = float(min(by_ratio, latest_h + longer.sum()))
        graph = read_only(graph._replace(time=self._times))
        return Space(graph, terms._replace(deadline=latest_h, max_cost=math.inf))

    @cached_property
    def _least_sd(self) -> float:
        graph, terms = self.at_mean_times.graph, self.at_mean_times.terms
        variance, change = self._problem.network.links.time_sd_h**2, graph.change.copy()
        change[..., COST] = np.where(np.isinf(change[..., COST]), np.inf, 0.0)
        steady = read_only(graph._replace(cost=variance, change=change))
        onward = distances_to(steady, terms.destination, (1, 0, 0))
        first = links_out(graph, terms.origin)
        return math.sqrt((variance[first] + onward[graph.end_state[first]]).min(initial=math.inf))
