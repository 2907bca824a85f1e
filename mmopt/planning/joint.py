"""The joint problem's objectives, in order of importance: tonnes served, the goal, then ties."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmopt.exact.engine import Found
from mmopt.exact.search.engine import SearchEngine
from mmopt.graph.cache import GraphCache
from mmopt.limits import Limits, report_progress, stage
from mmopt.planning.optimiser import Optimiser
from mmopt.planning.pool import LEFT_OUT, Ceiling, Pool, Selection, amounts_of, is_allowed
from mmopt.planning.pricing import Offer, Pricer
from mmopt.planning.rounding import one_by_one
from mmopt.problem.numeric import Floats
from mmopt.problem.route import Route
from mmopt.tradeoff.objective import CRITERIA, Objective, Triple, triple

_UNIT = np.eye(4)


class Optimum(NamedTuple):
    """The best plan found, a bound on the objective's blend, and each order's best on its own."""

    selection: Selection
    proven: bool
    bound: float
    alone: Selection

    @property
    def totals(self) -> Triple:
        return triple(amounts_of(self.selection)[:LEFT_OUT])


class Joint:
    """The orders of `witnesses`: some route for each, to show that it has one when alone."""

    def __init__(
        self, witnesses: Sequence[Route], max_co2_kg: float, gap: float, cache: GraphCache
    ) -> None:
        self._witnesses, self._gap, self._cache = witnesses, gap, cache
        self._pricers = [Pricer(route.problem, cache) for route in witnesses]
        self._pool = Pool([route.problem.order for route in witnesses])
        self._ceilings = [Ceiling(_UNIT[2], max_co2_kg)] if max_co2_kg < math.inf else []
        self._plans: list[Selection] = []
        self.most_tonnes_proven = True

    def best(self, objective: Objective, limits: Limits) -> Optimum:
        with stage(objective.name):
            rates = np.array([*objective.rates, 0.0])
            alone, proven = self._each_alone(objective, rates, limits)
            if proven and is_allowed(alone, self._ceilings):
                self._plans.append(alone)
                return Optimum(alone, True, float(rates @ amounts_of(alone)), alone)
            first_time = not self._plans
            start = one_by_one(self._pricers, self._pool, rates, {}, limits, fallback=alone)
            self._plans.append(start if is_allowed(start, self._ceilings) else self._pool.nothing)
            if first_time:
                self._serve_most_tonnes(limits.share(0.5))
            return self._lexicographic(objective, limits, alone)

    def _each_alone(
        self, objective: Objective, rates: Floats, limits: Limits
    ) -> tuple[Selection, bool]:
        alone, proven = [], True
        for pricer, witness in zip(self._pricers, self._witnesses, strict=True):
            report_progress(f"order {pricer.order.id} alone")
            found = Found([], False)
            if not limits.reached():
                found = SearchEngine(pricer.problem, limits, self._cache).best(objective)
            route = found.routes[0] if found.routes else witness
            if found.proven:
                pricer.remember(rates, Offer(route, objective.blend(route.totals)))
            alone.append(self._pool.add(route))
            proven &= found.proven
        return alone, proven

    def _serve_most_tonnes(self, limits: Limits) -> None:
        start = self._plans[-1]
        optimiser = Optimiser(
            self._pricers, self._pool, _UNIT[LEFT_OUT], self._ceilings, start, limits
        )
        if not optimiser.proven:
            with stage("most tonnes"):
                optimiser.run()
        self._plans.append(optimiser.best)
        self.most_tonnes_proven = optimiser.proven

    def _lexicographic(self, objective: Objective, limits: Limits, alone: Selection) -> Optimum:
        rates = np.array([*objective.rates, 0.0])
        left_out = min(float(amounts_of(plan)[LEFT_OUT]) for plan in self._plans)
        held = [*self._ceilings, Ceiling(_UNIT[LEFT_OUT], left_out)]
        start = min(
            (p for p in self._plans if is_allowed(p, held)),
            key=lambda p: float(rates @ amounts_of(p)),
        )
        first = latest = Optimiser(
            self._pricers, self._pool, rates, held, start, limits, self._gap, objective
        )
        first.run()
        # With every weight above zero, a best plan is not dominated as it is.
        ties = [] if all(objective.rates) else [k for k in range(len(CRITERIA)) if rates[k] < 1]
        for k in ties:
            if not latest.proven:
                break
            held = [*held, Ceiling(rates, latest.value)]
            rates, complete = _UNIT[k], latest.pool_is_complete
            latest = Optimiser(self._pricers, self._pool, rates, held, latest.best, limits)
            if complete:
                latest.run_on_complete_pool()
            else:
                latest.run()
        self._plans.append(latest.best)
        return Optimum(latest.best, latest.proven and self.most_tonnes_proven, first.bound, alone)
