"""Parsing and formatting numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import math
import re
from typing import NamedTuple

Cell = str | float

MARKS = {"point": ".", "comma": ","}
_CURRENCY = re.compile(r"[$€£¥₹₩₺₽]|\b(?:CHF|EUR|USD|GBP|kr\.?|zł|Kč)(?!\w)")
BLANKS = frozenset(["", "NA", "nan", "NaN", "NAN", "<NA>"])  # as R, NumPy and pandas write a missing value
_INFINITE = ("inf", "+inf", "infinity", "+infinity", "∞")
# Each unit's spellings. A single letter counts only in the case given here, so that 3M is a name.
_SPELLINGS = (
    "mm, cm, m meter meters metre metres, km kms kilometer kilometers kilometre kilometres, mi mile miles, "
    "ft foot feet, yd yard yards, nmi, inch inches, ms, s sec secs second seconds sek, "
    "min mins minute minutes minuten, h hr hrs hour hours std, days day, weeks week, months month, "
    "years year yr yrs, mg, g gram grams, kg kgs kilo kilos kilogram kilograms, t tonne tonnes, tons ton, "
    "lb lbs, oz, ml, l L litre litres liter liters, gal gallon gallons, m² m2, m³ m3, Wh, kWh, MWh, kW, MW, "
    "kJ, MJ, kcal, kB, MB, GB, TB, km/h kph, mph, pcs pc piece pieces, units unit, points point pts, "
    "euros euro, dollars dollar, cents cent ct, %, ° deg degree degrees"
)
_UNITS = {
    spelling.lower() if len(spelling) > 1 else spelling: spellings.split()[0]
    for spellings in _SPELLINGS.split(",")
    for spelling in spellings.split()
}
_SUFFIX = re.compile(r"(?<=[0-9])\s?([a-zA-Z%°][a-zA-Z/]{0,12}[23²³]?)\.?$")
_AMOUNT = re.compile(r"[0-9.,]+\s?([a-zA-Z]+)[.,]?")
_LIKE_A_CODE = re.compile("[0-9]+[a-zA-Z]").fullmatch
_HAS_DIGIT = re.compile("[0-9]").search
_NUMBER_PATTERNS = {
    mark: re.compile(
        rf"(?=[^e]*[0-9])[+-]?"
        rf"(?:[1-9][0-9]{{0,2}}([{other} '\u2019\u202f\u2009])[0-9]{{3}}(?:\1[0-9]{{3}})*|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:e[+-]?[0-9]+)?",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}


class Reading(NamedTuple):
    values: dict[str, float]
    """The cell's value under each decimal mark that makes it a number."""
    currency: str = ""
    unit: str = ""
    """In one spelling, so that "1 min" and "9 mins" have the same."""


def reading(cell: Cell) -> Reading:
    """Split a cell into its number, currency and unit. A blank cell is infinite."""
    if not isinstance(cell, str):
        return Reading(dict.fromkeys(_NUMBER_PATTERNS, cell))
    if not _HAS_DIGIT(cell):
        is_infinite = cell in BLANKS or cell.lower() in _INFINITE
        return Reading(dict.fromkeys(_NUMBER_PATTERNS, math.inf) if is_infinite else {})
    text, currency, unit = cell, "", ""
    if sign := _CURRENCY.search(cell):
        text, currency = cell[: sign.start()] + cell[sign.end() :], sign[0]
    elif (suffix := _SUFFIX.search(cell)) and (unit := _unit(suffix[1])):
        text = cell[: suffix.start()]
    text = text.replace("\u2212", "-").strip()
    found: dict[str, float] = {}
    for mark, pattern in _NUMBER_PATTERNS.items():
        if match := pattern.fullmatch(text):
            number = float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))
            found |= {mark: number} if math.isfinite(number) else {}
    return Reading(found, currency, unit)


def _unit(word: str) -> str:
    return _UNITS.get(word.lower() if len(word) > 1 else word, "")


def values_by_mark(cell: Cell) -> dict[str, float]:
    """Return a cell's value under each decimal mark that makes it a number. A blank cell is infinite."""
    return reading(cell).values


def is_blank(cell: Cell) -> bool:
    """Tell whether a cell is empty, or says that its value is missing."""
    return cell in BLANKS


def is_number(cell: Cell) -> bool:
    """Tell whether a cell looks like a number. 1g does not, though it has a value where one is needed."""
    if not isinstance(cell, str):
        return True
    if len(cell) < 300 and cell.isascii() and cell.replace(".", "", 1).isdigit():  # the usual case, quickly
        return True
    return cell not in BLANKS and not _LIKE_A_CODE(cell) and bool(reading(cell).values)


def fault(cell: Cell, *, may_close: bool) -> str:
    """Say why a cell is no number. `may_close` tells whether an empty one would close a link."""
    cause = f"{(text := str(cell)[:40])!r} is not a number"
    if not _AMOUNT.sub("", text).strip() and sum(bool(_unit(word)) for word in _AMOUNT.findall(text)) > 1:
        return f"{cause}, as it has several units; write it in one"
    return (
        f"{cause}; to close the link, leave the cell empty"
        if may_close and not any(map(str.isdigit, text))
        else cause
    )


def number_text(number: float | None) -> str:
    """Format a number so that it reads back exactly, and a whole one without a decimal point."""
    if number is None:
        return ""
    return str(int(number)) if number == int(number) and abs(number) < 1e16 else repr(number)
