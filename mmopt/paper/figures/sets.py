"""A method's non-dominated set beside the exact front."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from mmopt.paper import printed
from mmopt.paper.figures.sheet import titled
from mmopt.paper.findings import Findings, priced
from mmopt.plot.style import AXIS_LABELS, INK, MUTED, SMALL, finish, plain_numbers, series
from mmopt.problem.route import Route
from mmopt.results.text.words import count_of
from mmopt.tradeoff.dominance import non_dominated


def non_dominated_set(found: Findings, *, method: str, title: str, name: str) -> Figure:
    """Cost against time, with CO2 as colour. Both sides have the same scales."""
    figure = titled(f"{title}. The non-dominated set of {name}, beside the exact front", 9.5, 4.9)
    routes, chosen = _set_of(found, method)
    exact, row = list(found.front), printed.TABLE_9[method]
    emissions = [route.co2_kg for route in (*routes, *exact)]
    shades = ScalarMappable(Normalize(min(emissions), max(emissions)), "viridis")
    ours, beside = figure.subplots(1, 2, sharex=True, sharey=True)

    on_front = sum(any(np.allclose(x.totals, y.totals) for y in exact) for x in routes)
    words = f"Ours: {count_of(len(routes), 'route')}, {on_front} of them on the front"
    handles = _draw_set(ours, words, routes, chosen, shades)
    _draw_set(beside, f"Exact: {count_of(len(exact), 'route')}", exact, found.front.route, shades)
    remark = "" if priced(found.model, row).feasible else " (infeasible)"
    cost, hours, _ = row.totals
    for ax in (ours, beside):
        [cross] = ax.plot(hours, cost, "x", color=series(0).color, markersize=9, zorder=5)
    cross.set_label(f"chosen in the paper's Table 9{remark}")
    figure.legend(handles=[*handles, cross], loc="outside lower center", ncols=2, frameon=False)
    ours.set_ylabel(AXIS_LABELS["cost"])

    bar = figure.colorbar(shades, ax=beside, label=AXIS_LABELS["co2"], fraction=0.05, aspect=28)
    bar.ax.spines["outline"].set_visible(False)
    bar.ax.tick_params(color=MUTED, labelcolor=INK, labelsize=SMALL + 0.5)
    plain_numbers(bar.ax.yaxis)
    return figure


def _set_of(found: Findings, method: str) -> tuple[Sequence[Route], Route | None]:
    """The method's routes, and the one of them that Table 9 takes."""
    if method in found.baselines:
        return found.baselines[method].routes, found.baselines[method].route
    result = found.games["paper"]
    recorded = result.trace.game.routes if result.trace and result.trace.game else []
    return non_dominated(recorded), result.route


def _draw_set(
    ax: Axes, title: str, routes: Sequence[Route], chosen: Route | None, shades: ScalarMappable
) -> list[Artist]:
    cost, hours, co2 = np.array([route.totals for route in routes]).reshape(-1, 3).T
    ax.scatter(hours, cost, 42, shades.to_rgba(co2), edgecolors=MUTED, linewidths=0.4, zorder=3)
    rings: list[Artist] = []
    if chosen is not None:
        look: dict[str, Any] = {"color": INK, "fillstyle": "none", "markersize": 14}
        rings += ax.plot(chosen.time_h, chosen.cost, "o", label="chosen: the cheapest", **look)
    ax.set_title(title, fontsize=10, color=INK)
    ax.set_xlabel(AXIS_LABELS["time"])
    ax.margins(0.07)
    plain_numbers(ax.xaxis, ax.yaxis)
    finish(ax, grid="both")
    return rings
