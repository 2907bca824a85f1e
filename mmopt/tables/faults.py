"""Gathering everything that is wrong with the input, to tell it all at once."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from mmopt.problem.errors import InputError, InputWarning

REPEATS_SHOWN = 5
_PARTICULARS = re.compile(r'"[^"]*"|-?\d+(?:[.,]\d+)*')


class EffectWarning(InputWarning):
    """Input that is valid, but has no effect on any route, or another than it seems to."""


class CellError(Exception):
    """A cell that cannot be read. The message continues a sentence that starts with its value."""


class Place(NamedTuple):
    """Where a fault is. `row` orders the messages of a table; `words` say the rest to the user."""

    label: str
    row: int = -1
    words: str = ""

    def __str__(self) -> str:
        return f"{self.label}, {self.words}" if self.words else self.label


class _Messages:
    """Messages by table and row, with the repeats of each kind counted and not listed."""

    def __init__(self, shown: int) -> None:
        self._shown = shown
        self._seen: set[str] = set()
        self._counts: Counter[str] = Counter()
        self._listed: dict[str, list[tuple[Place, str]]] = {}

    def add(self, message: str) -> None:
        self._listed.setdefault(message, [(Place(""), message)])

    def add_at(self, place: Place, fault: str, scope: str | None = None) -> None:
        """Add a fault that may repeat within `scope`, which is by default its table."""
        if (message := f"{place}: {fault}") in self._seen:
            return
        self._seen.add(message)
        kind = f"{scope or place.label} {_PARTICULARS.sub('', fault).partition('. ')[0]}"
        self._counts[kind] += 1
        if self._counts[kind] <= self._shown:
            self._listed.setdefault(kind, []).append((place, message))

    def __bool__(self) -> bool:
        return bool(self._listed)

    def __iter__(self) -> Iterator[str]:
        entries = []
        for kind, (*first, (place, last)) in self._listed.items():
            more = self._counts[kind] - self._shown
            entries += [*first, (place, f"{last} ({more:,} more like this.)" if more > 0 else last)]
        labels = list(dict.fromkeys(["", *(place.label for place, _ in entries)]))
        entries.sort(key=lambda entry: (labels.index(entry[0].label), entry[0].row))
        return (message for _, message in entries)


class Faults:
    """The errors and warnings of one reading. `effects` become `EffectWarning`s."""

    def __init__(self) -> None:
        self.errors = _Messages(REPEATS_SHOWN)
        self.warnings = _Messages(1)
        self.effects = _Messages(1)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the messages of an `InputError`, and carry on after the block."""
        try:
            yield
        except InputError as error:
            for message in error.messages:
                self.errors.add(message)

    def report(self) -> None:
        """Issue the warnings, then raise the errors if there are any."""
        for message in self.warnings:
            warnings.warn(message, InputWarning, stacklevel=4)
        for message in self.effects:
            warnings.warn(message, EffectWarning, stacklevel=4)
        if self.errors:
            raise InputError(*self.errors)


def listed(words: Sequence[str], joiner: str = "and") -> str:
    """The first few words as a sentence lists them."""
    *first, last = words if len(words) <= 9 else [*words[:8], f"{len(words) - 8:,} more"]
    return f"{', '.join(first)} {joiner} {last}" if first else last


def quoted(value: object) -> str:
    """A user's value for a message: short, on one line, and harmless to a terminal."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    text = text if len(text) <= 60 else f"{text[:57]}…"
    return '"' + "".join(char if char.isprintable() else repr(char)[1:-1] for char in text) + '"'
