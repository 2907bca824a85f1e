"""ASCII in place of our symbols, for output whose encoding lacks some of them."""

from functools import cache

# fmt: off
_ASCII = {
    "→": "->", "←": "<-", "±": "+/-", "×": "x", "·": "*", "−": "-", "–": "-", "—": "--",
    "≤": "<=", "≥": ">=", "≈": "~", "…": "...", "∞": "inf", "₂": "2", "°": "deg", "ε": "epsilon",
    "‘": "'", "’": "'", "“": '"', "”": '"', "•": "*", "─": "-", "━": "-", "│": "|",
}
# fmt: on
_TRANSLATION = str.maketrans(_ASCII)


@cache
def has_symbols(encoding: str | None) -> bool:
    try:
        "".join(_ASCII).encode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        return False
    return True


def legible(text: str, encoding: str | None) -> str:
    """Text that this encoding can hold. A letter that it lacks is escaped, so names stay apart.

    Even the symbols that it has are replaced: a pipe's reader seldom uses the same code page.
    """
    if encoding is None or text.isascii():
        return text
    if not has_symbols(encoding):
        text = text.translate(_TRANSLATION)
    return text.encode(encoding, "backslashreplace").decode(encoding)
