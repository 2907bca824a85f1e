"""The report's map and front: the figures of `mmopt.plot`, as SVG that a page can work with."""

import base64
import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.axes import Axes
from PIL import Image

from mmopt.plot.flows import FlowMap
from mmopt.plot.fonts import MissingFontWarning, glyph_warnings_off
from mmopt.plot.fronts import front as plot_front
from mmopt.plot.maps import NetworkMap
from mmopt.plot.style import blank_figure
from mmopt.problem.model import Problem
from mmopt.problem.route import Route
from mmopt.results.front import Front
from mmopt.results.plan import Plan

# Small figures, scaled up by the page, keep their text legible on a phone.
_MAP_WIDTH = 4.7
_FLOWS_WIDTH = 7.5
_FRONT_SIZE = (5.3, 3.4)
_PNG = "data:image/png;base64,"


class FrontPicture(NamedTuple):
    """`points` has each listed route's place, in per cent from the left and from the top."""

    svg: str
    points: list[tuple[float, float]]


def draw_map(problem: Problem, routes: Sequence[Route], section: int) -> str:
    """The network with every route on it. The parts of route n have the attribute data-route=n."""
    with _page_settings():
        drawing = NetworkMap(problem, routes)
        ax = blank_figure(drawing.figure_size(_MAP_WIDTH)).add_subplot()
        for number, artists in enumerate(drawing.draw(ax, one_at_a_time=True), 1):
            for artist in artists:
                artist.set_gid(f"route-{number}")
        return _as_svg(ax, f"m{section}")


def draw_flows(plan: Plan) -> str:
    with _page_settings():
        drawing = FlowMap(plan)
        ax = blank_figure(drawing.figure_size(_FLOWS_WIDTH)).add_subplot()
        drawing.draw(ax)
        return _as_svg(ax, "flows")


def draw_front(
    front: Front, marks: Mapping[str, Route], listed: Sequence[Route], section: int
) -> FrontPicture:
    with _page_settings():
        ax = plot_front(front, marks=marks, ax=blank_figure(_FRONT_SIZE).add_subplot())
        svg = _as_svg(ax, f"f{section}")
    to_shares = ax.transData - ax.figure.transSubfigure
    shares = to_shares.transform([(route.time_h, route.cost) for route in listed]).tolist()
    return FrontPicture(svg, [(round(100 * x, 2), round(100 * (1 - y), 2)) for x, y in shares])


@contextmanager
def _page_settings() -> Iterator[None]:
    """Matplotlib's defaults whatever the caller's style, and text left for the browser's fonts."""
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "mmopt", "font.size": 9.5}
    with matplotlib.style.context(["default", settings]), glyph_warnings_off():
        warnings.simplefilter("ignore", MissingFontWarning)
        yield


def _as_svg(ax: Axes, prefix: str) -> str:
    """The figure as an element for HTML. Its ids get a prefix, since a page has many figures."""
    for text in ax.texts:
        text.set_path_effects([])  # These would turn text into outlines; the page adds the halo.
    file = io.StringIO()
    ax.figure.figure.savefig(file, format="svg", dpi=220)
    referred = set(re.findall(r"#(\w+)", file.getvalue()))
    root = ElementTree.fromstring(file.getvalue())
    for parent in list(root.iter()):
        parent.tag = parent.tag.rpartition("}")[2]
        parent[:] = [child for child in parent if not child.tag.endswith(("metadata", "style"))]
        parent.attrib = dict(_attributes(parent.attrib, prefix, referred))
        parent.tail = None
        if parent.tag != "text":
            parent.text = None
    root.attrib = {"viewBox": root.attrib["viewBox"], "aria-hidden": "true"}
    return ElementTree.tostring(root, encoding="unicode")


def _attributes(
    given: Mapping[str, str], prefix: str, referred: set[str]
) -> Iterator[tuple[str, str]]:
    for qualified, value in given.items():
        match name := qualified.rpartition("}")[2]:
            case "id" if value.startswith("route-"):
                yield "data-route", value.removeprefix("route-")
            case "id":
                if value in referred:
                    yield name, prefix + value
            case "href" if value.startswith(_PNG):
                yield name, _with_fewer_colours(value)
            case "href" | "clip-path":
                yield name, value.replace("#", f"#{prefix}")
            case "d":
                yield name, re.sub(r"(\.\d\d)\d+", r"\1", " ".join(value.split()))
            case "style":
                yield name, re.sub(r"font-family: [^;]*;? ?", "", value)
            case _:
                yield name, value


def _with_fewer_colours(address: str) -> str:
    """A bitmap in a palette's colours, which makes a dense network a quarter of the size."""
    picture = Image.open(io.BytesIO(base64.b64decode(address.removeprefix(_PNG))))
    if min(picture.size) < 200:  # A colour bar is small already, and would show bands.
        return address
    on_white = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    palette = on_white.convert("RGB").quantize(32)
    palette.save(file := io.BytesIO(), "png", transparency=_lightest(palette))
    return _PNG + base64.b64encode(file.getvalue()).decode()


def _lightest(picture: Image.Image) -> int:
    channels = picture.getpalette() or []
    return max(range(len(channels) // 3), key=lambda at: sum(channels[3 * at : 3 * at + 3]))
