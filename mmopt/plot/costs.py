"""What routes' costs are made of."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mmopt.plot.labels import shortened
from mmopt.plot.style import SMALL, axes_or_new, finish, legend_above, plain_numbers, series
from mmopt.plot.subjects import routes_of
from mmopt.problem.route import Route
from mmopt.results.front import Front
from mmopt.results.result import Result


def cost_breakdown(
    routes: Route | Result | Iterable[Route] | Mapping[str, Route], *, ax: Axes | None = None
) -> Axes:
    """A bar for each route, split into links, transfers, storage and lateness.

    A mapping gives the bars their names. Of a `Front`, the cheapest, fastest, greenest and
    compromise routes are shown.
    """
    named = _named(routes)
    ax = axes_or_new(ax, (6.4, 1.1 + 0.42 * len(named)))
    breakdowns = [route.cost_breakdown for route in named.values()]
    rows, reached = np.arange(len(named)), np.zeros(len(named))
    handles: list[Artist] = []
    for index, part in enumerate(breakdowns[0]):
        amounts = np.array([breakdown[part] for breakdown in breakdowns])
        if not amounts.any():
            continue
        color, _, _, hatch = series(index)
        ax.barh(rows, amounts, 0.6, reached, facecolor=color, edgecolor="white", hatch=hatch)
        handles.append(Patch(facecolor=color, edgecolor="white", hatch=hatch, label=part))
        reached = reached + amounts
    for row, total in enumerate(reached):
        words = f"{total:,.0f}" if reached.max() >= 1000 else f"{total:,.2f}"
        ax.annotate(
            words, (total, row), (4, 0), textcoords="offset points", va="center", fontsize=SMALL
        )
    ax.set_yticks(rows, [shortened(name, 40) for name in named])
    ax.tick_params(axis="y", length=0)
    ax.set(xlim=(0, 1.14 * reached.max() or 1), ylim=(len(named) - 0.45, -0.55), xlabel="Cost")
    plain_numbers(ax.xaxis)
    if handles:
        legend_above(ax, handles)
    return finish(ax, grid="x")


def _named(routes: Route | Result | Iterable[Route] | Mapping[str, Route]) -> dict[str, Route]:
    if isinstance(routes, Mapping):
        return dict(zip(map(str, routes), routes_of(list(routes.values())), strict=True))
    listed = routes_of(routes)
    if isinstance(routes, Front):
        marked = zip(routes.roles(), listed, strict=True)
        return {", ".join(roles): route for roles, route in marked if roles}
    return {f"route {number}": route for number, route in enumerate(listed, 1)}
