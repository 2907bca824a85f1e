"""The look that all figures share. Nothing here touches Matplotlib's global settings.

A figure function starts with `axes_or_new(ax)` and ends with `return finish(ax)`.
"""

import sys
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FuncFormatter, ScalarFormatter

from mmopt.plot.fonts import keep_literal

# Okabe and Ito's palette, without its yellow, which vanishes on white.
PALETTE = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINE_STYLES = ("-", (0, (3.2, 1.2)), (0, (1, 1)), (0, (4, 1.1, 1, 1.1)), (0, (7, 1.5)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\")
INK, MUTED, FAINT = "#1F2933", "#66707A", "#E3E7EB"
TRANSFER_MARK: dict[str, Any] = {
    "linestyle": "",
    "marker": "D",
    "color": INK,
    "markerfacecolor": "white",
}
SMALL = 8.5
SIZE = (6.4, 4.0)
AXIS_LABELS = {"cost": "Cost", "time": "Time (h)", "co2": "CO₂ (kg)"}


class Series(NamedTuple):
    """How one mode, method or objective is drawn. More than colour tells any two apart."""

    color: str
    linestyle: Any
    marker: str
    hatch: str

    @property
    def line(self) -> dict[str, Any]:
        """Keyword arguments for `Axes.plot`."""
        return {"color": self.color, "linestyle": self.linestyle}


def series(index: int) -> Series:
    """The look of the series at this position. Colour and line style repeat together after 35."""
    choices: tuple[Any, ...] = (PALETTE, LINE_STYLES, MARKERS, HATCHES)
    return Series(*(options[index % len(options)] for options in choices))


def blank_figure(size: tuple[float, float] = SIZE) -> Figure:
    """A figure that pyplot does not know of: it needs no display and no closing."""
    return Figure(figsize=size, layout="constrained")


def axes_or_new(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """The caller's axes, or new ones. In a notebook or beside pyplot, new ones can be shown."""
    if ax is not None:
        return ax
    if not {"matplotlib.pyplot", "ipykernel"} & sys.modules.keys():
        return blank_figure(size).add_subplot()
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def legend_above(ax: Axes, handles: list[Artist], columns: int = 4) -> None:
    """A legend over the axes, where it hides nothing."""
    # Matplotlib drops a label that starts with an underscore, so the texts are set afterwards.
    legend = ax.legend(
        handles,
        ["label"] * len(handles),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=SMALL,
        borderaxespad=0.2,
        columnspacing=1.2,
        handlelength=2.4,
        handletextpad=0.5,
    )
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set_text(str(handle.get_label()))


class _Thousands(ScalarFormatter):
    """Ticks such as 12,500, never an offset or a power of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(f"{round(x, 9) + 0.0:,.12g}")

    def get_offset(self) -> str:
        return ""


def plain_numbers(*axes: Axis) -> None:
    """Write the ticks of these axes in full, with thousands separators."""
    for axis in axes:
        axis.set_major_formatter(_Thousands())


def finish(ax: Axes, *, grid: str | None = None) -> Axes:
    """Quieten the frame, and make all text literal and legible. `grid` is "x", "y" or "both"."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelcolor=INK, labelsize=SMALL + 0.5)
    if grid is not None:
        ax.set_axisbelow(True)
        ax.grid(True, axis=grid, color=FAINT, linewidth=0.7)  # type: ignore[arg-type]

    texts: list[Text] = [ax.xaxis.label, ax.yaxis.label, *ax.texts]
    texts += [child for child in ax.get_children() if isinstance(child, Text)]
    if (legend := ax.get_legend()) is not None:
        texts += [legend.get_title(), *legend.get_texts()]
    for axis in (ax.xaxis, ax.yaxis):
        # Ticks that are numbers stay as they are: a logarithmic axis needs mathtext.
        named = FixedFormatter | FuncFormatter | StrCategoryFormatter
        if isinstance(axis.get_major_formatter(), named):
            texts += axis.get_majorticklabels()
    keep_literal(texts)
    return ax
