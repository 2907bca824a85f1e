"""Mending timetables, the hard window and budgets."""

from collections.abc import Collection
from dataclasses import replace

from mmopt.explain.edits import lifted, with_link_cell
from mmopt.explain.probe import Mend, Probe, link_row, order_change
from mmopt.problem.evaluator import evaluate_choice
from mmopt.problem.model import Problem
from mmopt.problem.numeric import slack
from mmopt.problem.route import Choice
from mmopt.results.explanation import Change, round_down, round_up

_PRECISION_H = 1e-4


def mend_timetable(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    """Add departures where the route that is fastest without timetables finds none left."""
    if (fastest := probe.best(lifted(problem, [*ignored, "timetable"]))) is None:
        return None
    changes = []
    for leg, link in enumerate(fastest.links):
        route = evaluate_choice(problem, Choice(fastest.links))
        if any((fault.kind, fault.leg) == ("departure", leg) for fault in route.violations):
            network, ready = problem.network, round_up(route.legs[leg].departure_h)
            timetable, service = network.timetable(link), network.describe_link(link)
            assert timetable is not None
            hours = (*timetable.departures_h, ready)
            last = max(timetable.departures_h)
            message = f"The last {service} leaves at {last:g} h, before the goods are ready."
            remedy = f"Add a departure at {ready:g} h or later, or give it a period_h."
            values = {"departures_h": " ".join(map(repr, hours))}
            changes.append(
                Change("timetable", message, remedy, "links", link_row(problem, link), values)
            )
            extended = replace(timetable, departures_h=hours)
            problem = with_link_cell(problem, network.links.row[link], "timetable", extended)
    return Mend(problem, changes)


def mend_deadline(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    if (fastest := probe.best(lifted(problem, [*ignored, "deadline"]))) is None:
        return None
    arrival = problem.order.release_h + fastest.time_h
    message = (
        f"The earliest possible arrival is at {arrival:g} h, after the deadline of "
        f"{problem.order.deadline_h:g} h."
    )
    remedy = f"Move deadline_h to {round_up(arrival):g} or later."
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
        f"No route arrives between earliest_h {order.earliest_h:g} and the deadline. The latest "
        f"arrival before that is at {reached:g} h."
    )
    remedy = f"Move earliest_h to {round_down(reached):g} or earlier."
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
