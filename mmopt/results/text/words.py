"""Wording that the terminal, the figures and the HTML page share."""

import itertools

from mmopt.problem.numeric import typed
from mmopt.problem.order import Order
from mmopt.problem.route import Leg, Route

# Longer routes are told by their stages rather than leg by leg.
FEW_LEGS = 12


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe_demand(order: Order) -> str:
    demand = order.demand
    if demand.is_crisp:
        return f"{order.tonnes:g} t"
    return f"about {order.tonnes:g} t ({demand.min:g} to {demand.max:g})"


def describe_route(route: Route | None, *, departures: bool = False) -> str:
    """Such as: Oslo → Skien by rail → Hamburg by sea. It has the nodes passed if they are few.

    With `departures`, it has the hours at which timetabled legs leave.
    """
    if route is None:
        return "no route"
    label = route.problem.network.nodes.label
    hours = route.choice.departures_h if departures else None
    parts = [label(route.nodes[0])]
    for mode, run in itertools.groupby(range(len(route.modes)), key=route.modes.__getitem__):
        legs = list(run)
        passed = (
            label(route.nodes[leg + 1])
            for leg in (legs if len(route.modes) <= FEW_LEGS else legs[-1:])
        )
        leaving = ", ".join(
            typed(round(h, 2)) for leg in legs if hours and (h := hours[leg]) is not None
        )
        parts.append(f"{' → '.join(passed)} by {mode}" + (f" at {leaving} h" if leaving else ""))
    return " → ".join(parts)


def describe_window(leg: Leg) -> str:
    """The window at a leg's end and whether it is met; "" if there is none."""
    if leg.open_h is None and leg.close_h is None:
        return ""
    span = f"from {leg.open_h:g}" if leg.close_h is None else f"{leg.open_h or 0:g}–{leg.close_h:g}"
    if round(leg.early_h, 6):
        return f"{span}: {leg.early_h:.2f} h early"
    return f"{span}: {leg.late_h:.2f} h late" if round(leg.late_h, 6) else f"{span}: met"
