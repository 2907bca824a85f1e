"""The search engine: best routes and whole fronts, as routes priced by the evaluator."""

import itertools

import numpy as np

from mmopt.exact.engine import Found
from mmopt.exact.search.bounds import compile_tables
from mmopt.exact.search.fronts import WholeFront, check_claim
from mmopt.exact.search.ranked import best_hits
from mmopt.exact.search.space import Space
from mmopt.graph.cache import GraphCache
from mmopt.limits import Limits
from mmopt.problem.evaluator import evaluate_choices
from mmopt.problem.model import Problem
from mmopt.problem.numeric import Floats
from mmopt.problem.route import Choice, Route
from mmopt.tradeoff.objective import CRITERIA, Objective
from mmopt.tradeoff.payoff import Scale

# A front's mixed bounds are taken at every weighting in steps of one over this.
_MIX_STEPS = 4
_CHEAPEST = Objective.least("cost")


class SearchEngine:
    def __init__(self, problem: Problem, limits: Limits, cache: GraphCache | None = None) -> None:
        self._problem, self._limits = problem, limits
        self.space = Space.of(problem, cache or GraphCache())
        compile_tables(self.space.graph, self.space.terms, self.space.distances.bounds())
        self._optima: dict[Objective, Found] = {}
        self._routes: dict[Choice, Route] = {}

    def best(self, objective: Objective, count: int = 1) -> Found:
        if count == 1 and (known := self._known_best(objective)) is not None:
            return known
        per_tonne = objective.per_tonne(self._problem.order.tonnes)
        hits, proof = best_hits(self.space, per_tonne, count, self._limits)
        new = [hit.choice for hit in hits if hit.choice not in self._routes]
        self._routes |= zip(new, evaluate_choices(self._problem, new), strict=True)
        routes = [self._routes[hit.choice] for hit in hits]
        for hit, route in zip(hits, routes, strict=True):
            check_claim(route, per_tonne.blend(hit.totals), objective.blend(route.totals))
        bound = min([proof.bound, *(objective.blend(route.totals) for route in routes)])
        self._optima[objective] = Found(routes[:1], proof.finished, bound)
        return Found(routes, proof.finished, bound)

    def front(self, epsilon: float = 0.0) -> Found:
        return WholeFront(self._problem, self.space, epsilon, self._mixes).run(self._limits)

    def _known_best(self, objective: Objective) -> Found | None:
        """An earlier answer; or the cheapest route if none can do better, as it wins all ties."""
        if (known := self._optima.get(objective)) and known.proven:
            return known
        if (cheapest := self._optima.get(_CHEAPEST)) and cheapest.proven and cheapest.routes:
            blend = objective.blend(cheapest.routes[0].totals)
            ideal = objective.per_tonne(self._problem.order.tonnes).blend(self.space.ideal.tolist())
            if objective.at_most(blend, ideal):
                return Found(cheapest.routes, True, blend)
        return None

    def _mixes(self) -> list[Floats]:
        """Rates spread evenly over the weightings, on the scale of the payoff table."""
        optima = (self.best(Objective.least(each)) for each in CRITERIA)
        totals = [route.totals for found in optima for route in found.routes]
        if not totals:
            return []
        steps = itertools.product(range(_MIX_STEPS), repeat=3)
        mixes = (Scale.of(totals).weighted(step) for step in steps if sum(step) == _MIX_STEPS)
        return [np.array(mix.per_tonne(self._problem.order.tonnes).rates) for mix in mixes]
