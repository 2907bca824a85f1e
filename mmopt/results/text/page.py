"""Terminal text. Everything goes through `Text`, so that no name is read as markup."""

import io
import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence

from rich.console import Console, Group, RenderableType
from rich.text import Text

from mmopt.results.status import Status
from mmopt.results.text.symbols import legible

# For text that goes to a file, a pipe or `print`, where no terminal says how wide it is.
PLAIN_WIDTH = 120
TOTALS = ("cost>", "time h>", "CO2 kg>")
PROVISIONAL = "Z is on a provisional scale: the payoff table is not proven."
_STATUS_STYLES = {Status.OPTIMAL: "green", Status.INFEASIBLE: "red"}


class Printable(ABC):
    """Something that `print` and Rich show alike."""

    @abstractmethod
    def __rich__(self) -> RenderableType: ...

    def __str__(self) -> str:
        return plain_text(self.__rich__())


class _Page(io.StringIO):
    """Text on its way to standard output, whose encoding decides how tables are laid out."""

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return getattr(sys.stdout, "encoding", None) or "utf-8"


def plain_text(content: RenderableType) -> str:
    page = _Page()
    Console(file=page, width=PLAIN_WIDTH, color_system=None, force_jupyter=False).print(content)
    lines = legible(page.getvalue(), page.encoding).splitlines()
    return "\n".join(line.rstrip() for line in lines)


def paragraphs(*parts: RenderableType) -> Group:
    return Group(*[each for part in parts for each in (Text(), part)][1:])


def figures(totals: Sequence[float] | None) -> list[str]:
    return [f"{total:,.2f}" for total in totals] if totals else ["", "", ""]


def totals_line(totals: Sequence[float]) -> Text:
    return Text("Cost {}   time {} h   CO2 {} kg".format(*figures(totals)), "bold")


def status_line(status: Status, words: str, details: str) -> Text:
    return Text.assemble((words, _STATUS_STYLES.get(status, "yellow")), f" ({details})")
