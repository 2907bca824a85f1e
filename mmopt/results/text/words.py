"""Wording that the terminal, the figures and the HTML page share."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mmopt.problem.order import Order
from mmopt.problem.route import Leg, Route
from mmopt.solving.result import Front, Result, Status

# Longer routes are told by their stages rather than leg by leg.
FEW_LEGS = 12


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe_demand(order: Order) -> str:
    demand = order.demand
    if demand.is_crisp:
        return f"{order.tonnes:g} t"
    return f"about {order.tonnes:g} t ({demand.min:g} to {demand.max:g})"


def describe_status(result: Result) -> str:
    """What is proven and what is not, in a phrase."""
    stop = (
        f"stopped by {'Ctrl-C' if result.stopped_by == 'interrupt' else f'the {result.stopped_by}'}"
    )
    if result.status == Status.INFEASIBLE:
        return "infeasible: proven that no route exists"
    if result.status == Status.UNKNOWN:
        return "unknown: no route found, none ruled out" + (
            f"; {stop}" if result.stopped_by else ""
        )
    if isinstance(result, Front):
        if result.status == Status.FEASIBLE:
            return "feasible: " + (
                f"incomplete, {stop}" if result.stopped_by else "not proven complete"
            )
        within = f" to within {result.epsilon * 100:g}%" if result.epsilon else ""
        return f"optimal: proven complete{within}"
    if result.status == Status.OPTIMAL:
        return "optimal: proven best"
    return "feasible: not proven best" + (f"; {stop}" if result.stopped_by else "")


def describe_route(route: Route, *, departures: bool = False) -> str:
    """Such as: Oslo → Skien by rail → Hamburg by sea. It has the nodes passed if they are few.

    With `departures`, it has the hours at which timetabled legs leave.
    """
    label, hours = (
        route.problem.network.nodes.label,
        route.choice.departures_h if departures else None,
    )
    parts = [label(route.nodes[0])]
    for mode, run in itertools.groupby(range(len(route.modes)), key=route.modes.__getitem__):
        legs = list(run)
        passed = (
            label(route.nodes[leg + 1])
            for leg in (legs if len(route.modes) <= FEW_LEGS else legs[-1:])
        )
        leaving = ", ".join(f"{hours[leg]:g}" for leg in legs if hours and hours[leg] is not None)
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


def itinerary_rows(route: Route) -> list[tuple[Leg, int]]:
    """The legs to show, each with the number it stands for.

    On a long route, legs are merged where nothing happens between them.
    """
    timetabled = route.problem.network.links.timetabled
    runs: list[list[Leg]] = []
    for link, leg in zip(route.links, route.legs, strict=True):
        last = runs[-1][-1] if runs and len(route.legs) > FEW_LEGS else None
        if last and last.mode == leg.mode and not (describe_window(last) or timetabled[link]):
            runs[-1].append(leg)
        else:
            runs.append([leg])
    return [(_merged(run), len(run)) for run in runs]


def _merged(run: Sequence[Leg]) -> Leg:
    if len(run) == 1:
        return run[0]
    amounts = ("link_cost", "transfer_cost", "storage_cost", "late_cost", "cost", "co2_kg")
    sums: dict[str, Any] = {name: sum(getattr(leg, name) for leg in run) for name in amounts}
    distances = [leg.distance_km for leg in run if leg.distance_km is not None]
    return replace(
        run[-1],
        link=run[0].link if len({leg.link for leg in run}) == 1 else None,
        from_node=run[0].from_node,
        distance_km=sum(distances) if len(distances) == len(run) else None,
        transfer_h=run[0].transfer_h,
        wait_h=run[0].wait_h,
        departure_h=run[0].departure_h,
        **sums,
    )
