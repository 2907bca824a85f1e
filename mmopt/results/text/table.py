"""A table for the terminal that cuts no figure and splits no word, however narrow the window."""

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

_GAP = 2
_LONGEST_WORD = 24


class TextTable:
    """A header that ends in ">" is of figures, aligned right. An empty column is left out.

    Columns that do not fit go on in a table below, after the first column again.
    """

    def __init__(self, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self._headers, self._rows = headers, list(rows)
        filled = (at for at in range(len(headers)) if any(row[at] for row in self._rows))
        self._least = {at: self._least_width(at) for at in filled}

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> RenderResult:
        for number, columns in enumerate(self._parts(options.max_width)):
            if number:
                yield Text()
            yield self._table(columns, options.max_width)

    def _cells(self, at: int) -> list[str]:
        return [self._headers[at].removesuffix(">"), *(row[at] for row in self._rows)]

    def _least_width(self, at: int) -> int:
        header, *cells = self._cells(at)
        whole = cells if self._headers[at].endswith(">") else " ".join(cells).split()
        return min(max(map(cell_len, [*header.split(), *whole]), default=1), _LONGEST_WORD)

    def _needed(self, columns: Sequence[int]) -> int:
        return sum(self._least[at] + _GAP for at in columns) - _GAP

    def _parts(self, width: int) -> Iterator[list[int]]:
        part: list[int] = []
        for at in self._least:
            if len(part) > 1 and self._needed([*part, at]) > width:
                yield part
                part = part[:1]
            part.append(at)
        yield part

    def _table(self, columns: Sequence[int], width: int) -> Table:
        # The spare room goes first to the columns that need least of it to stop wrapping.
        spare, widths = max(width - self._needed(columns), 0), {}
        wants = {at: max(map(cell_len, self._cells(at))) - self._least[at] for at in columns}
        for place, at in enumerate(sorted(columns, key=wants.__getitem__)):
            extra = min(max(wants[at], 0), spare // (len(columns) - place))
            widths[at], spare = self._least[at] + extra, spare - extra
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for at in columns:
            figures = self._headers[at].endswith(">")
            title = Text(self._headers[at].removesuffix(">"))
            table.add_column(
                title, justify="right" if figures else "left", width=widths[at], overflow="fold"
            )
        for row in self._rows:
            table.add_row(*(Text(row[at]) for at in columns))
        return table
