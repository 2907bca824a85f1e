"""`plan`."""

import math
from collections.abc import Sequence

from mmopt.exact.engine import Found
from mmopt.exact.search.engine import SearchEngine
from mmopt.explain.diagnosis import diagnose
from mmopt.graph.cache import GraphCache
from mmopt.limits import DEFAULT_SECONDS, Limits, catch_interrupt
from mmopt.planning.joint import Joint, Optimum
from mmopt.planning.scarcity import explain_left_out, scarce_loads
from mmopt.problem.errors import InputError
from mmopt.problem.model import Model
from mmopt.problem.route import Route
from mmopt.results.plan import Plan
from mmopt.results.request import Request
from mmopt.results.result import Result
from mmopt.results.status import Status
from mmopt.tradeoff.objective import CRITERIA, Objective
from mmopt.tradeoff.payoff import Scale

_METHOD = "plan"


def plan(
    model: Model,
    *,
    minimize: str | None = None,
    weights: Sequence[float] | None = None,
    max_co2_kg: float | None = None,
    gap: float = 0.0,
    time_limit: float = DEFAULT_SECONDS,
) -> Plan:
    """Route all orders together, unsplit, within the capacities that they share.

    The plan serves as many tonnes as possible, and then minimises the goal over the orders' sums;
    with none named, the weights are equal. `max_co2_kg` is a budget for all orders together. The
    work stops at `time_limit`, or once the plan is proven within `gap` (0.01 is 1%) of the best.
    """
    request = Request(minimize=minimize, weights=weights)
    budget = math.inf if max_co2_kg is None else max_co2_kg
    _check(model, budget, gap)
    with catch_interrupt():
        limits = Limits(time_limit)
        cache = GraphCache(model.orders)
        witnesses, results = _try_alone(model, limits, cache)
        joint = Joint(witnesses, budget, gap, cache)
        extremes = []
        if minimize is None:
            for later, criterion in zip((4, 3, 2), CRITERIA, strict=True):
                extremes.append(joint.best(Objective.least(criterion), limits.share(1 / later)))
        scale = Scale.of([each.totals for each in extremes]) if extremes else None
        objective = request.objective(scale)
        best = joint.best(objective, limits)

    proven = all(each.proven for each in (best, *extremes))
    proven &= all(result.status == Status.INFEASIBLE for result in results.values())
    results |= _in_plan(
        best, objective, budget, proven=proven, most_tonnes=joint.most_tonnes_proven
    )
    value = objective.value(best.totals)
    roles = ("cheapest", "fastest", "greenest")
    return Plan(
        results=tuple(results[order.id] for order in model.orders),
        status=Status.of(found=any(each.routes for each in results.values()), proven=proven),
        goal=objective.name,
        objective=value,
        bound=value if best.proven else min(objective.from_blend(best.bound), value),
        loads=scarce_loads(model.network, best.selection, best.alone),
        alone={column.order.id: column.route for column in best.alone if column.route},
        seconds=limits.elapsed,
        weights=objective.weights,
        payoff={role: each.totals for role, each in zip(roles, extremes, strict=False)} or None,
        payoff_proven=all(each.proven for each in extremes),
        stopped_by=None if proven else limits.stopped_by,
    )


def _check(model: Model, budget: float, gap: float) -> None:
    if not budget >= 0:
        raise InputError(f"A CO2 budget of {budget:g} kg cannot be met. Give 0 or more.")
    if not 0 <= gap < 1:
        raise InputError(f"A gap of {gap:g} is not from 0 to below 1. Try 0.01 for 1%.")
    for order in model.orders:
        if order.on_time_probability is not None or order.max_cost < math.inf:
            name = "max_cost" if order.on_time_probability is None else "on_time_probability"
            raise InputError(
                f'Order "{order.id}": plan cannot honour {name}. Leave it out, or use solve.'
            )


def _try_alone(
    model: Model, limits: Limits, cache: GraphCache
) -> tuple[list[Route], dict[str, Result]]:
    """A route for each order that has one with the network to itself; results for the others."""
    routes: list[Route] = []
    results = {}
    for problem in (model.problem(order.id) for order in model.orders):
        found = Found([], False)
        if not limits.overdue():
            found = SearchEngine(problem, limits, cache).best(Objective.least("time"))
        routes += found.routes
        if not found.routes:
            results[problem.order.id] = Result(
                problem=problem,
                status=Status.of(found=False, proven=found.proven),
                method=_METHOD,
                explanation=diagnose(problem, limits) if found.proven else None,
            )
    return routes, results


def _in_plan(
    best: Optimum, objective: Objective, budget: float, *, proven: bool, most_tonnes: bool
) -> dict[str, Result]:
    wishes = {column.order.id: column for column in best.alone}
    results = {}
    for column in best.selection:
        route, wish = column.route, wishes[column.order.id]
        assert wish.route is not None
        results[column.order.id] = Result(
            problem=wish.route.problem,
            status=Status.of(found=route is not None, proven=proven if route else most_tonnes),
            routes=(route,) if route else (),
            method=_METHOD,
            goal=f"{objective.name}, of all orders",
            explanation=None if route else explain_left_out(wish, best.selection, budget),
        )
    return results
