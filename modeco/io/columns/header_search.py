"""Finding a sheet's header, and in it the column for each role that a reader needs."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import count, islice, product

from modeco.io.columns.listings import (
    ChosenColumns,
    Listing,
    columns_called,
    columns_lettered,
    counts_up,
    follows_gap,
)
from modeco.io.input_warnings import warn_of_input
from modeco.io.numerals import Cell, is_blank, is_number, values_by_mark
from modeco.io.tables.headings import Heading, heading
from modeco.io.tables.rows import MOST_TITLES, Row, tidy_name
from modeco.io.tables.sheets import Sheet

_MOST_COMBINATIONS = 1000  # of candidate columns, that are compared

Candidates = dict[str, list[int]]
"""The columns that may have each role."""


def find_listing(
    sheet: Sheet,
    roles: Sequence[str],
    chosen: ChosenColumns,
    *,
    optional: Sequence[str] = (),
    is_plain: bool = False,
) -> Listing | None:
    """Find a header with a column for each role, or return None.

    A role's column is the one that the user has named, or else one whose heading suggests it. With
    `is_plain`, only a usual word such as "from" does, and not "start" or "from_id".
    """
    all_roles = (*roles, *optional)
    lettered = {role: columns_lettered(sheet, chosen.roles.get(role, "")) for role in all_roles}
    are_letters = all(lettered[role] for role in roles)
    are_named = all(role in chosen.roles for role in roles)
    for place, header in enumerate(sheet.possible_headers):
        if are_letters and any(map(is_number, header.cells)):  # such as a link between places called A and B
            break
        found = {role: _candidates(header, role, chosen, is_plain and role in roles) for role in all_roles}
        required = [found[role] for role in roles]
        if not all(required):
            continue
        rows = _without_notes(sheet.rows[place + 1 :])
        if rows and not _is_matrix(header, rows, required, are_named):
            return _build_listing(sheet, header, rows, found, chosen)
    if are_letters:
        columns = {role: matches[0] for role, matches in lettered.items() if matches}
        return listing_by_position(sheet, columns, chosen)
    return None


def listing_by_position(sheet: Sheet, columns: Mapping[str, int], chosen: ChosenColumns) -> Listing | None:
    """Read the rows from the first that has a number. If no header is above, the letters are the headings."""
    starts = (
        place
        for place, row in enumerate(sheet.rows)
        if len(row.filled) > 1 and any(map(is_number, row.cells))
    )
    start = next(starts, None)
    if start is None:
        return None
    rows = _without_notes(sheet.rows[start:])
    if not rows:
        return None
    width = max(len(row.cells) for row in rows)
    if max(columns.values()) >= width:
        return None
    if start and len(sheet.rows[start - 1].filled) >= max(2, width - 1):
        header = sheet.rows[start - 1]
    else:
        header = Row(rows[0].number, [sheet.column_letters(column) for column in range(width)])
    return _build_listing(sheet, header, rows, {role: [column] for role, column in columns.items()}, chosen)


def _candidates(header: Row, role: str, chosen: ChosenColumns, is_plain: bool) -> list[int]:
    if role in chosen.roles:
        return columns_called(header, chosen.roles[role])
    named = (*chosen.roles.values(), *chosen.objectives, *chosen.ignored)
    taken = {column for name in named for column in columns_called(header, name)}
    columns = []
    for column, cell in enumerate(header.cells):
        title = _heading_with_role(cell)
        if title is None or title.role != role or column in taken:
            continue
        locates_an_end = title.axis and title.is_of_an_end  # such as from_lat
        if not locates_an_end and (title.is_plain or not is_plain):
            columns.append(column)
    return columns


@lru_cache(2**13)  # a matrix's first rows are searched for every role
def _heading_with_role(cell: Cell) -> Heading | None:
    if not isinstance(cell, str) or is_number(cell):
        return None
    title = heading(tidy_name(cell))
    return title if title.role else None


def _is_matrix(header: Row, rows: Sequence[Row], found: Sequence[Sequence[int]], are_named: bool) -> bool:
    """Detect a matrix that looks like a listing, as its places are called x and y, or Stop 1 and Stop 2."""
    if abs(len(rows) - len(header.cells)) > MOST_TITLES:
        return False
    labels = {row.name(0) for row in rows}
    if all(any(header.name(column) in labels for column in columns) for columns in found):
        return True
    if are_named or all(heading(header.name(columns[0])).is_plain for columns in found):
        return False
    return _has_numbered_headings(header, rows, found[-1][0]) or _has_empty_diagonal(header, rows)


def _has_numbered_headings(header: Row, rows: Sequence[Row], example: int) -> bool:
    """Tell whether a nearly square table's headings differ from column `example` only in their last word."""
    stems = [heading(header.name(column)).words[:-1] for column in range(len(header.cells))]
    if len(rows) > len(stems) + 2:
        return False
    stem = stems[example]
    return bool(stem) and stems.count(stem) >= max(3, len(stems) - 1)


