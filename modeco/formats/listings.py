"""Sheets with a header and a row for each place, link or item."""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from modeco.core.arrays import Floats
from modeco.formats.numerals import is_number
from modeco.formats.sheets import Row, Sheet

Roles = Mapping[str, Collection[str]]
"""Maps each column that a reader looks for, such as "from", to the headings that it may have."""

_NAME_HEADINGS = ("name", "place", "city", "stop", "site", "location", "address", "item", "label")
_IDENTIFIER = re.compile(
    r"(.*[ _])?(id|no|nr|number|code|postcode|zip|sku|index)\.?|#|unnamed.*", re.IGNORECASE
)
_LIKE_A_NUMBER = re.compile(r"[-+(]?[0-9]|=|the date or time |merged in ")
_TOTAL = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme|suma|average|mean)\b\W*", re.IGNORECASE
)
_MOST_TITLES = 30


def is_label_heading(heading: str) -> bool:
    """Tell whether a heading marks its column as names or identifiers."""
    return heading.casefold() in _NAME_HEADINGS or bool(_IDENTIFIER.fullmatch(heading))


@dataclass(frozen=True)
class Listing:
    """A sheet's header and data rows, with the columns that a reader looks for."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[str, int]
    """The column of each role."""

    def _unassigned(self) -> list[int]:
        """Return the columns that have a heading but no role."""
        return [column for column in self.header.filled if column not in self.columns.values()]

    def _is_label(self, column: int) -> bool:
        """Tell whether a column holds names or identifiers."""
        return column < self.sheet.index_width or is_label_heading(self.header.name(column))

    def _is_text(self, column: int) -> bool:
        """Tell whether at least half of a column's filled cells are text.

        Cells such as "5 min" count as numbers, so that their column is refused rather than silently skipped.
        """
        cells = [row.at(column) for row in self.rows if row.at(column) != ""]
        numbers = [cell for cell in cells if is_number(cell) or _LIKE_A_NUMBER.match(str(cell))]
        return 2 * len(numbers) <= len(cells)

    def objectives(self, chosen: Sequence[str] | None) -> list[int]:
        """Return the chosen columns, or by default all numeric ones that have no role and are not labels."""
        known = {self.header.name(column).casefold(): column for column in self._unassigned()}
        if unknown := [name for name in chosen or () if name.casefold() not in known]:
            raise self.sheet.error(f"no further column is called {unknown[0]!r}", self.header)
        if chosen:
            return [known[name.casefold()] for name in chosen]
        columns = [column for column in self._unassigned() if not self._is_label(column)]
        for column in filter(self._is_text, columns):
            if any(is_number(row.at(column)) for row in self.rows):
                cause = "this column is mostly text, so it is no objective; --column chooses them"
                logging.getLogger("modeco").warning("%s.", self.sheet.error(cause, self.header, column))
        return [column for column in columns if not self._is_text(column)]

    def names(self, taken: Collection[int] = ()) -> list[str] | None:
        """Return the rows' names, from the likeliest column in which they all differ."""
        free = [column for column in self._unassigned() if column not in taken]
        headed = [
            column
            for name in _NAME_HEADINGS
            for column in free
            if self.header.name(column).casefold() == name
        ]
        first = [0] if 0 not in (*taken, *self.columns.values()) else []
        index = [
            column for column in [*free, *filter(self._is_text, first)] if column < self.sheet.index_width
        ]
        others = [*index, *filter(self._is_text, free), *filter(self._is_label, free), *first]
        columns = [column for column in headed + others if any(row.at(column) != "" for row in self.rows)]
        for column in columns:
            if len({row.name(column).casefold() for row in self.rows} - {""}) == len(self.rows):
                return [row.name(column) for row in self.rows]
        # No column has distinct names. If one is meant to hold names, `distinct_names` reports why not.
        meant = [column for column in columns if column in headed or (column == 0 and self._is_text(0))]
        return list(distinct_names(self.sheet, [(row, meant[0]) for row in self.rows])) if meant else None

    def finite(self, columns: Sequence[int]) -> Floats:
        """Return the numbers in these columns, which must all be finite."""
        numbers = self.sheet.numbers(self.rows, columns)
        self.check(np.isfinite(numbers), columns, "a finite number is needed here")
        return numbers

    def check(self, is_right: np.ndarray, columns: Sequence[int], cause: str) -> None:
        """Raise InputError at the first cell where `is_right` is false."""
        for row, column in np.argwhere(~is_right)[:1].tolist():
            raise self.sheet.error(cause, self.rows[row], columns[column])


