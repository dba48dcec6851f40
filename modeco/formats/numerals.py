"""Parsing and formatting numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import math
import re

Cell = str | float

MARKS = {"point": ".", "comma": ","}
_CURRENCY = re.compile(r"[$€£¥₹₩₺₽]|\b(?:CHF|EUR|USD|GBP|kr\.?|zł|Kč)(?!\w)")
_INFINITE = ("", "inf", "+inf", "infinity", "+infinity", "∞")
_NUMBER_PATTERNS = {
    mark: re.compile(
        rf"(?=[^e]*[0-9])[+-]?"
        rf"(?:[1-9][0-9]{{0,2}}([{other} '\u2019\u202f\u2009])[0-9]{{3}}(?:\1[0-9]{{3}})*|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:e[+-]?[0-9]+)?",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}


def values_by_mark(cell: Cell) -> dict[str, float]:
    """Return a cell's value under each decimal mark that makes it a number. An empty cell is infinite."""
    if not isinstance(cell, str):
        return dict.fromkeys(_NUMBER_PATTERNS, cell)
    if cell.lower() in _INFINITE:
        return dict.fromkeys(_NUMBER_PATTERNS, math.inf)
    text = _CURRENCY.sub("", cell, count=1).replace("\u2212", "-").strip()
    found: dict[str, float] = {}
    for mark, pattern in _NUMBER_PATTERNS.items():
        if match := pattern.fullmatch(text):
            number = float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))
            found |= {mark: number} if math.isfinite(number) else {}
    return found


def currency(cell: Cell) -> str | None:
    """Return the currency symbol or code in a cell, if it has one."""
    return match[0] if isinstance(cell, str) and (match := _CURRENCY.search(cell)) else None


def is_number(cell: Cell) -> bool:
    return cell != "" and bool(values_by_mark(cell))


def number_text(number: float | None) -> str:
    """Format a number so that it reads back exactly, and a whole one without a decimal point."""
    if number is None:
        return ""
    return str(int(number)) if number == int(number) and abs(number) < 1e16 else repr(number)
