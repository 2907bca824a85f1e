"""The strategy for a whole Pareto front."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mmopt.exact.engine import Found
from mmopt.exact.search.aims import Aim, Bar
from mmopt.exact.search.dominance import Sieve
from mmopt.exact.search.driver import Haul, drive
from mmopt.exact.search.space import Space
from mmopt.exact.search.stages import Stage, until_tables_pay, with_tables
from mmopt.graph.guides import Guide
from mmopt.graph.states import COST, TIME
from mmopt.limits import Limits
from mmopt.problem.evaluator import evaluate_columns
from mmopt.problem.model import Problem
from mmopt.problem.numeric import Floats, at_most
from mmopt.problem.route import Route
from mmopt.tradeoff.dominance import non_dominated


class WholeFront:
    """`mixes` gives rates for further bounds, should the plain ones prove too weak."""

    bar = Bar()

    def __init__(
        self, problem: Problem, space: Space, epsilon: float, mixes: Callable[[], list[Floats]]
    ) -> None:
        self._problem, self._space, self._epsilon, self._mixes = problem, space, epsilon, mixes
        self._found = Found([], False)

    def run(self, limits: Limits) -> Found:
        drive(self._space, self, limits)
        return self._found

    def stages(self, limits: Limits) -> Iterator[Stage]:
        space = self._space

        def with_bounds(mixes: Sequence[Floats]) -> Stage:
            guide = Guide(space.distances.bounds(mixes), COST)
            return Stage(
                Aim(guide, whole_front=True, epsilon=float(self._epsilon)), Sieve.STAIRCASE
            )

        if space.earliness_matters and not limits.reached():
            yield until_tables_pay(space, with_bounds(()))
        if not limits.reached():
            stage = with_bounds(self._mixes() if space.earliness_matters else ())
            yield from with_tables(space, stage, limits)

    def take(self, haul: Haul) -> bool:
        routes = evaluate_columns(self._problem, haul.walks.links, haul.walks.departures)
        tonnes = self._problem.order.tonnes
        if haul.simple and haul.frontier == math.inf:
            self._found = Found(_as_front(routes, haul.labels["cost"] * tonnes), True)
        elif len(feasible := [each for each in routes if each.feasible]) > len(self._found.routes):
            # Whatever dominates one of these is on hand or, if it is no cheaper, still to come.
            kept, to_come = non_dominated(feasible), haul.frontier * tonnes
            settled = frozenset(each for each in kept if not at_most(to_come, each.cost))
            self._found = Found(kept, False, non_dominated=settled)
        return True


def check_claim(route: Route, claimed: float, evaluated: float) -> None:
    if not route.feasible or abs(claimed - evaluated) > 1e-6 * (1 + abs(evaluated)):
        raise RuntimeError(
            f"The search and the evaluator disagree on {route!r}. Please report this."
        )


def _as_front(routes: Sequence[Route], claimed: Floats) -> list[Route]:
    """Goals come cheapest first, but rounding can let one precede its dominator of equal cost."""
    if not routes:
        return []
    totals = np.array([route.totals for route in routes])
    worst = int(
        np.argmax(np.abs(claimed - totals[:, COST]) + [not route.feasible for route in routes])
    )
    check_claim(routes[worst], claimed[worst], routes[worst].cost)
    group = np.cumsum(np.append(False, ~at_most(totals[1:, COST], totals[:-1, COST])))
    order = np.lexsort((totals[:, TIME], group))
    (_, time_h, co2), group = totals[order].T, group[order]
    # At equal cost, time must rise and CO2 fall from each route to the next.
    if (
        (group[1:] == group[:-1]) & (at_most(time_h[1:], time_h[:-1]) | at_most(co2[:-1], co2[1:]))
    ).any():
        return non_dominated(routes)
    return [routes[at] for at in order.tolist()]
