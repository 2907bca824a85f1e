"""Mending the hard window and budgets."""

from collections.abc import Collection

from mmopt.explain.edits import lifted
from mmopt.explain.probe import Mend, Probe, order_change
from mmopt.problem.model import Problem
from mmopt.problem.numeric import slack, typed
from mmopt.results.explanation import round_down, round_up

_PRECISION_H = 1e-4


def mend_deadline(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    if (fastest := probe.best(lifted(problem, [*ignored, "deadline"]))) is None:
        return None
    arrival = problem.order.release_h + fastest.time_h
    message = (
        f"The earliest possible arrival is at {typed(arrival, 9)} h, after the deadline of "
        f"{typed(problem.order.deadline_h)} h."
    )
    remedy = f"Move deadline_h to {typed(round_up(arrival))} or later."
    return order_change(problem, "deadline", message, remedy, deadline_h=round_up(arrival))


def mend_earliest(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    """Bisect for the latest that any route can arrive."""
    order, posed = problem.order, lifted(problem, ignored)
    if (route := probe.best(lifted(posed, ["earliest"]))) is None:
        return None
    reached, beyond = order.release_h + route.time_h, order.earliest_h
    while beyond - reached > max(_PRECISION_H, 4 * slack(beyond)) and probe.sure:
        middle = (reached + beyond) / 2
        if (route := probe.best(posed.with_order(earliest_h=middle))) is None:
            beyond = middle
        else:
            reached = order.release_h + route.time_h
    message = (
        f"No route arrives between earliest_h {typed(order.earliest_h)} and the deadline. "
        f"The latest arrival before that is at {typed(reached, 9)} h."
    )
    remedy = f"Move earliest_h to {typed(round_down(reached))} or earlier."
    return order_change(problem, "earliest", message, remedy, earliest_h=round_down(reached))


def mend_cost_budget(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    if (cheapest := probe.best(lifted(problem, [*ignored, "max_cost"]), "cost")) is None:
        return None
    least = round_up(cheapest.cost)
    message = (
        f"The least possible cost is {least:.2f}, over the budget of {problem.order.max_cost:.2f}."
    )
    return order_change(
        problem, "max_cost", message, f"Raise the cost budget to {least:.2f}.", max_cost=least
    )


def mend_co2_budget(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    if (greenest := probe.best(lifted(problem, [*ignored, "max_co2"]), "co2")) is None:
        return None
    least, budget = round_up(greenest.co2_kg), problem.order.max_co2_kg
    message = f"The least possible CO2 is {least:.2f} kg, over the budget of {budget:.2f} kg."
    return order_change(
        problem, "max_co2", message, f"Raise the CO2 budget to {least:.2f} kg.", max_co2_kg=least
    )
