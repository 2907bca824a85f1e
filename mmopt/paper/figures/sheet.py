"""Titles and captions, alike in all of the paper's figures."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmopt.plot.style import INK, MUTED, SMALL, blank_figure
from mmopt.tradeoff.objective import Triple


def titled(title: str, width: float, height: float) -> Figure:
    figure = blank_figure((width, height))
    figure.suptitle(title, fontsize=11, color=INK)
    return figure


def caption(ax: Axes, words: str, *details: str) -> None:
    """A line under a map, and smaller ones under that."""
    for line, text in enumerate([words, *details]):
        ax.annotate(
            text,
            (0.5, 0),
            (0, -3 - 13 * line),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize=SMALL if line else 10,
            color=MUTED if line else INK,
        )


def amounts(totals: Triple) -> str:
    return "cost {:,.0f}, {:.1f} h, {:,.0f} kg CO₂".format(*totals)
