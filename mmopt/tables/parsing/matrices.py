"""Links given as a matrix of distances for one mode: from the row's node to the column's."""

import re
from collections.abc import Sequence
from contextlib import suppress

from mmopt.problem.errors import InputError
from mmopt.tables.faults import CellError, Faults, Place, quoted
from mmopt.tables.grid import Cell, Grid, is_blank
from mmopt.tables.names import is_note
from mmopt.tables.parsing.cells import as_id
from mmopt.tables.parsing.headers import HEADER_SEARCH_ROWS, stripped
from mmopt.tables.parsing.layouts import NO_LINK_KM, is_no_link, kilometres, warn_of_stand_in
from mmopt.tables.parsing.notation import Notation
from mmopt.tables.parsing.odd_rows import check_row_widths
from mmopt.tables.parsing.sheet import Field, Page, Sheet
from mmopt.tables.schema import LINKS

_SHAPE = "Put the nodes' ids in the first row and the first column, and distances in km between."


def read_matrix(grid: Grid, mode: str, decimal: str | None, faults: Faults) -> Sheet:
    """A matrix as one entry for each link that it has."""
    header_row, side = _find_corner(grid)
    columns = [stripped(column) for column in grid.columns]
    body = range(header_row + 1, grid.height)
    across = [
        at
        for at in range(side + 1, len(columns))
        if any(cell != "" for cell in columns[at][header_row:])
        and not is_note(str(columns[at][header_row]))
    ]
    notation = Notation((columns[at][body.start :] for at in across), decimal, grid.favours_point)
    page = Page(grid, header_row, dict.fromkeys(across, LINKS["distance_km"]), notation)
    check_row_widths(page, page.numeric, faults)
    starts = {row: _label(columns[side][row]) for row in body}
    ends = {at: _label(columns[at][header_row]) for at in across}
    _check_labels(page, side, list(starts.values()), list(ends.values()))
    _warn_of_misspelling(grid, [*filter(None, starts.values())], list(ends.values()), faults)

    links, marked = [], set()
    for row in body:
        for at in across:
            if (cell := columns[at][row]) == "":
                continue
            marked.add((starts[row], ends[at]))
            if is_no_link(cell):
                continue
            km = kilometres(cell, notation)
            if km is None or not (km == 0 or km >= NO_LINK_KM):
                links.append((row, at))
            elif starts[row] != ends[at]:
                warn_of_stand_in(page.place(row, at), cell, faults)

    pairs = [(starts[row], ends[at]) for row, at in links if starts[row] != ends[at]]
    two_way = _is_triangle(pairs, list(starts.values()), list(ends.values()))
    if two_way and any((end, start) in marked for start, end in pairs):
        faults.warnings.add(
            f"{grid.label} has distances in one triangle only, so its links are read as two-way. "
            "If they are one-way, list them in a links table."
        )
    positions = [at for _, at in links]
    fields = {
        "from": Field([columns[side][row] for row, _ in links], side),
        "to": Field([columns[at][header_row] for at in positions], positions),
        "mode": Field([mode] * len(links), side),
        "distance_km": Field([columns[at][row] for row, at in links], positions),
        "two_way": Field(["yes" if two_way else "no"] * len(links), side),
    }
    return Sheet(LINKS, page, [row for row, _ in links], fields, faults)


def _find_corner(grid: Grid) -> tuple[int, int]:
    """The row that names the columns' nodes, and the column that names the rows'."""
    filled = [at for at, cells in enumerate(grid.columns) if not all(map(is_blank, cells))]
    if len(filled) < 2:
        raise InputError(f"{grid.label} holds no matrix. {_SHAPE}")
    rows = range(min(grid.height, HEADER_SEARCH_ROWS))
    counts = [sum(not is_blank(grid.columns[at][row]) for at in filled[1:]) for row in rows]
    header_row = next(row for row in rows if counts[row] >= max(counts) * 0.6)
    below = (at for at in filled if not all(map(is_blank, grid.columns[at][header_row + 1 :])))
    return header_row, next(below, filled[0])


def _label(cell: Cell) -> str:
    with suppress(CellError):
        return as_id(cell)
    return str(cell)


def _check_labels(page: Page, side: int, starts: Sequence[str], ends: Sequence[str]) -> None:
    grid = page.grid
    corner = str(grid.columns[side][page.header_row]).strip()
    # With no ids, the first row and column of distances would pass for them.
    if re.fullmatch(r"[\d.,]+", corner) or any(end and is_no_link(end) for end in (*ends, *starts)):
        raise InputError(f"{grid.label} does not name its nodes. {_SHAPE}")
    for row in range(page.header_row + 1):
        for cell in grid.row(row)[: side + 1] if row == page.header_row else grid.row(row):
            if re.search(r"\b(miles?|mi|nmi?|metres|meters)\b|\(m\)", str(cell), re.IGNORECASE):
                raise InputError(
                    f"{grid.place(row)}: {quoted(cell)} names a unit that is not "
                    "read. Convert the distances to km."
                )
    for way, labels in (("rows", starts), ("columns", ends)):
        seen: set[str] = set()
        for label in filter(None, labels):
            if label in seen:
                raise InputError(f"{grid.label} has two {way} for {quoted(label)}. Remove one.")
            seen.add(label)


def _warn_of_misspelling(
    grid: Grid, starts: Sequence[str], ends: Sequence[str], faults: Faults
) -> None:
    """Warn of a row and a column that differ in name where most of the others agree."""
    pairs = list(zip(starts, ends, strict=False))
    odd = [(start, end) for start, end in pairs if start not in ends and end not in starts]
    if sum(start == end for start, end in pairs) > len(pairs) / 2:
        for start, end in odd:
            faults.warnings.add_at(
                Place(grid.label),
                f"row {quoted(start)} and column {quoted(end)} are read as two nodes. If they are "
                "one, spell them alike.",
            )


def _is_triangle(
    pairs: Sequence[tuple[str, str]], starts: Sequence[str], ends: Sequence[str]
) -> bool:
    """Whether all links are on one side of the diagonal. An empty row or column may be left out."""
    shared = set(starts) & set(ends) - {""}
    if not shared:
        return False
    upper = {node: place for place, node in enumerate(dict.fromkeys([*starts, *ends]))}
    lower = {node: place for place, node in enumerate(dict.fromkeys([*ends, *starts]))}
    return all(upper[start] < upper[end] for start, end in pairs) or all(
        lower[start] > lower[end] for start, end in pairs
    )
