"""Numbers as people write them: 1 234,5 and 1,234.5, 80%, 06:30, 120 km."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property

from mmopt.problem.timetable import Span, spans_text
from mmopt.tables.faults import CellError
from mmopt.tables.grid import Cell, joined_text
from mmopt.tables.names import key_of
from mmopt.tables.schema import Column

_INFINITY = {"inf", "+inf", "infinity", "∞", "unlimited"}
_SIMPLE = re.compile(r"[0-9]+(\.[0-9]*)?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([ap])\.?m\.?| ?h)?")
DOTTED_CLOCK = re.compile(r"\b0\d\.[0-5]\d\b")
CURRENCY = re.compile("[$€£¥]")
_QUANTITY = re.compile(
    r"[$€£¥]? ?(?P<sign>[+-]?)(?P<digits>[.,]?\d(?:[\d.,'’ ]*\d)?\.?)(?P<power>e[+-]?\d{1,3})?"
    r" ?(?P<unit>\D*)"
)
_UNTIL = re.compile(r"(?<=[\dm.])(?:-\s*|\s*(?:[‐–—~]|to|至)\s*|\s+-\s+)(?=\d)")
_BETWEEN_SPANS = re.compile(r"(~[\d.:]+),(?=[\d.:]+~)")
_WHOLE_HOUR = re.compile(r"^\d{1,2}(?= ?[ap]\.?m\.?$)")
_MONTH = "(jan|feb|m.r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(
    rf"\d+([-/.])\d+\1\d+([ t][\d:]+)?|\d+\W+{_MONTH}(\W+\d+)?|{_MONTH}\W+\d+"
    r"|(\d+年)?\d+月\d+日|(?!24/7$)\d\d?/\d\d?|\d\d?\.\d\d?\."
)
DATE_REMEDY = (
    "A spreadsheet turns a span such as 8-17 into one: write it as 08:00-17:00 or 8 to 17, or "
    "format the column as text."
)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{other}'’ ])\d{{3}}(\2\d{{3}})*)(\{mark}\d*)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}


class Notation:
    """How one table writes its numbers.

    Most numbers can be read one way only. For those like 1,200 the table's other numbers decide,
    or the user's `decimal`, and failing both the cell is refused.
    """

    def __init__(self, columns: Iterable[list[Cell]], decimal: str | None, favours_point: bool):
        self._columns, self._decimal, self._favours_point = list(columns), decimal, favours_point

    @cached_property
    def _shown(self) -> set[str]:
        """The decimal marks that the table's unmistakable numbers use."""
        texts = {cell for cells in self._columns for cell in cells if isinstance(cell, str)}
        found = (_QUANTITY.fullmatch(_plain(text)) for text in texts)
        marks = (_possible_marks(each["digits"]) for each in found if each)
        return {each[0] for each in marks if len(each) == 1}

    @cached_property
    def reads_points(self) -> bool:
        """Whether every point is a decimal point, so that `float` reads plain cells rightly."""
        has_comma = any("," in joined_text(cells) for cells in self._columns)
        usual = self._favours_point and self._decimal != "," and not has_comma
        return usual or self.is_decimal(".") is True

    def is_decimal(self, mark: str) -> bool | None:
        """Whether the mark in 1,200 or 1.200 is decimal here; None if there is no telling."""
        if self._shown == {mark} or self._decimal:
            return self._shown == {mark} or self._decimal == mark
        if mark == "." and self._favours_point:
            return None if self._shown else True
        return False if len(self._shown) == 1 else None

    def number(self, text: str, column: Column) -> float:
        """The number in a cell, in the column's unit. Its range is not checked."""
        if column.unit == "h":
            _refuse_dotted_clock(text)
        if _SIMPLE.fullmatch(text) and ("." not in text or self.reads_points):
            return float(text)
        text = _plain(text)
        if text in _INFINITY:
            return math.inf
        if column.unit == "h" and (hours := _clock_hours(text)) is not None:
            return hours
        found = _QUANTITY.fullmatch(text)
        if not found or not (marks := _possible_marks(found["digits"])):
            raise CellError(f"is not a number. {_remedy(column)}")
        digits, unit = found["digits"], found["unit"]
        if unit and unit != column.unit and not _is_own_unit(unit, column):
            raise CellError(f"is not a plain number. {_remedy(column)}")
        mark = marks[0]
        if either := _EITHER.fullmatch(digits):
            mark = self._settle(either[1], digits, column)
        whole, _, fraction = digits.partition(mark)
        plain = f"{found['sign']}{re.sub('[^0-9]', '', whole)}.{fraction}"
        power = int((found["power"] or "e0")[1:]) - (2 if unit == "%" else 0)
        return float(f"{plain}e{power}")

    def spans(self, text: str) -> tuple[Span, ...]:
        """The spans of the clock in a cell, in order. A single hour is a span with no length."""
        if is_date(text):
            raise CellError(f"is a date. {DATE_REMEDY}")
        text = _BETWEEN_SPANS.sub(r"\1 ", _UNTIL.sub("~", _plain(text).rstrip(",;")))
        spans = set()
        for word in re.split(r"[;,]?\s+(?![ap]\.?m)|[;、]|(?<=:\d\d),", text):
            start, _, end = word.partition("~")
            span = (self._hour(start), self._hour(end if "~" in word else start))
            if span[1] < span[0]:
                end_h = span[1] + 24 * math.ceil((span[0] - span[1]) / 24)
                raise CellError(
                    "has a span that ends before it starts. The clock does not restart at "
                    f"midnight: for a night, write {span[0]:g} to {end_h:g}."
                )
            spans.add(span)
        return tuple(sorted(spans))

    def _hour(self, word: str) -> float:
        if (hour := _clock_hours(_WHOLE_HOUR.sub(r"\g<0>:00", word))) is not None:
            return hour
        _refuse_dotted_clock(word)
        if word.count(",") == 1 and self.is_decimal(","):
            word = word.replace(",", ".")
        # 0630 is more likely half past six than 630 hours.
        if not re.fullmatch(r"(?!0\d\d)\d{1,15}(\.\d*)?(e-\d+)?", word):
            raise CellError(
                "is not a list of hours. Separate them with spaces, as in 6 14.5 22:15 8-17; "
                'for decimal commas add --decimal ",".'
            )
        return float(word)

    def _settle(self, mark: str, digits: str, column: Column) -> str:
        """The decimal mark of a number like 1,200."""
        other = "," if mark == "." else "."
        is_decimal = column.high < 1000 or self.is_decimal(mark)
        if is_decimal is None:
            small, large = float(digits.replace(mark, ".")), digits.replace(mark, "")
            raise CellError(
                f'may be {small:g} or {large}. Add --decimal "{mark}" for the first, or '
                f'--decimal "{other}" for the second.'
            )
        return mark if is_decimal else other


