"""Commands that find and present routes."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import mmopt
from mmopt.cli import options as opt
from mmopt.cli.shell import exit_unless, load, order_ids, print_json, show, working
from mmopt.limits import DEFAULT_MEMORY_MB, DEFAULT_SECONDS
from mmopt.problem.errors import InputWarning

if TYPE_CHECKING:
    from mmopt.problem.model import Model
    from mmopt.results.result import Result

# With more orders than this, `solve` prints a line for each rather than an itinerary.
_FEW_ORDERS = 10


def solve(
    source: opt.Source,
    order: opt.OrderId = None,
    minimize: opt.Minimize = None,
    weights: opt.Weights = None,
    compromise: opt.Compromise = False,
    times: opt.Times = "mean",
    method: Annotated[
        str, Option(metavar="NAME", help="auto, search, milp, pso or cgt-pso.")
    ] = "auto",
    alternatives: Annotated[int, Option(metavar="K", help="List the K best routes.")] = 1,
    as_json: opt.Json = False,
    output: opt.Output = None,
    confidence: opt.Confidence = None,
    deadline: opt.Deadline = None,
    on_time: opt.OnTime = None,
    max_cost: opt.MaxCost = None,
    max_co2: opt.MaxCo2 = None,
    time_limit: opt.TimeLimit = DEFAULT_SECONDS,
    memory_limit: opt.MemoryLimit = DEFAULT_MEMORY_MB,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = 1,
    scheduler: opt.Scheduler = None,
    rule: opt.Rule = None,
    population: opt.Population = None,
    iterations: opt.Iterations = None,
    rounds: opt.Rounds = None,
    evaluations: opt.Evaluations = None,
    local_search: opt.LocalSearch = False,
    encoding: opt.Encoding = None,
    decimal: opt.Decimal = None,
) -> None:
    """Find the best route for each order, each on its own."""
    from mmopt.planning.services import overbooking

    terms = {"confidence": confidence, "deadline_h": deadline, "on_time_probability": on_time}
    model = load(
        source, encoding, decimal, order=order, **terms, max_cost=max_cost, max_co2_kg=max_co2
    )
    orders = order_ids(model, order)
    itineraries = not as_json and len(orders) <= _FEW_ORDERS
    _check_output(output, source, model)
    sizes = {"population": population, "iterations": iterations, "evaluations": evaluations}
    with working():
        results = mmopt.solve_all(
            model,
            orders=orders,
            minimize=minimize,
            weights=opt.parse_weights(weights),
            compromise=compromise,
            times=times,
            method=method,
            alternatives=alternatives,
            with_payoff=itineraries,
            time_limit=time_limit,
            memory_limit_mb=memory_limit,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            settings=opt.heuristic_settings(
                **sizes, rule=rule, rounds=rounds, local_search=local_search
            ),
        )
    remark = overbooking([each.route for each in results if each.route])
    _deliver(results, as_json, output, in_full=itineraries, remark=remark)


def pareto(
    source: opt.Source,
    order: opt.OrderId = None,
    method: Annotated[
        str, Option(metavar="NAME", help="auto, search, milp, cgt-pso, mopso or nsga2.")
    ] = "auto",
    epsilon: Annotated[
        float, Option(help="Fewer routes, matching all to a factor of 1 + this.")
    ] = 0.0,
    as_json: opt.Json = False,
    output: opt.Output = None,
    confidence: opt.Confidence = None,
    deadline: opt.Deadline = None,
    max_cost: opt.MaxCost = None,
    max_co2: opt.MaxCo2 = None,
    time_limit: opt.TimeLimit = DEFAULT_SECONDS,
    memory_limit: opt.MemoryLimit = DEFAULT_MEMORY_MB,
    seed: opt.Seed = 0,
    rule: opt.Rule = None,
    population: opt.Population = None,
    iterations: opt.Iterations = None,
    rounds: opt.Rounds = None,
    evaluations: opt.Evaluations = None,
    encoding: opt.Encoding = None,
    decimal: opt.Decimal = None,
) -> None:
    """List every route that no other beats in cost, time and CO2 at once."""
    terms = {"confidence": confidence, "deadline_h": deadline}
    model = load(
        source, encoding, decimal, order=order, **terms, max_cost=max_cost, max_co2_kg=max_co2
    )
    _check_output(output, source, model)
    sizes = {"population": population, "iterations": iterations, "evaluations": evaluations}
    with working():
        fronts = [
            mmopt.pareto(
                model,
                order=each,
                method=method,
                epsilon=epsilon,
                time_limit=time_limit,
                memory_limit_mb=memory_limit,
                seed=seed,
                settings=opt.heuristic_settings(**sizes, rule=rule, rounds=rounds),
            )
            for each in order_ids(model, order)
        ]
    _deliver(fronts, as_json, output, in_full=True)


def plan(
    source: opt.Source,
    minimize: opt.Minimize = None,
    weights: opt.Weights = None,
    max_co2: Annotated[
        float | None, Option(metavar="KG", help="A budget for all orders' CO2 together.")
    ] = None,
    gap: Annotated[
        float, Option(help="Stop once proven this close to the best: 0.01 is 1%.")
    ] = 0.0,
    as_json: opt.Json = False,
    output: opt.Output = None,
    confidence: opt.Confidence = None,
    deadline: opt.Deadline = None,
    time_limit: opt.TimeLimit = DEFAULT_SECONDS,
    encoding: opt.Encoding = None,
    decimal: opt.Decimal = None,
) -> None:
    """Route all orders together, sharing capacity."""
    model = load(source, encoding, decimal, confidence=confidence, deadline_h=deadline)
    _check_output(output, source, model)
    with working():
        joint = mmopt.plan(
            model,
            minimize=minimize,
            weights=opt.parse_weights(weights),
            max_co2_kg=max_co2,
            gap=gap,
            time_limit=time_limit,
        )
    if as_json:
        fields = joint.to_dict()
        print_json(fields.pop("results"), **fields)
    else:
        show(joint)
    _save(joint.results, output)
    exit_unless(not joint.left_out)


def report(
    source: opt.Source,
    output: Annotated[Path, Option("--output", "-o", help="The .html file to write.")],
    order: opt.OrderId = None,
    minimize: opt.Minimize = None,
    weights: opt.Weights = None,
    compromise: opt.Compromise = False,
    times: opt.Times = "mean",
    confidence: opt.Confidence = None,
    deadline: opt.Deadline = None,
    on_time: opt.OnTime = None,
    max_cost: opt.MaxCost = None,
    max_co2: opt.MaxCo2 = None,
    time_limit: opt.TimeLimit = DEFAULT_SECONDS,
    encoding: opt.Encoding = None,
    decimal: opt.Decimal = None,
) -> None:
    """Write one page to forward: the route, its map and timeline, and the alternatives."""
    from mmopt.results.result import describe_status
    from mmopt.tables import input_files

    terms = {"confidence": confidence, "deadline_h": deadline, "on_time_probability": on_time}
    model = load(
        source, encoding, decimal, order=order, **terms, max_cost=max_cost, max_co2_kg=max_co2
    )
    goal = opt.goal(minimize, weights, compromise=compromise, times=times)
    with working():
        results = mmopt.write_report(
            model,
            output,
            order=order,
            **goal,
            time_limit=time_limit,
            inputs=input_files(source),
        )
    print(f"Wrote {output}")
    for result in results:
        if result.status != "optimal":
            print(f"Order {result.order}: {describe_status(result)}")
    exit_unless(all(result.routes for result in results))


def _check_output(output: Path | None, source: str, model: "Model") -> None:
    if output is not None:
        from mmopt.report.files.writing import check_output
        from mmopt.tables import input_files

        check_output(output, input_files(source), model=model)


def _save(results: Sequence["Result"], output: Path | None) -> None:
    if output is not None:
        from mmopt.report.files.writing import write_results

        write_results(results, output)


def _deliver(
    results: Sequence["Result"],
    as_json: bool,
    output: Path | None,
    *,
    in_full: bool,
    remark: str = "",
) -> None:
    from mmopt.results.overview import overview

    if as_json:
        print_json(result.to_dict() for result in results)
    else:
        show(*results if in_full else [overview(results)])
    if remark:
        warnings.warn(remark, InputWarning, stacklevel=1)
    _save(results, output)
    exit_unless(all(result.routes for result in results))
