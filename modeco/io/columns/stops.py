"""A table with a row for each stop of a delivery: its name, position, demands, times and prize."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.io.columns.clock_times import DAY, MINUTES_IN, clock_time, split_window, time_unit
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
from modeco.io.tables.sheets import CUT_OFF, Row, Sheet

# By role: the words that say it plainly, and those that do so only beside a word about time or above a time.
_WORDS = {
    "opens": ("open opens opening earliest ready", "from start begin early after min a"),
    "closes": ("close closes closing latest due deadline", "to until end late before by max b"),
    "service": ("service unload unloading dwell handling duration", "stop visit"),
    "prize": ("prize profit reward score revenue", ""),
    "demand": ("demand demands", ""),
}
_OF_TIME = {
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
_FILLERS = {*_OF_TIME, "delivery", "arrival", "at", "not", "of"}
_GLUED = {
    "readytime": "ready",
    "duedate": "due",
    "duetime": "due",
    "servicetime": "service",
    "timewindow": "window",
}
_LOADS = {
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
_OF_VISITS = {"time", "capacity", "pickup", "delivery", "backhaul", "linehaul", "penalty"}
ROLES = ("opens", "closes", "window", "service", "prize")


class Stops(NamedTuple):
    size: int
    names: tuple[str, ...]
    places: Places | None
    demands: dict[str, Floats]
    """By heading, in the order of the capacities."""
    numbers: dict[str, Floats]
    """By role. Times are minutes, unless they are bare numbers."""
    has_clock: bool
    notes: Sequence[str]


def find_stops(
    sheet: Sheet, chosen: ChosenColumns, capacity: Mapping[str, float] | float | None
) -> Stops | None:
    """Return None if the sheet has neither coordinates nor any other column of a table of stops."""
    located = find_coordinates(sheet, chosen)
    if not (listing := located or _without_coordinates(sheet, chosen, capacity)):
        return None
    places, loads = unnamed_places(located) if located else None, _load_columns(listing, capacity)
    columns = _time_and_prize_columns(listing, loads)
    roles = {f"demand {number}" if len(loads) > 1 else "demand": each for number, each in enumerate(loads, 1)}
    listing = replace(listing, columns=listing.columns | roles | columns)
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
    _doubt_unused_times(listing)
    notes = [listing.roles_line(names), *listing.passed_over([names.column] if names else [])]
    return Stops(
        len(listing.rows), tuple(names.of_rows if names else ()), places, demands, numbers, has_clock, notes
    )


def doubt_stop_columns(sheet: Sheet, chosen: ChosenColumns) -> None:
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


def _is_of_stops(listing: Listing, column: int) -> bool:
    title = heading(listing.title(column))
    cells = [row.at(column) for row in listing.rows]
    if any(map(clock_time, cells)) or _role(title.text, cells) == "window":
        return True
    says_so = _role(title.text, cells) or "demand" in title.key or (_LOADS | _OF_VISITS) & {*title.words}
    return bool(says_so) and not title.is_identifier and any(map(is_number, cells))


def _role(text: str, cells: Sequence[Cell]) -> str | None:
    title = heading(text)
    words = [_GLUED.get(word, word) for word in title.words]
    rest = [word for word in words if word not in _FILLERS] or [word for word in words if word == "duration"]
    if any(len(parts := split_window(cell)) == 2 and all(map(clock_time, parts)) for cell in cells):
        return "window"
    if not rest:
        return "window" if {"window", "tw"} & set(words) else None
    is_timed = bool(_OF_TIME & set(words) or time_unit(title.unit)) or any(map(clock_time, cells))
    for role, (plain, vague) in _WORDS.items() if len(rest) == 1 else ():
        if rest[0] in plain.split() or (is_timed and rest[0] in vague.split()):
            return role
    return None


def _without_coordinates(
    sheet: Sheet, chosen: ChosenColumns, capacity: Mapping[str, float] | float | None
) -> Listing | None:
    named = [
        *(chosen.roles[role] for role in ROLES if role in chosen.roles),
        *(capacity if isinstance(capacity, Mapping) else ()),
    ]
    for place, header in enumerate(sheet.possible_headers):
        below = sheet.rows[place + 1 : place + 20]
        for column in header.filled if len(header.filled) > 1 else ():
            title = header.name(column)
            is_known = _role(title, [row.at(column) for row in below]) or _LOADS & {*heading(title).words}
            if is_known or any(column in columns_called(header, name) for name in named):
                listing = find_listing(
                    sheet, ["known"], chosen._replace(roles={**chosen.roles, "known": title})
                )
                return listing and replace(listing, columns={}, chosen=chosen)
    return None


def _column_named(listing: Listing, name: str, flag: str) -> int:
    found = columns_called(listing.header, name) or columns_lettered(listing.sheet, name)
    if len(found) != 1 or found[0] not in listing.header.filled:
        raise listing.sheet.error(f"it needs one column called {name!r}, as {flag} says", listing.header)
    return found[0]


def _free_columns(listing: Listing, taken: Sequence[int]) -> list[int]:
    named = (*listing.chosen.ignored, *listing.chosen.roles.values())
    others = {*taken, *listing.columns.values(), *(_column_named(listing, name, "a flag") for name in named)}
    return [column for column in listing.header.filled if column not in others]


def _load_columns(listing: Listing, capacity: Mapping[str, float] | float | None) -> list[int]:
    if isinstance(capacity, Mapping):
        return [_column_named(listing, name, "--capacity") for name in capacity]
    free = _free_columns(listing, [])
    found = [column for column in free if "demand" in heading(listing.title(column)).key] or [
        column for column in free if _LOADS & {*heading(listing.title(column)).words}
    ]
    if capacity is None:
        for column in found[:1]:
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
        cells = [row.at(column) for row in listing.rows]
        role = _role(listing.title(column), cells)
        if role in ROLES and role not in chosen and columns.setdefault(role, column) != column:
            cause = f"this is a second column for {role}; choose with --{role}-column"
            raise listing.sheet.error(cause, listing.header, column)
    if "window" in columns and columns.keys() & {"opens", "closes"}:
        cause = "other columns also give time windows; drop some with --ignore-column"
        raise listing.sheet.error(cause, listing.header, columns["window"])
    return columns


def _doubt_unused_times(listing: Listing) -> None:
    for column in _free_columns(listing, []):
        if any(clock_time(row.at(column)) for row in listing.rows):
            flags = "--opens-column, --closes-column, --service-column or --ignore-column"
            warn_of_input(
                listing.sheet.error(f"its times are not used; name it with {flags}", listing.header, column)
            )


def _amounts(listing: Listing, column: int) -> Floats:
    numbers = listing.sheet.numbers(listing.rows, [column])[:, 0]
    numbers[[is_blank(row.at(column)) for row in listing.rows]] = 0
    listing.check(
        ((numbers >= 0) & (numbers < 1e15))[:, np.newaxis], [column], "a number from 0 to 1e15 is needed here"
    )
    return numbers


def _lengths_of_time(listing: Listing, column: int) -> Floats:
    cells = [row.at(column) for row in listing.rows]
    if not any(map(clock_time, cells)):
        return _amounts(listing, column) * _minutes_in_unit(listing, column)
    times = [clock_time("0:00" if is_blank(cell) or cell in ("0", 0) else cell) for cell in cells]
    is_right = np.array([[time is not None and time.day is None] for time in times])
    listing.check(is_right, [column], "hours and minutes such as 0:15 are needed here, as in other rows")
    return np.array([time.minutes for time in times if time])


def _minutes_in_unit(listing: Listing, column: int) -> float:
    title = heading(listing.title(column))
    words = [*(reading(row.at(column)).unit for row in listing.rows), title.unit]
    return MINUTES_IN[next(filter(None, map(time_unit, words)), "minutes")]


def _windows(listing: Listing) -> tuple[dict[str, Floats], bool]:
    """Return when each stop opens and closes, and whether those are times of day."""
    columns, cells = {}, dict[str, list[Cell]]()
    for side, role in enumerate(("opens", "closes")):
        if role in listing.columns:
            columns[role], cells[role] = (
                listing.columns[role],
                [row.at(listing.columns[role]) for row in listing.rows],
            )
        elif (column := listing.columns.get("window")) is not None:
            parts = [
                ["", ""] if is_blank(row.at(column)) else split_window(row.at(column)) for row in listing.rows
            ]
            listing.check(
                np.array([[len(each) == 2] for each in parts]),
                [column],
                "one window such as 08:30-12:00 is needed here",
            )
            columns[role], cells[role] = column, [each[side] for each in parts]
    times = {role: list(map(clock_time, each)) for role, each in cells.items()}
    days = [time.day for each in times.values() for time in each if time]
    first_day, numbers = min(filter(None, days), default=None), {}
    for role, column in columns.items():
        is_empty = np.array(list(map(is_blank, cells[role])))
        if days:
            is_right = [
                time is not None and (time.day is None) == (first_day is None) for time in times[role]
            ]
            form = "a date and time" if first_day else "a time such as 08:30"
            listing.check(
                (is_empty | is_right)[:, np.newaxis], [column], f"{form} is needed here, as in other cells"
            )
            values = np.array(
                [
                    time.minutes + (DAY * (time.day - first_day).days if time.day and first_day else 0)
                    if time
                    else 0.0
                    for time in times[role]
                ]
            )
        else:
            is_right = list(map(is_number, cells[role]))
            listing.check(
                (is_empty | is_right)[:, np.newaxis],
                [column],
                "a time such as 08:30, or a number, is needed here",
            )
            rows = [
                Row(row.number, [*[""] * column, cell])
                for row, cell in zip(listing.rows, cells[role], strict=True)
            ]
            values = listing.sheet.numbers(rows, [column])[:, 0] * _minutes_in_unit(listing, column)
        numbers[role] = np.where(is_empty, 0 if role == "opens" else np.inf, values)
    return numbers, bool(days)
