"""Sheets with a header and a row for each place, link or item."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from modeco.arrays import Floats
from modeco.io.numerals import is_number
from modeco.io.sheets import Row, Sheet

Roles = Mapping[str, Collection[str]]
"""For each column that a reader knows, the headings that it may have."""

NAMES = (
    "name",
    "place",
    "city",
    "stop",
    "site",
    "location",
    "address",
    "item",
    "label",
    "id",
    "no",
    "nr",
    "number",
    "index",
)
_MOST_TITLES = 30
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme|suma)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Listing:
    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[str, int]
    """By role."""

    def others(self) -> list[int]:
        """Return the columns that have no role and are not the rows' names or numbers."""
        taken = self.columns.values()
        return [
            column
            for column in self.header.filled
            if column not in taken and _heading(self.header, column) not in NAMES
        ]

    def numeric(self) -> list[int]:
        """Of those, return the ones with a number in them. The rest are remarks."""
        return [column for column in self.others() if any(is_number(row.at(column)) for row in self.rows)]

    def names(self) -> list[str] | None:
        """Return the rows' names: those headed so, or the first column of text, or one with no heading."""
        free = [column for column in self.header.filled if column not in self.columns.values()]
        headed = [column for name in NAMES for column in free if _heading(self.header, column) == name]
        texts = [
            column
            for column in self.others()
            if all(row.at(column) != "" and not is_number(row.at(column)) for row in self.rows)
        ]
        unheaded = [0] if self.header.at(0) == "" and self.rows[0].at(0) != "" else []
        columns = headed + texts + unheaded
        return list(distinct_names(self.sheet, [(row, columns[0]) for row in self.rows])) if columns else None

    def finite(self, columns: Sequence[int]) -> Floats:
        numbers = self.sheet.numbers(self.rows, columns)
        self.check(np.isfinite(numbers), columns, "a finite number is needed here")
        return numbers

    def check(self, is_right: np.ndarray, columns: Sequence[int], cause: str) -> None:
        for row, column in np.argwhere(~is_right)[:1].tolist():
            raise self.sheet.fault(cause, self.rows[row], columns[column])


def find_listing(sheet: Sheet, required: Roles, optional: Roles | None = None) -> Listing | None:
    """Look for a header with a column for each required role."""
    for place, header in enumerate(sheet.rows[:_MOST_TITLES]):
        columns = {
            role: [
                column
                for column in header.filled
                if {_heading(header, column), header.name(column).casefold()} & set(headings)
            ]
            for role, headings in {**required, **(optional or {})}.items()
        }
        if all(columns[role] for role in required) and (rows := _without_notes(sheet.rows[place + 1 :])):
            for role, found in columns.items():
                if len(found) > 1:
                    raise sheet.fault(f"this is a second column for {role}", header, found[1])
            # R leaves out the heading of its row names.
            shift = int(all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] != "" for row in rows))
            header = Row(header.number, [""] * shift + header.cells)
            _check_headed(sheet, header, rows)
            return Listing(
                sheet, header, rows, {role: found[0] + shift for role, found in columns.items() if found}
            )
    return None


def _heading(header: Row, column: int) -> str:
    """Leave out a unit, as in "x (km)"."""
    return re.sub(r"\s*[(\[].*|[.:]$", "", header.name(column)).casefold()


def _without_notes(rows: Sequence[Row]) -> list[Row]:
    """Drop comments, and lone cells below the table if the gap before them is wider than its rows'."""
    rows = [row for row in rows if not (len(row.filled) == 1 and row.name(row.filled[0]).startswith("#"))]
    end = len(rows)
    while end and len(rows[end - 1].filled) == 1:
        end -= 1
    gaps = [second.number - first.number for first, second in pairwise(rows[: end + 1])]
    return rows[:end] if end < len(rows) and gaps and gaps[-1] > min(gaps[:-1], default=1) else rows


def _check_headed(sheet: Sheet, header: Row, rows: Sequence[Row]) -> None:
    """An unquoted comma in a name or a number moves the rest of its row to the right."""
    for row in rows:
        if stray := [
            column
            for column in row.filled
            if column and header.at(column) == "" and is_number(row.at(column))
        ]:
            raise sheet.fault("this number is under no heading", row, stray[0])


def distinct_names(sheet: Sheet, cells: Sequence[tuple[Row, int]]) -> tuple[str, ...]:
    """Return the names in these cells, which must differ in more than their case."""
    seen: dict[str, tuple[Row, int]] = {}
    for row, column in cells:
        if not (name := row.name(column)):
            raise sheet.fault("a name is needed here", row, column)
        if (first := seen.setdefault(name.casefold(), (row, column))) != (row, column):
            raise sheet.fault(f"{name!r} is also in cell {sheet.cell(*first)}", row, column)
    return tuple(row.name(column) for row, column in cells)


def check_no_totals(sheet: Sheet, rows: Sequence[Row], numbers: Floats) -> None:
    """Refuse a last row that sums up the others, which would pass for one more of them."""
    sums = numbers[:-1].sum(axis=0, where=np.isfinite(numbers[:-1]))
    adds_up = (
        len(rows) > 4
        and numbers.shape[1] > 2
        and sums.all()
        and np.allclose(sums, numbers[-1], rtol=1e-4, atol=0)
    )
    if adds_up or any(_TOTAL.fullmatch(rows[-1].name(column)) for column in rows[-1].filled):
        raise sheet.fault("this looks like a row of totals; remove it", rows[-1])
