"""A table for the terminal that cuts no figure and splits no word, however narrow the window."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

from mmopt.results.text.symbols import legible

_GAP = 2
_LONGEST_WORD = 24
# In place of a box that is not ASCII, Rich would draw bars between the columns.
_ASCII_HEAD = box.Box(str(box.SIMPLE_HEAD).replace("─", "-"), ascii=True)


class TextTable:
    """A header that ends in ">" is of figures, aligned right. An empty column is left out.

    Columns that do not fit go on in a table below, after the first column again.
    """

    def __init__(self, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self._headers, self._rows = headers, list(rows)

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> RenderResult:
        # Symbols are spelt out before anything is measured, so that the columns stay straight.
        headers, *rows = (
            [legible(cell, options.encoding) for cell in row]
            for row in (self._headers, *self._rows)
        )
        spelt, rule = (
            TextTable(headers, rows),
            _ASCII_HEAD if options.ascii_only else box.SIMPLE_HEAD,
        )
        for number, columns in enumerate(spelt._parts(options.max_width)):
            if number:
                yield Text()
            yield spelt._table(columns, options.max_width, rule)

    @cached_property
    def _least(self) -> dict[int, int]:
        filled = (at for at in range(len(self._headers)) if any(row[at] for row in self._rows))
        return {at: self._least_width(at) for at in filled}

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

    def _table(self, columns: Sequence[int], width: int, rule: box.Box) -> Table:
        # The spare room goes first to the columns that need least of it to stop wrapping.
        spare, widths = max(width - self._needed(columns), 0), {}
        wants = {at: max(map(cell_len, self._cells(at))) - self._least[at] for at in columns}
        for place, at in enumerate(sorted(columns, key=wants.__getitem__)):
            extra = min(max(wants[at], 0), spare // (len(columns) - place))
            widths[at], spare = self._least[at] + extra, spare - extra
        table = Table(box=rule, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for at in columns:
            figures = self._headers[at].endswith(">")
            title = Text(self._headers[at].removesuffix(">"))
            table.add_column(
                title, justify="right" if figures else "left", width=widths[at], overflow="fold"
            )
        for row in self._rows:
            table.add_row(*(Text(row[at]) for at in columns))
        return table
