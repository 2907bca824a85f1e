"""Columns that refer to another table's ids."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import repeat

import numpy as np

from mmopt.problem.errors import suggest
from mmopt.problem.numeric import Ints
from mmopt.tables.faults import REPEATS_SHOWN, quoted
from mmopt.tables.names import folded
from mmopt.tables.parsing.sheet import Sheet


class Register:
    """The ids that a table defines. If `lenient`, letter case and spacing do not matter."""

    def __init__(self, ids: Sequence[str], label: str, *, lenient: bool = False) -> None:
        self.ids, self.label, self._lenient = ids, label, lenient
        self._positions = dict(zip(ids, range(len(ids)), strict=True))
        self._positions.pop("", None)

    @property
    def by_id(self) -> Mapping[str, int]:
        return self._positions

    @cached_property
    def _by_folded(self) -> dict[str, int]:
        return {folded(name): position for name, position in self._positions.items()}

    def find(self, name: str) -> int:
        """An id's position, or -1."""
        if name in self._positions or not self._lenient:
            return self._positions.get(name, -1)
        return self._by_folded.get(folded(name), -1)

    def positions(self, sheet: Sheet, column: str) -> Ints:
        """The position of each cell's id; -1 for a blank, or an unknown id, which is an error."""
        names = sheet[column]
        found = np.fromiter(map(self._positions.get, names, repeat(-1)), np.int64, len(names))
        unknown: dict[str, int] = {}
        counts: Counter[str] = Counter()
        for row in np.flatnonzero(found < 0).tolist():
            if name := names[row]:
                found[row] = self.find(name)
                if found[row] < 0:
                    unknown.setdefault(name, row)
                    counts[name] += 1
        for number, (name, row) in enumerate(unknown.items()):
            # Searching for a near name is slow, and only the first few messages are shown.
            remedy = self.remedy(name) if number < REPEATS_SHOWN else ""
            others = f" {counts[name]:,} rows have it." if counts[name] > 1 else ""
            sheet.reject(row, column, f"{quoted(name)} is not in {self.label}. {remedy}{others}")
        return found

    def remedy(self, name: str) -> str:
        if (position := self._by_folded.get(folded(name))) is not None:
            return f"Did you mean {quoted(self.ids[position])}?"
        advice = suggest(name, self._positions) if self._positions else ""
        return (
            advice
            if advice.endswith("?")
            else f"{advice} Or add it there."
            if advice
            else "Add it there."
        )


def resolved_lists(register: Register | None, sheet: Sheet, column: str) -> list[tuple[str, ...]]:
    """Each cell's list of ids, in their own table's spelling. A faulty list is left empty."""
    lists: list[tuple[str, ...]] = [listed or () for listed in sheet[column]]
    if register is None or not any(lists):
        return lists
    is_foreign = not any(register.find(name) >= 0 for listed in lists for name in listed)
    otherwise = ' If the column means something else, call it "note".' if is_foreign else ""
    remedies: dict[str, str] = {}
    for row, listed in enumerate(lists):
        if len(listed) > 1 and register.find(whole := ";".join(listed)) >= 0:
            listed = (whole,)
        if (name := next((each for each in listed if register.find(each) < 0), None)) is None:
            lists[row] = tuple(register.ids[register.find(each)] for each in listed)
            continue
        if name not in remedies and len(remedies) < REPEATS_SHOWN:
            remedies[name] = _as_list(register, name) or register.remedy(name) + otherwise
        fault = f"{quoted(name)} is not in {register.label}. {remedies.get(name, '')}"
        sheet.reject(row, column, fault)
        lists[row] = ()
    return lists


def _as_list(register: Register, text: str) -> str | None:
    """The remedy for ids with another separator between them."""
    for separator in (r"\s*[,，、/|+>]\s*", r"[,\s]+"):
        if all(register.find(part) >= 0 for part in re.split(separator, text)):
            return f"Write {quoted(re.sub(separator, ';', text))}."
    return None


def resolved(register: Register | None, sheet: Sheet, column: str) -> list[str]:
    """A column's ids in their own table's spelling, as far as that table could be read."""
    if register is None:
        return list(sheet[column])
    pairs = zip(register.positions(sheet, column).tolist(), sheet[column], strict=True)
    return [register.ids[position] if position >= 0 else name for position, name in pairs]
