"""How the heuristics' runs went: the game's weights, convergence and the spread over seeds."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmopt.paper import printed
from mmopt.paper.figures.sheet import titled
from mmopt.paper.findings import Findings, priced, scale_of
from mmopt.plot.study import box_plots, convergence, weights
from mmopt.plot.style import INK, MUTED, SMALL, legend_above, series


def game_weights(found: Findings) -> Figure:
    figure = titled("Figure 7. The game's weights, beside the paper's range and mean", 9, 6.4)
    for row, rule in zip(figure.subplots(2, 2), found.games, strict=True):
        for ax, solver in zip(row, ("PSO", "exact"), strict=True):
            weights(found.games[rule] if solver == "PSO" else found.exact_games[rule], ax=ax)
            ax.set_title(f"Rule {rule}, {solver}", loc="right", fontsize=10, color=INK, pad=9)
            _printed_weights(ax)
    return figure


def _printed_weights(ax: Axes) -> None:
    rounds = ax.get_xlim()[1]
    for at, (low, high) in enumerate(printed.WEIGHT_RANGES):
        x, look = rounds * (1.05 + 0.035 * at), series(at)
        ax.vlines(x, low, high, color=look.color, linewidth=4, alpha=0.45)
        ax.plot(x, printed.MEAN_WEIGHTS[at], look.marker, color=look.color, markersize=5)
    ax.text(rounds * 1.085, 0.72, "printed", ha="center", fontsize=SMALL, color=MUTED)
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= rounds])
    ax.set_xlim(right=rounds * 1.17)


def pso_convergence(found: Findings) -> Figure:
    figure = titled("PSO at the weights of Table 8, against the exact optimum", 8, 5.5)
    for ax, (row, result) in zip(figure.subplots(2, 2).flat, found.by_pso.items(), strict=True):
        convergence({f"PSO, row {row}": result}, optimum=found.optima[row].objective, ax=ax)
        shares, route = printed.TABLE_8[row]
        z = scale_of(found.front).weighted(shares).value(priced(found.model, route).totals)
        ax.axhline(z, label="printed route", **series(1).line)
        legend_above(ax, list(ax.lines))
    return figure


def indicators(found: Findings) -> Figure:
    figure = titled("Hypervolume and IGD over the runs of Table 10", 9, 3.2)
    for ax, measure in zip(figure.subplots(1, 2), ("hypervolume", "igd"), strict=True):
        box_plots(found.study, measure, ax=ax)
    return figure