def find_listing(sheet: Sheet, required: Roles, optional: Roles | None = None) -> Listing | None:
    """Find a header with a column for each required role, or return None."""
    for place, header in enumerate(sheet.rows[:_MOST_TITLES]):
        columns = {
            role: _columns_headed(header, headings)
            for role, headings in {**required, **(optional or {})}.items()
        }
        if not all(columns[role] for role in required):
            continue
        rows = _without_notes(sheet.rows[place + 1 :])
        # A matrix whose places are called x and y, or u and v, must not be taken for a listing.
        is_matrix = {header.name(columns[role][0]) for role in required} <= {row.name(0) for row in rows}
        if rows and not is_matrix:
            chosen = {
                role: _column_for_role(sheet, header, role, found) for role, found in columns.items() if found
            }
            shift = int(_has_row_numbers(header, rows))
            header = Row(header.number, [*[""] * shift, *header.cells])
            _check_headed(sheet, header, rows)
            return Listing(sheet, header, rows, {role: column + shift for role, column in chosen.items()})
    return None


def _columns_headed(header: Row, headings: Collection[str]) -> list[int]:
    """Return the columns that have one of these headings."""
    return [
        column
        for column in header.filled
        if _heading(header, column) in headings or header.name(column).casefold() in headings
    ]


def _column_for_role(sheet: Sheet, header: Row, role: str, columns: list[int]) -> int:
    """Return the one column for a role. A heading that is the role's name takes precedence over synonyms."""
    columns = [column for column in columns if _heading(header, column) == role] or columns
    if len(columns) > 1:
        raise sheet.error(f"this is a second column for {role}", header, columns[1])
    return columns[0]


def _has_row_numbers(header: Row, rows: Sequence[Row]) -> bool:
    """Detect a first column of row numbers with no heading, as R writes it."""
    return all(
        len(row.cells) > len(header.cells) and row.name(0) == str(number)
        for number, row in enumerate(rows, start=1)
    )


def _heading(header: Row, column: int) -> str:
    """Return a heading in lower case, without a unit such as that in "x (km)"."""
    return re.sub(r"\s*[(\[].*|[.:]$", "", header.name(column)).casefold()


def _without_notes(rows: Sequence[Row]) -> list[Row]:
    """Drop comments, and notes below the table: those such as "Source: ...", or short ones after a gap."""
    rows = [row for row in rows if not (len(row.filled) == 1 and row.name(row.filled[0]).startswith("#"))]
    while rows and _is_note(rows[-1]):
        rows.pop()
    end = len(rows)
    while end and len(rows[end - 1].filled) == 1:
        end -= 1
    return rows[:end] if end < len(rows) and follows_gap(rows[: end + 1]) else rows


def _is_note(row: Row) -> bool:
    return bool(re.search(r":( |$)", row.name(row.filled[0]))) and not any(map(is_number, row.cells))


def follows_gap(rows: Sequence[Row]) -> bool:
    """Tell whether more blank rows precede the last row than separate the closest two of the others."""
    gaps = [second.number - first.number for first, second in pairwise(rows)]
    return bool(gaps) and gaps[-1] > min(gaps[:-1], default=1)


def _check_headed(sheet: Sheet, header: Row, rows: Sequence[Row]) -> None:
    """Refuse a number under no heading. An unquoted comma causes one, by shifting the rest of its row."""
    for row in rows:
        for column in row.filled:
            if column and header.at(column) == "" and is_number(row.at(column)):
                raise sheet.error("this number is under no heading", row, column)


def distinct_names(sheet: Sheet, cells: Sequence[tuple[Row, int]]) -> tuple[str, ...]:
    """Return the names in these cells, which must differ in more than their case."""
    seen: dict[str, tuple[Row, int]] = {}
    for row, column in cells:
        if not (name := row.name(column)):
            raise sheet.error("a name is needed here", row, column)
        if (first := seen.setdefault(name.casefold(), (row, column))) != (row, column):
            raise sheet.error(f"{name!r} is also in cell {sheet.cell(*first)}", row, column)
    return tuple(row.name(column) for row, column in cells)


def check_no_totals(sheet: Sheet, rows: Sequence[Row], numbers: Floats | None = None) -> None:
    """Refuse a first or last row that is called a total, or whose `numbers` are the sums of the others."""
    for place in (0, -1):
        names = [rows[place].name(column) for column in rows[place].filled]
        is_total = any(map(_TOTAL.fullmatch, names))
        if numbers is not None and (
            any(map(_TOTAL.match, names)) or (len(rows) > 4 and numbers.shape[1] > 1)
        ):
            others = np.delete(numbers, place, axis=0)
            sums = others.sum(axis=0, where=np.isfinite(others))
            is_total |= bool(sums.all() and np.allclose(sums, numbers[place], rtol=1e-4, atol=0))
        if is_total:
            raise sheet.error("this looks like a row of totals; remove it", rows[place])
