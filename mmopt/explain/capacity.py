"""Mending an order that fits no route."""

import bisect
from collections.abc import Collection

import numpy as np

from mmopt.explain.edits import lifted, unlimited_from, with_link_cell, with_transfer
from mmopt.explain.probe import Mend, Probe, link_row, order_change
from mmopt.problem.evaluator import evaluate_choice
from mmopt.problem.fuzzy import Trapezoid
from mmopt.problem.model import Problem
from mmopt.problem.numeric import at_most
from mmopt.results.explanation import Change, round_down, round_up


def mend_capacity(probe: Probe, problem: Problem, ignored: Collection[str]) -> Mend | None:
    """Find the route with the widest bottleneck. Lower the confidence to fit it, or widen it."""
    order, network, posed = problem.order, problem.network, lifted(problem, ignored)
    every = np.unique(np.append(network.links.capacity_t, network.transfers.capacity_t))
    sizes = every[every < max(order.link_load_t, order.transfer_load_t)].tolist()
    too_wide = bisect.bisect_left(
        sizes, True, key=lambda t: not probe.best(unlimited_from(posed, t))
    )
    if too_wide == 0 or (route := probe.best(unlimited_from(posed, sizes[too_wide - 1]))) is None:
        return None
    widest = sizes[too_wide - 1]
    faults = evaluate_choice(posed, route.choice).violations
    narrow = [(fault.kind, fault.leg) for fault in faults if fault.leg is not None]
    places = "; ".join(fault.message.split(": ", 1)[1].rstrip(".") for fault in faults[:3])
    message = f"No route has room for the order. On the widest, {places}."

    if confidence := _highest_confidence(order.demand, widest):
        names = ("link_confidence", "transfer_confidence")
        lowered = {name: confidence for name in names if getattr(order, name) > confidence}
        remedy = f"Lower the confidence to {confidence:g}, the highest that works."
        return order_change(problem, "capacity", message, remedy, **lowered)

    changes = []
    for kind, leg in narrow:
        place: int | tuple[int, int, int] = route.links[leg]
        needed = order.link_load_t
        if kind == "transfer_capacity":
            before, after = network.links.mode[list(route.links[leg - 1 : leg + 1])].tolist()
            place = (int(network.links.tail[route.links[leg]]), before, after)
            needed = order.transfer_load_t
        problem, change = widen(problem, place, needed, message)
        changes.append(change)
    return Mend(problem, changes)


def widen(
    problem: Problem, place: int | tuple[int, int, int], needed_t: float, message: str
) -> tuple[Problem, Change]:
    """Raise the capacity of a link, or of a change (node, mode before, mode after)."""
    network, needed_t = problem.network, round_up(needed_t)
    if isinstance(place, tuple):
        table, name = "transfers", network.describe_transfer(*place)
        problem, where = with_transfer(problem, place, needed_t)
    else:
        table, name, where = "links", network.describe_link(place), link_row(problem, place)
        problem = with_link_cell(problem, network.links.row[place], "capacity_t", needed_t)
    remedy = f"Raise the capacity of {name} to {needed_t:g} t."
    return problem, Change("capacity", message, remedy, table, where, {"capacity_t": needed_t})


def _highest_confidence(demand: Trapezoid, capacity_t: float) -> float:
    """The highest confidence, to four decimals, at which a capacity suffices; 0 if none."""
    confidence = round_down(demand.credibility(capacity_t), 4)
    # The capacity needed jumps from `low` to `high` at one half.
    if confidence and not at_most(demand.capacity_needed(confidence), capacity_t):
        return round(confidence - 1e-4, 4)
    return confidence
