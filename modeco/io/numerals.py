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
_UNITS = {  # from each spelling to the first of its unit
    spelling.lower() if len(spelling) > 1 else spelling: spellings.split()[0]
    for spellings in _SPELLINGS.split(",")
    for spelling in spellings.split()
}
_SUFFIX = re.compile(r"(?<=[0-9])\s?([a-zA-Z%°][a-zA-Z/]{0,12}[23²³]?)\.?$")
_AMOUNT = re.compile(r"[0-9.,]+\s?([a-zA-Z]+)[.,]?")
_LIKE_A_CODE = re.compile("[0-9]+[a-zA-Z]").fullmatch
_HAS_DIGIT = re.compile("[0-9]").search
_SURELY_FINITE_DIGITS = 300  # a float holds 308
_LARGEST_WHOLE = 1e16  # from which repr uses an exponent
# By decimal mark. Group 1 is the character that groups thousands, if there is one.
_NUMBER_PATTERNS = {
    mark: re.compile(
        rf"(?=[^e]*[0-9])[+-]?"
        rf"(?:[1-9][0-9]{{0,2}}([{other} '\u2019\u202f\u2009])[0-9]{{3}}(?:\1[0-9]{{3}})*|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:e[+-]?[0-9]+)?",
        re.IGNORECASE,
    )
    for mark, other in ((".", ","), (",", "."))
}


class Reading(NamedTuple):
    """A cell split into its number, currency and unit."""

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
    text, currency, unit = _split_amount(cell)
    text = text.replace("\u2212", "-").strip()
    values = {}
    for mark, pattern in _NUMBER_PATTERNS.items():
        match = pattern.fullmatch(text)
        if match:
            ungrouped = text.replace(match[1], "") if match[1] else text
            number = float(ungrouped.replace(mark, "."))
            if math.isfinite(number):
                values[mark] = number
    return Reading(values, currency, unit)


def _split_amount(cell: str) -> tuple[str, str, str]:
    """Return the rest of a cell, its currency and its unit. It has at most one of the last two."""
    currency = _CURRENCY.search(cell)
    if currency:
        return cell[: currency.start()] + cell[currency.end() :], currency[0], ""
    suffix = _SUFFIX.search(cell)
    if suffix:
        unit = _unit(suffix[1])
        if unit:
            return cell[: suffix.start()], "", unit
    return cell, "", ""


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
    if len(cell) < _SURELY_FINITE_DIGITS and cell.isascii() and cell.replace(".", "", 1).isdigit():
        return True  # the usual case, quickly
    return cell not in BLANKS and not _LIKE_A_CODE(cell) and bool(reading(cell).values)


def why_no_number(cell: Cell, *, may_close: bool) -> str:
    """Say why a cell is no number. `may_close` tells whether an empty one would close a link."""
    text = str(cell)[:40]
    cause = f"{text!r} is not a number"
    has_only_amounts = not _AMOUNT.sub("", text).strip()
    units = [word for word in _AMOUNT.findall(text) if _unit(word)]
    if has_only_amounts and len(units) > 1:
        return f"{cause}, as it has several units; write it in one"
    if may_close and not any(map(str.isdigit, text)):
        return f"{cause}; to close the link, leave the cell empty"
    return cause


def number_text(number: float | None) -> str:
    """Format a number so that it reads back exactly, and a whole one without a decimal point."""
    if number is None:
        return ""
    if number == int(number) and abs(number) < _LARGEST_WHOLE:
        return str(int(number))
    return repr(number)
