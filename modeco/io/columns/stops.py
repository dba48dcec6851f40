"""A table with a row for each stop of a delivery: its name, position, demands, times and prize."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.io.columns.clock_times import DAY, MINUTES_IN, ClockTime, clock_time, split_window, time_unit
from modeco.io.columns.header_search import find_listing
from modeco.io.columns.listings import (
    ChosenColumns,
    Listing,
    check_no_totals,
    columns_called,
    columns_lettered,
)
from modeco.io.columns.places import Places, find_coordinates, unnamed_places
from modeco.io.input_warnings import warn_of_input
from modeco.io.numerals import Cell, is_blank, is_number, reading
from modeco.io.tables.headings import heading
from modeco.io.tables.rows import Row
from modeco.io.tables.sheets import CUT_OFF, Sheet

# By role: the words that say it plainly, and those that do so only beside a word about time or above a time.
_ROLE_WORDS = {
    "opens": ("open opens opening earliest ready", "from start begin early after min a"),
    "closes": ("close closes closing latest due deadline", "to until end late before by max b"),
    "service": ("service unload unloading dwell handling duration", "stop visit"),
    "prize": ("prize profit reward score revenue", ""),
    "demand": ("demand demands", ""),
}
_TIME_WORDS = {
    "time",
    "times",
    "window",
    "tw",
    "timewindow",
    "date",
    "hour",
    "hours",
    "slot",
    "minutes",
    "duration",
}
_FILLERS = {*_TIME_WORDS, "delivery", "arrival", "at", "not", "of"}
_COMPOUNDS = {
    "readytime": "ready",
    "duedate": "due",
    "duetime": "due",
    "servicetime": "service",
    "timewindow": "window",
}
_LOAD_WORDS = {
    "load",
    "quantity",
    "qty",
    "weight",
    "volume",
    "parcels",
    "packages",
    "pallets",
    "boxes",
    "crates",
    "kg",
}
_VISIT_WORDS = {"time", "capacity", "pickup", "delivery", "backhaul", "linehaul", "penalty"}
ROLES = ("opens", "closes", "window", "service", "prize")
_SAMPLE_ROWS = 19  # below a possible header, that are searched for times
_AMOUNT_LIMIT = 1e15


class Stops(NamedTuple):
    size: int
    names: tuple[str, ...]
    places: Places | None
    demands: dict[str, Floats]
    """By heading, in the order of the capacities."""
    numbers: dict[str, Floats]
    """By role. Times are minutes, unless they are bare numbers."""
    has_clock: bool
    """Whether the time windows are times of day."""
    notes: Sequence[str]
    """Lines that say which columns were used for what."""


def find_stops(
    sheet: Sheet, chosen: ChosenColumns, capacity: Mapping[str, float] | float | None
) -> Stops | None:
    """Read a table of stops. Return None if the sheet has neither coordinates nor any other column of one."""
    located = find_coordinates(sheet, chosen)
    listing = located or _listing_without_coordinates(sheet, chosen, capacity)
    if listing is None:
        return None
    places = unnamed_places(located) if located else None
    loads = _load_columns(listing, capacity)
    columns = _time_and_prize_columns(listing, loads)
    listing = replace(listing, columns=listing.columns | _demand_roles(loads) | columns)
    for row in listing.rows:
        if len(row.cells) <= max(listing.columns.values(), default=0):
            raise sheet.error(CUT_OFF, row)
    demands = {listing.title(column): _amounts(listing, column) for column in loads}
    numbers, has_clock = _windows(listing)
    if "service" in columns:
        numbers["service"] = _lengths_of_time(listing, columns["service"])
    if "prize" in columns:
        numbers["prize"] = _amounts(listing, columns["prize"])
    check_no_totals(sheet, listing.rows)
    names = listing.names()
    _warn_of_unused_times(listing)
    return Stops(
        size=len(listing.rows),
        names=tuple(names.of_rows) if names else (),
        places=places,
        demands=demands,
        numbers=numbers,
        has_clock=has_clock,
        notes=listing.notes(names),
    )


def warn_of_stop_columns(sheet: Sheet, chosen: ChosenColumns) -> None:
    """Warn of demands, times and prizes in a list of places that is read only for its distances."""
    listing = find_coordinates(sheet, chosen)
    if listing is None:
        return
    titles = [repr(listing.title(column)) for column in listing.unassigned if _is_of_stops(listing, column)]
    if titles:
        warn_of_input(
            f"{sheet.path}: only its distances are read, and not {', '.join(titles):.300}; "
            "give --problem vrp for vehicle routes that use such columns, or else --ignore-column for each"
        )


def _demand_roles(columns: Sequence[int]) -> dict[str, int]:
    if len(columns) == 1:
        return {"demand": columns[0]}
    return {f"demand {number}": column for number, column in enumerate(columns, start=1)}


def _is_of_stops(listing: Listing, column: int) -> bool:
    """Tell whether a column seems to hold times, demands or prizes."""
    title = heading(listing.title(column))
    cells = listing.cells(column)
    role = _role(title.text, cells)
    if role == "window" or any(map(clock_time, cells)):
        return True
    says_so = (
        role is not None or "demand" in title.key or not (_LOAD_WORDS | _VISIT_WORDS).isdisjoint(title.words)
    )
    return says_so and not title.is_identifier and any(map(is_number, cells))


def _role(text: str, cells: Sequence[Cell]) -> str | None:
    """Return the role that a column's heading and cells suggest, if any."""
    if any(map(_is_window, cells)):
        return "window"
    title = heading(text)
    words = [_COMPOUNDS.get(word, word) for word in title.words]
    telling = [word for word in words if word not in _FILLERS]
    if not telling:
        telling = [word for word in words if word == "duration"]
    if not telling:
        return "window" if "window" in words or "tw" in words else None
    if len(telling) > 1:
        return None
    word = telling[0]
    says_time = not _TIME_WORDS.isdisjoint(words) or time_unit(title.unit) is not None
    is_timed = says_time or any(map(clock_time, cells))
    for role, (plain, vague) in _ROLE_WORDS.items():
        if word in plain.split() or (is_timed and word in vague.split()):
            return role
    return None


