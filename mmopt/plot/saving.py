"""Writing figures to files."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from mmopt.files import PathLike, atomic_path, check_target
from mmopt.plot.fonts import glyph_warnings_off, is_all_truetype
from mmopt.problem.errors import InputError

# With no date in it, the same figure is the same file.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def check_figure_path(path: PathLike) -> None:
    """Refuse an unknown ending or a file that cannot be written, before the work that it shows."""
    if Path(path).suffix.lower() not in _METADATA:
        raise InputError(f"Cannot write a figure to {path}. End the name in .png, .svg or .pdf.")
    check_target(path)


def save(
    figure: Figure | Axes, path: PathLike, *, dpi: float = 200, inputs: Iterable[PathLike] = ()
) -> None:
    """Write a figure, or the one that holds these axes, as PNG, SVG or PDF by the name's ending.

    The file appears whole or not at all, and never replaces one of `inputs`.
    """
    if not isinstance(figure, Figure | Axes):
        raise InputError(
            f"Cannot save {figure!r}. Pass a figure or axes, and then the file's name."
        )
    check_figure_path(path)
    whole = figure.figure.figure
    suffix = Path(path).suffix.lower()
    # Publishers dislike Type 3 fonts, but Matplotlib embeds only TrueType soundly as Type 42.
    font_type = 42 if suffix == ".pdf" and is_all_truetype(whole.findobj(Text)) else 3
    settings: Any = {"pdf.fonttype": font_type, "svg.hashsalt": "mmopt"}
    with (
        atomic_path(path, inputs=inputs) as draft,
        matplotlib.rc_context(settings),
        glyph_warnings_off(),
    ):
        # Matplotlib's writers do not all fail cleanly on a full disk.
        content = io.BytesIO()
        whole.savefig(content, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
        draft.write_bytes(content.getbuffer())
