"""The Pareto front by epsilon constraints: the cheapest route in each box of time and CO2."""

import math
from collections.abc import Callable

from mmopt.exact.engine import Found
from mmopt.limits import report_progress
from mmopt.problem.route import Route
from mmopt.tradeoff.dominance import non_dominated

# A box ends this far short of a known route: the solver has no "strictly less".
_ABSOLUTE_STEP = 1e-5
_RELATIVE_STEP = 1e-10


def box_front(cheapest_under: Callable[[float, float], Found], epsilon: float) -> Found:
    """Find the front, given a solver for the lexicographically cheapest route within two limits.

    The cheapest route r in a box is non-dominated. Any other point of the front in that box costs
    no less, so it beats r in time or in CO2: it lies in one of two smaller boxes.
    """
    boxes = [(math.inf, math.inf)]
    solved: list[tuple[float, float, Route | None]] = []
    routes: list[Route] = []
    seen = set(boxes)
    while boxes:
        time_h, co2_kg = boxes.pop()
        # A larger box settles this one if it was empty, or if its answer lies in this one.
        larger = [route for t, e, route in solved if t >= time_h and e >= co2_kg]
        if None in larger:
            continue
        route = next((r for r in larger if r and r.time_h <= time_h and r.co2_kg <= co2_kg), None)
        if route is None:
            found = cheapest_under(time_h, co2_kg)
            routes += found.routes
            report_progress(f"{len(set(routes))} routes")
            if not found.proven:
                settled = frozenset(route for _, _, route in solved if route)
                return Found(non_dominated(routes), False, non_dominated=settled)
            route = found.routes[0] if found.routes else None
            solved.append((time_h, co2_kg, route))
        if route is not None:
            faster, greener = (_short_of(total, epsilon) for total in route.totals[1:])
            inner = [box for box in ((faster, co2_kg), (time_h, greener)) if min(box) >= 0]
            boxes += [box for box in inner if box not in seen]
            seen.update(inner)
    return Found(non_dominated(routes), True)


def _short_of(total: float, epsilon: float) -> float:
    return min(total / (1 + epsilon), total - _ABSOLUTE_STEP - _RELATIVE_STEP * total)
