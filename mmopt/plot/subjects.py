"""The routes that a figure is asked to show, however they are passed."""

from collections.abc import Iterable

from mmopt.problem.errors import InputError
from mmopt.problem.route import Route
from mmopt.results.front import Front
from mmopt.results.result import Result


def routes_of(subject: Route | Result | Iterable[Route]) -> list[Route]:
    """One route or more."""
    if isinstance(subject, Result):
        if not subject.routes:
            raise InputError(
                f'Order "{subject.order}" has no route to draw: it is {subject.status}. '
                "Print the result to see why."
            )
        return list(subject.routes)
    routes = list(subject) if isinstance(subject, Iterable) else [subject]
    if not routes or not all(isinstance(route, Route) for route in routes):
        raise InputError(f"Cannot draw {subject!r}. Pass a route, or a result that has one.")
    return routes


def best_route(subject: Route | Result) -> Route:
    """The route itself, a result's best route, or a front's compromise."""
    routes = routes_of(subject)
    return (subject.compromise if isinstance(subject, Front) else None) or routes[0]