def is_date(text: str) -> bool:
    return _DATE.fullmatch(_plain(text).rstrip(",;")) is not None


def is_date_serial(cell: Cell) -> bool:
    """Whether a cell may be a date of our times, as the count of days that a spreadsheet stores."""
    return re.fullmatch(r"[345]\d{4}(\.0)?", str(cell)) is not None


def hours_text(spans: Sequence[Span], *, is_gate: bool = False) -> str:
    """Spans as a cell that reads back the same, and that no spreadsheet takes for a date."""
    if is_gate and all(start == end for start, end in spans):
        return " ".join(f"{hour} to {hour}" for hour in spans_text(spans).split())
    return spans_text(spans).replace("-", " to " if len(spans) == 1 else "-")


def _plain(text: str) -> str:
    """Text with full-width digits, odd spaces and typographic minus signs made ordinary."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip("\u200b\0 ").casefold()


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]


def _clock_hours(text: str) -> float | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hours = float(found[1])
    if found[4]:
        if hours > 12:
            return None
        hours = hours % 12 + (12 if found[4] == "p" else 0)
    return (hours * 3600 + int(found[2]) * 60 + float(found[3] or 0)) / 3600


def _refuse_dotted_clock(text: str) -> None:
    if DOTTED_CLOCK.fullmatch(text):
        raise CellError(
            f"may hold a time of day. Write {text.replace('.', ':')} for that, or "
            f"{float(text):g} for decimal hours."
        )


def _is_own_unit(unit: str, column: Column) -> bool:
    if ("cost" in column.name or column.name == "value") and unit in "$€£¥元":
        return True
    return bool(key_of(unit)) and key_of(unit) == key_of(column.unit)


def _remedy(column: Column) -> str:
    example = {
        "h": "Give hours, as in 6.5 or 06:30 (30 is 06:00 on the second day)",
        "%": "Give a share, as in 0.8 or 80%",
    }
    unit = "" if "cost" in column.name or not column.unit else f" of {unit_name(column)}"
    words = example.get(column.unit, f"Give a plain number{unit}")
    return f"{words}, or leave the cell blank ({column.blank})."


def unit_name(column: Column) -> str:
    """A column's unit, to follow "in" in a message."""
    names = {"h": "hours", "t": "tonnes", "%": "shares of 1", "°": "decimal degrees"}
    return names.get(column.unit, re.sub("^per", "money per", column.unit))
