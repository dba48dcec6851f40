"""Numbers as spreadsheets spell them, with either decimal mark."""

import math
import re

Cell = str | float

MARKS = {"point": ".", "comma": ","}
_CURRENCY = re.compile(r"[$€£¥₹₩₺₽]|\b(?:CHF|EUR|USD|GBP|kr\.?|zł|Kč)(?!\w)")
_INFINITE = ("", "inf", "+inf", "infinity", "+infinity", "∞")
_SPELLINGS = {
    mark: re.compile(
        rf"(?=[^e]*[0-9])[+-]?"
        rf"(?:[1-9][0-9]{{0,2}}([{other} '\u2019\u202f\u2009])[0-9]{{3}}(?:\1[0-9]{{3}})*|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:e[+-]?[0-9]+)?",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}


def readings(cell: Cell) -> dict[str, float]:
    """Return a cell's value under each decimal mark that makes it a number. An empty one is infinite."""
    if not isinstance(cell, str):
        return dict.fromkeys(_SPELLINGS, cell)
    if cell.lower() in _INFINITE:
        return dict.fromkeys(_SPELLINGS, math.inf)
    text = _CURRENCY.sub("", cell, count=1).replace("\u2212", "-").strip()
    found: dict[str, float] = {}
    for mark, spelling in _SPELLINGS.items():
        if match := spelling.fullmatch(text):
            number = float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))
            found |= {mark: number} if math.isfinite(number) else {}
    return found


def currency(cell: Cell) -> str | None:
    return match[0] if isinstance(cell, str) and (match := _CURRENCY.search(cell)) else None


def is_number(cell: Cell) -> bool:
    return cell != "" and bool(readings(cell))


def number_text(number: float | None) -> str:
    """Spell a number so that it reads back exactly, and a whole one without a decimal point."""
    if number is None:
        return ""
    return str(int(number)) if number == int(number) and abs(number) < 1e16 else repr(number)
