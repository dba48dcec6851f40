"""Times of day and lengths of time, as people type them and as spreadsheets and data frames hold them."""

import math
import re
from datetime import date
from typing import NamedTuple

from modeco.io.numerals import Cell
from modeco.io.tables.durations import Minutes

MINUTES_IN = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
DAY = 24 * 60
_SPELLINGS = {
    "seconds": ("s", "sec", "secs", "second", "seconds"),
    "minutes": ("min", "mins", "minute", "minutes"),
    "hours": ("h", "hr", "hrs", "hour", "hours"),
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}
_TIME = (
    r"(?:(?P<date>[0-9]{4}-[0-9]{2}-[0-9]{2})[ T]|(?P<days>[0-9]{1,3}) days?,? )?(?P<hours>[0-9]{1,3})"
    r"(?:[:h](?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9](?:\.[0-9]+)?))?)? ?(?:(?P<half>[ap])\.?m\.?)?"
)
_ONE_TIME = re.compile(rf"(?:the date or time )?{_TIME}", re.IGNORECASE)  # as a workbook's cell is described
_BETWEEN = re.compile(r"\s*[\u2013\u2014]\s*|\s+(?:-|to)\s+|(?<![0-9]{4})(?<!-[0-9]{2})-", re.IGNORECASE)
_EXCEL_FIRST_YEAR = 1900
_EXCEL_START = date(1899, 12, 31)  # 26:00 is stored as two o'clock on the next day


class ClockTime(NamedTuple):
    minutes: float
    """Since midnight. They may go on past the end of the day."""
    day: date | None


def clock_time(cell: Cell) -> ClockTime | None:
    """Read 08:30, 8h30, 8:30 pm, 26:00 or 2026-03-01 08:30:00. Return None for anything else."""
    if isinstance(cell, Minutes):
        return ClockTime(float(cell), None)
    match = _ONE_TIME.fullmatch(cell) if isinstance(cell, str) else None
    if not match or not (match["minutes"] or match["half"]):
        return None
    hours = int(match["hours"])
    if match["half"]:
        if not 1 <= hours <= 12:
            return None
        hours %= 12
        if match["half"].lower() == "p":
            hours += 12
    minutes = (
        DAY * int(match["days"] or 0)
        + 60 * hours
        + int(match["minutes"] or 0)
        + float(match["seconds"] or 0) / 60
    )
    try:
        day = date.fromisoformat(match["date"]) if match["date"] else None
    except ValueError:
        return None
    if day and day.year == _EXCEL_FIRST_YEAR:
        return ClockTime(minutes + DAY * (day - _EXCEL_START).days, None)
    return ClockTime(minutes, day)


def split_window(cell: Cell) -> list[str]:
    """Return the parts of a cell such as 08:30-12:00."""
    return _BETWEEN.split(cell) if isinstance(cell, str) else [str(cell)]


def time_unit(word: str) -> str | None:
    """Return seconds, minutes or hours for any of their spellings."""
    return _UNITS.get(word.casefold())


def clock_text(minutes: float) -> str:
    """Format to the nearest minute. The hours go on past 24."""
    hours, rest = divmod(math.floor(minutes + 0.5), 60)
    return f"{hours:02}:{rest:02}"