def _is_window(cell: Cell) -> bool:
    parts = split_window(cell)
    return len(parts) == 2 and all(map(clock_time, parts))


def _names_a_load(text: str) -> bool:
    return not _LOAD_WORDS.isdisjoint(heading(text).words)


def _listing_without_coordinates(
    sheet: Sheet, chosen: ChosenColumns, capacity: Mapping[str, float] | float | None
) -> Listing | None:
    """Find the header by any one column of a table of stops. No column has a role yet."""
    named = [chosen.roles[role] for role in ROLES if role in chosen.roles]
    if isinstance(capacity, Mapping):
        named += capacity.keys()
    title = _first_stop_heading(sheet, named)
    if title is None:
        return None
    # `find_listing` looks for roles, so the column is given a made-up one.
    listing = find_listing(sheet, ["known"], chosen._replace(roles={**chosen.roles, "known": title}))
    return replace(listing, columns={}, chosen=chosen) if listing else None


def _first_stop_heading(sheet: Sheet, named: Sequence[str]) -> str | None:
    """Return the first heading of times, demands or prizes, or of a column that the user has named."""
    for place, header in enumerate(sheet.possible_headers):
        if len(header.filled) <= 1:
            continue
        below = sheet.rows[place + 1 : place + 1 + _SAMPLE_ROWS]
        for column in header.filled:
            title = header.name(column)
            is_known = _role(title, [row.at(column) for row in below]) or _names_a_load(title)
            if is_known or any(column in columns_called(header, name) for name in named):
                return title
    return None


def _column_named(listing: Listing, name: str, flag: str) -> int:
    found = columns_called(listing.header, name) or columns_lettered(listing.sheet, name)
    if len(found) != 1 or found[0] not in listing.header.filled:
        raise listing.sheet.error(f"it needs one column called {name!r}, as {flag} says", listing.header)
    return found[0]


def _free_columns(listing: Listing, taken: Sequence[int]) -> list[int]:
    named = (*listing.chosen.ignored, *listing.chosen.roles.values())
    others = {*taken, *listing.columns.values()}
    others.update(_column_named(listing, name, "a flag") for name in named)
    return [column for column in listing.header.filled if column not in others]


def _load_columns(listing: Listing, capacity: Mapping[str, float] | float | None) -> list[int]:
    """Return the column of demands for each capacity."""
    if isinstance(capacity, Mapping):
        return [_column_named(listing, name, "--capacity") for name in capacity]
    free = _free_columns(listing, [])
    found = [column for column in free if "demand" in heading(listing.title(column)).key]
    if not found:
        found = [column for column in free if _names_a_load(listing.title(column))]
    if capacity is None:
        if found:
            column = found[0]
            cause = f"{listing.title(column)!r} limits nothing; give --capacity, or --ignore-column"
            warn_of_input(listing.sheet.error(cause, listing.header, column))
        return []
    if len(found) != 1:
        raise listing.sheet.error(
            "give --capacity COLUMN=LIMIT to say which column holds the demands", listing.header
        )
    return found


def _time_and_prize_columns(listing: Listing, taken: Sequence[int]) -> dict[str, int]:
    chosen = listing.chosen.roles
    columns = {
        role: _column_named(listing, chosen[role], f"--{role}-column") for role in ROLES if role in chosen
    }
    for column in _free_columns(listing, taken):
        role = _role(listing.title(column), listing.cells(column))
        if role not in ROLES or role in chosen:
            continue
        if role in columns:
            cause = f"this is a second column for {role}; choose with --{role}-column"
            raise listing.sheet.error(cause, listing.header, column)
        columns[role] = column
    if "window" in columns and columns.keys() & {"opens", "closes"}:
        cause = "other columns also give time windows; drop some with --ignore-column"
        raise listing.sheet.error(cause, listing.header, columns["window"])
    return columns


