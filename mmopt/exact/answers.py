"""Answering a request with an exact engine."""

from mmopt.exact.engine import Engine, Found
from mmopt.limits import stage
from mmopt.problem.model import Problem
from mmopt.problem.route import Route
from mmopt.results.front import Front
from mmopt.results.request import Job
from mmopt.results.result import Result
from mmopt.results.status import Status
from mmopt.tradeoff.compromise import compromise, game_score
from mmopt.tradeoff.dominance import non_dominated
from mmopt.tradeoff.objective import CRITERIA, Objective
from mmopt.tradeoff.payoff import PayoffTable


class Optima:
    """An engine's single-objective optima, each sought once."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._found: dict[Objective, Found] = {}

    def best(self, objective: Objective, count: int = 1) -> Found:
        if count > 1 or objective not in self._found:
            with stage(objective.name):
                self._found[objective] = self.engine.best(objective, count)
        return self._found[objective]

    @property
    def routes(self) -> list[Route]:
        return [route for found in self._found.values() for route in found.routes]

    @property
    def proven_routes(self) -> set[Route]:
        """Those that are proven best, and so non-dominated."""
        return {
            route for found in self._found.values() if found.proven for route in found.routes[:1]
        }

    @property
    def none_exists(self) -> bool:
        return any(found.proven and not found.routes for found in self._found.values())

    def payoff(self) -> PayoffTable | None:
        """The payoff table, from the best routes found if not all are proven. None if no route."""
        optima = [self.best(Objective.least(each)) for each in CRITERIA if not self.none_exists]
        if not self.routes:
            return None
        return PayoffTable.among(self.routes, proven=all(found.proven for found in optima))

    def floor(self, objective: Objective) -> float:
        """A bound on any blend, from the bounds on cost, time and CO2 that are known."""
        known = (self._found.get(Objective.least(each)) for each in CRITERIA)
        return objective.blend([found.bound if found else 0.0 for found in known])


def no_route(job: Job, *, proven: bool) -> Result:
    return Result(problem=job.problem, status=Status.of(found=False, proven=proven))


def solve_exactly(job: Job, engine: Engine) -> Result:
    request, optima = job.request, Optima(engine)
    if request.compromise:
        return _compromise(job, engine)
    payoff = None
    if request.minimize is None and (payoff := optima.payoff()) is None:
        return no_route(job, proven=optima.none_exists)
    objective = request.objective(payoff.scale if payoff else None)
    found = optima.best(objective, request.alternatives)
    if request.with_payoff:
        payoff = optima.payoff()
    if not found.proven:
        by_links = {route.links: route for route in reversed(objective.rank(optima.routes))}
        routes = objective.rank(by_links.values())[: request.alternatives]
        found = Found(routes, False, max(found.bound, optima.floor(objective)))
    return found_result(job.problem, objective, found, payoff)


def found_result(
    problem: Problem, objective: Objective, found: Found, payoff: PayoffTable | None
) -> Result:
    if not found.routes:
        return Result(problem=problem, status=Status.of(found=False, proven=found.proven))
    value = objective.value(found.routes[0].totals)
    scale_is_proven = objective.weights is None or (payoff is not None and payoff.proven)
    return Result(
        problem=problem,
        status=Status.of(found=True, proven=found.proven and scale_is_proven),
        routes=tuple(found.routes),
        goal=objective.name,
        objective=value,
        bound=value if found.proven else min(value, objective.from_blend(found.bound)),
        weights=objective.weights,
        payoff=payoff,
    )


def front_exactly(job: Job, engine: Engine) -> Front:
    epsilon, optima = job.request.epsilon, Optima(engine)
    with stage("front"):
        routes, proven, _, settled = engine.front(epsilon)
    settled = frozenset(routes) if proven and epsilon else settled
    if proven and not (epsilon and routes):
        payoff = PayoffTable.among(routes, proven=True) if routes else None
    else:
        # A front that is cut short or thinned still spans the whole range.
        payoff = optima.payoff()
        routes, settled = non_dominated([*routes, *optima.routes]), settled | optima.proven_routes
        proven = optima.none_exists or (proven and payoff is not None and payoff.proven)
    return Front(
        problem=job.problem,
        status=Status.of(found=bool(routes), proven=proven),
        routes=tuple(routes),
        goal="Pareto front",
        payoff=payoff,
        epsilon=epsilon,
        non_dominated=tuple(proven or each in settled for each in routes),
    )


def _compromise(job: Job, engine: Engine) -> Result:
    front = front_exactly(job, engine)
    if front.payoff is None:
        return no_route(job, proven=front.status == Status.INFEASIBLE)
    route = compromise(front.payoff.scale, front.routes)
    score = game_score(front.payoff.scale, route.totals)
    return Result(
        problem=job.problem,
        status=front.status,
        routes=(route,),
        goal="game compromise",
        objective=score,
        bound=score if front.status == Status.OPTIMAL else -1.0,
        payoff=front.payoff,
    )