def _has_empty_diagonal(header: Row, rows: Sequence[Row]) -> bool:
    if len(rows) != len(header.cells):
        return False
    diagonal = (row.at(place) for place, row in enumerate(rows))
    return all(is_blank(cell) or values_by_mark(cell).get(".") == 0 for cell in diagonal)


def _build_listing(
    sheet: Sheet, header: Row, rows: list[Row], found: Candidates, chosen: ChosenColumns
) -> Listing:
    if _has_row_numbers(header, rows):
        header = Row(header.number, ["", *header.cells])
        found = {role: [column + 1 for column in columns] for role, columns in found.items()}
    for role in found.keys() & chosen.roles.keys():
        found[role] = found[role] or columns_lettered(sheet, chosen.roles[role])
        if not found[role]:
            raise sheet.error(f"no column is called {chosen.roles[role]!r}, as --{role}-column says", header)
    _check_headed(sheet, header, rows)
    _warn_of_split_headings(sheet, header, rows)
    found = {role: _plausible(header, rows, columns) for role, columns in found.items() if columns}
    return Listing(
        sheet=sheet, header=header, rows=rows, columns=_best_columns(sheet, header, found), chosen=chosen
    )


def _plausible(header: Row, rows: Sequence[Row], columns: list[int]) -> list[int]:
    """Of several columns for a role, drop R's row numbers, called X, and names that merge different codes."""
    if len(columns) == 1:
        return columns
    if columns[0] == 0 and header.name(0) == "X" and counts_up(rows, 0):
        return columns[1:]
    distinct = {column: len({row.name(column).casefold() for row in rows}) for column in columns}
    return [
        column
        for column in columns
        if not heading(header.name(column)).says_name or distinct[column] == max(distinct.values())
    ]


def _best_columns(sheet: Sheet, header: Row, found: Candidates) -> dict[str, int]:
    """Prefer a role's own name to a synonym, that to a longer heading, and headings that match each other."""

    def merit(columns: Sequence[int]) -> tuple[int, ...]:
        titles: list[Heading] = [heading(header.name(column)) for column in columns]
        return (
            sum(title.key == role for title, role in zip(titles, found, strict=True)),
            sum(title.is_plain for title in titles),
            -len({title.qualifiers for title in titles}),
            sum(title.says_name for title in titles),
        )

    best, *others = sorted(islice(product(*found.values()), _MOST_COMBINATIONS), key=merit, reverse=True)
    if others and merit(others[0]) == merit(best):
        for role, column, rival in zip(found, best, others[0], strict=True):
            if rival != column:
                advice = f"; choose with --{role}-column" if heading(header.name(rival)).role == role else ""
                raise sheet.error(f"this is a second column for {role}{advice}", header, rival)
    if len(set(best)) < len(best):
        raise sheet.error(f"one column cannot be both {' and '.join(found)}", header, best[0])
    return dict(zip(found, best, strict=True))


def _has_row_numbers(header: Row, rows: Sequence[Row]) -> bool:
    """Detect a first column of row numbers with no heading, as R writes it, and pandas with spaces."""
    width = len(header.cells)
    first = 0 if rows[0].name(0) == "0" else 1
    for number, row in enumerate(rows, start=first):
        if len(row.cells) <= width or row.name(0) != str(number):
            return False
    return any(row.at(width) != "" for row in rows)


def _without_notes(rows: Sequence[Row]) -> list[Row]:
    """Drop comments, and notes below the table: those such as "Source: ...", or short ones after a gap."""
    # A full row is no comment, and is much quicker to tell.
    rows = [row for row in rows if (len(row.cells) > 1 and all(row.cells)) or not _is_comment(row)]
    while rows and _is_note(rows[-1]):
        rows.pop()
    end = len(rows)
    while end and len(rows[end - 1].filled) == 1:
        end -= 1
    return rows[:end] if end < len(rows) and follows_gap(rows[: end + 1]) else rows


def _is_comment(row: Row) -> bool:
    filled = row.filled
    return len(filled) == 1 and row.name(filled[0]).startswith("#")


def _is_note(row: Row) -> bool:
    return bool(re.search(r":( |$)", row.name(row.filled[0]))) and not any(map(is_number, row.cells))


def _warn_of_split_headings(sheet: Sheet, header: Row, rows: Sequence[Row]) -> None:
    """Warn of a heading such as Stop No. among spaces, which puts each later one above the wrong column."""
    if sheet.is_spaced and all(len(row.cells) < len(header.cells) for row in rows):
        cause = (
            "it has more headings than any row has cells, so they may be above the wrong columns; "
            "put a heading of several words in quotation marks"
        )
        warn_of_input(sheet.error(cause, header))


def _check_headed(sheet: Sheet, header: Row, rows: Sequence[Row]) -> None:
    """Refuse a number under no heading. An unquoted comma causes one, by shifting the rest of its row."""
    headed_width = next(column for column in count(1) if header.at(column) == "")
    for row in rows:
        if len(row.cells) <= headed_width:
            continue
        for column in row.filled:
            if column and header.at(column) == "" and is_number(row.at(column)):
                raise sheet.error("this number is under no heading", row, column)