def _warn_of_unused_times(listing: Listing) -> None:
    for column in _free_columns(listing, []):
        if any(map(clock_time, listing.cells(column))):
            flags = "--opens-column, --closes-column, --service-column or --ignore-column"
            warn_of_input(
                listing.sheet.error(f"its times are not used; name it with {flags}", listing.header, column)
            )


def _amounts(listing: Listing, column: int) -> Floats:
    """Return a column's numbers, with 0 for a blank cell."""
    numbers = listing.sheet.numbers(listing.rows, [column])[:, 0]
    numbers[[is_blank(cell) for cell in listing.cells(column)]] = 0
    is_right = (numbers >= 0) & (numbers < _AMOUNT_LIMIT)
    listing.check_column(is_right, column, "a number from 0 to 1e15 is needed here")
    return numbers


def _lengths_of_time(listing: Listing, column: int) -> Floats:
    """Return a column's minutes, from numbers or from cells such as 0:15."""
    cells = listing.cells(column)
    if not any(map(clock_time, cells)):
        return _amounts(listing, column) * _minutes_in_unit(listing, column)
    times = [clock_time("0:00" if is_blank(cell) or cell in ("0", 0) else cell) for cell in cells]
    is_right = [time is not None and time.day is None for time in times]
    listing.check_column(is_right, column, "hours and minutes such as 0:15 are needed here, as in other rows")
    return np.array([time.minutes for time in times if time])


def _minutes_in_unit(listing: Listing, column: int) -> float:
    """Return the length of the first unit of time in a column's cells or heading, by default a minute."""
    words = [reading(cell).unit for cell in listing.cells(column)]
    words.append(heading(listing.title(column)).unit)
    units = filter(None, map(time_unit, words))
    return MINUTES_IN[next(units, "minutes")]


class _WindowSide(NamedTuple):
    """When each stop opens, or when each closes."""

    column: int
    cells: list[Cell]
    times: list[ClockTime | None]


def _windows(listing: Listing) -> tuple[dict[str, Floats], bool]:
    """Return when each stop opens and closes, and whether those are times of day."""
    sides = _window_sides(listing)
    times = [time for side in sides.values() for time in side.times if time]
    first_day = min((time.day for time in times if time.day), default=None)
    numbers = {}
    for role, side in sides.items():
        values = _minutes_of_times(listing, side, first_day) if times else _minutes_of_numbers(listing, side)
        is_empty = [is_blank(cell) for cell in side.cells]
        unlimited = 0 if role == "opens" else np.inf
        numbers[role] = np.where(is_empty, unlimited, values)
    return numbers, bool(times)


def _window_sides(listing: Listing) -> dict[str, _WindowSide]:
    """Return the sides that the table has, from their own columns or from one of whole windows."""
    sides = {}
    for part, role in enumerate(("opens", "closes")):
        if role in listing.columns:
            column = listing.columns[role]
            cells = listing.cells(column)
        elif "window" in listing.columns:
            column = listing.columns["window"]
            cells = [window[part] for window in _split_windows(listing, column)]
        else:
            continue
        sides[role] = _WindowSide(column, cells, list(map(clock_time, cells)))
    return sides


def _split_windows(listing: Listing, column: int) -> list[list[str]]:
    windows = [["", ""] if is_blank(cell) else split_window(cell) for cell in listing.cells(column)]
    is_right = [len(window) == 2 for window in windows]
    listing.check_column(is_right, column, "one window such as 08:30-12:00 is needed here")
    return windows


def _minutes_of_times(listing: Listing, side: _WindowSide, first_day: date | None) -> Floats:
    """Return the minutes since the first day's midnight. Either all times have a date, or none has."""
    has_dates = first_day is not None
    is_right = [
        is_blank(cell) or (time is not None and (time.day is not None) == has_dates)
        for cell, time in zip(side.cells, side.times, strict=True)
    ]
    form = "a date and time" if has_dates else "a time such as 08:30"
    listing.check_column(is_right, side.column, f"{form} is needed here, as in other cells")
    minutes = np.zeros(len(side.times))
    for row, time in enumerate(side.times):
        if time:
            days = (time.day - first_day).days if time.day and first_day else 0
            minutes[row] = time.minutes + DAY * days
    return minutes


def _minutes_of_numbers(listing: Listing, side: _WindowSide) -> Floats:
    is_right = [is_blank(cell) or is_number(cell) for cell in side.cells]
    listing.check_column(is_right, side.column, "a time such as 08:30, or a number, is needed here")
    # A cell may be half of a window. It is put where the window was, so that an error names that place.
    padding = [""] * side.column
    rows = [Row(row.number, [*padding, cell]) for row, cell in zip(listing.rows, side.cells, strict=True)]
    return listing.sheet.numbers(rows, [side.column])[:, 0] * _minutes_in_unit(listing, side.column)
