"""Figures 6 to 11. Only Figure 7's subject is known to be the paper's; each title says ours."""

from collections.abc import Callable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from mmopt import plot
from mmopt.paper import printed
from mmopt.paper.findings import Findings, priced, scale_of
from mmopt.plot.study import box_plots, convergence, weights
from mmopt.plot.style import INK, MUTED, SMALL, blank_figure, finish, legend_above, series
from mmopt.problem.route import Route


def _convergence(found: Findings) -> Figure:
    figure = _titled("Figure 6. PSO at the weights of Table 8, against the exact optimum", 8, 5.5)
    for ax, (row, result) in zip(figure.subplots(2, 2).flat, found.by_pso.items(), strict=True):
        convergence({f"PSO, row {row}": result}, optimum=found.optima[row].objective, ax=ax)
        shares, route = printed.TABLE_8[row]
        z = scale_of(found.front).weighted(shares).value(priced(found.model, route).totals)
        ax.axhline(z, label="printed route", **series(1).line)
        legend_above(ax, list(ax.lines))
    return figure


def _weights(found: Findings) -> Figure:
    figure = _titled("Figure 7. The game's weights. Bars: the paper's range and mean", 9, 3.8)
    for ax, (rule, result) in zip(figure.subplots(1, 2), found.games.items(), strict=True):
        weights(result, ax=ax).set_xlabel(f"Round, under rule {rule}")
        rounds = ax.get_xlim()[1]
        for at, (low, high) in enumerate(printed.WEIGHT_RANGES):
            x, look = rounds * (1.04 + 0.035 * at), series(at)
            ax.vlines(x, low, high, color=look.color, linewidth=4, alpha=0.45)
            ax.plot(x, printed.MEAN_WEIGHTS[at], look.marker, color=look.color, markersize=5)
        ax.set_xlim(right=rounds * 1.15)
    return figure


def _choices(found: Findings) -> Figure:
    routes: dict[str, Route | None] = {"Printed": priced(found.model, printed.GAME_ROUTE)}
    routes |= {f"Rule {rule}": result.route for rule, result in found.games.items()}
    routes["Exact compromise"] = found.front.compromise
    figure = _titled("Figure 8. The route that the game chooses", 9, 6)
    for ax, (name, route) in zip(figure.subplots(2, 2).flat, routes.items(), strict=True):
        plot.network(found.model, route or (), ax=ax)
        ax.text(0.5, -0.02, name, transform=ax.transAxes, ha="center", va="top")
    return figure


def _fronts(found: Findings) -> Figure:
    figure = _titled("Figure 9. Each method's routes, on the exact front", 8, 5)
    ax = plot.front(found.front, marks={}, ax=figure.add_subplot())
    sets = {method: list(front) for method, front in found.baselines.items()}
    trace = found.games["paper"].trace
    sets["cgt-pso"] = trace.game.routes if trace and trace.game else []
    handles: list[Artist] = []
    for at, (method, routes) in enumerate(sets.items()):
        points = np.array([(route.time_h, route.cost) for route in routes]).reshape(-1, 2)
        handles += ax.plot(
            *points.T,
            "sDo"[at],
            color=series(at).color,
            fillstyle="none",
            markersize=(9, 9, 17)[at],
            markeredgewidth=0.8,
            label=f"{method} ({len(routes)} routes)",
        )
    costs, hours, _ = zip(*(row.totals for row in printed.TABLE_9.values()), strict=True)
    handles += ax.plot(
        hours, costs, "+", color=INK, markersize=13, zorder=5, label="printed in Table 9"
    )
    legend_above(ax, handles)
    finish(ax)
    return figure


def _indicators(found: Findings) -> Figure:
    figure = _titled("Figure 10. Hypervolume and IGD over the runs of Table 10", 9, 3.2)
    for ax, measure in zip(figure.subplots(1, 2), ("hypervolume", "igd"), strict=True):
        box_plots(found.study, measure, ax=ax)
    return figure


def _scenarios(found: Findings) -> Figure:
    figure = _titled("Figure 11. The exact route in each scenario of Table 11", 9, 7.2)
    for ax, scenario in zip(figure.subplots(2, 2).flat, found.scenarios, strict=True):
        plot.network(found.model_of(scenario), scenario.result, ax=ax)
        words = f"{scenario.name}: {scenario.demand} demand, {scenario.times} times"
        ax.text(0.5, -0.02, words, transform=ax.transAxes, ha="center", va="top")
        for line, (source, totals) in enumerate(
            {"exact": scenario.totals, "printed": printed.TABLE_11[scenario.name].totals}.items()
        ):
            amounts = "{}: {:,.0f}, {:.1f} h, {:,.0f} kg".format(source, *totals or [np.nan] * 3)
            place = {"transform": ax.transAxes, "ha": "center", "va": "top"}
            ax.text(0.5, -0.1 - 0.06 * line, amounts, place, fontsize=SMALL, color=MUTED)
    return figure


def _titled(title: str, width: float, height: float) -> Figure:
    figure = blank_figure((width, height))
    figure.suptitle(title, fontsize=11, color=INK)
    return figure


FIGURES: dict[int, Callable[[Findings], Figure]] = dict(
    enumerate((_convergence, _weights, _choices, _fronts, _indicators, _scenarios), start=6)
)
