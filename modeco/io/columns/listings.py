"""Sheets with a header and a row for each place, link or item: which columns are objectives, and names."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.input_warnings import warn_of_input
from modeco.io.numerals import is_blank, is_number
from modeco.io.tables.headings import Heading, heading
from modeco.io.tables.sheets import Row, Sheet

_NAME_HEADINGS = ("name", "place", "city", "stop", "site", "location", "address", "item", "label")
_LIKE_A_NUMBER = re.compile(r"[-+(]?[0-9]|=|the date or time |merged in ")
_FRACTION = re.compile(r"-?[0-9]*[.,][0-9]{1,2}")
_TOTAL = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme|suma|average|mean)\b\W*", re.IGNORECASE
)
_SAMPLE_ROWS = 1000  # that tell whether a column is text
_MOST_MENTIONED = 8


class ChosenColumns(NamedTuple):
    """The columns that the user has named, each by its heading or its letter."""

    roles: Mapping[str, str] = {}
    """By role, such as name, from or x. The flag for a role is --ROLE-column."""
    objectives: Sequence[str] = ()
    ignored: Sequence[str] = ()


class Names(NamedTuple):
    column: int
    of_rows: list[str]


@dataclass(frozen=True)
class Listing:
    """A sheet's header and data rows, with the columns that a reader looks for."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[str, int]
    """The column of each role."""
    chosen: ChosenColumns

    def title(self, column: int) -> str:
        """Return what a message calls a column."""
        return self.header.name(column) or f"column {column_letters(self.sheet, column)}"

    def objectives(self) -> list[int]:
        """Return the chosen columns, or else those of numbers that have no role and no other meaning."""
        if self.chosen.objectives:
            return [self._named(name, "--column", self.unassigned) for name in self.chosen.objectives]
        reasons = {column: self._why_no_objective(column) for column in self.unassigned}
        columns = [column for column, reason in reasons.items() if not reason]
        if not columns and (columns := [column for column in reasons if reasons[column] == "coordinate"]):
            self._doubt(columns[0], "looks like a coordinate, but is an objective for want of any other")
            return columns
        for column, reason in reasons.items():
            cells, title = self._sample(column), self._heading(column)
            if reason == "text" and any(map(is_number, cells)):
                self._doubt(column, "is mostly text, so it is no objective")
            elif reason == "counter" and column:
                self._doubt(column, "counts the rows, so it is no objective")
            elif reason == "identifier" and (title.is_measure or any(map(_FRACTION.fullmatch, cells))):
                self._doubt(column, "is taken for an identifier, so it is no objective")
        return columns

    def names(self, taken: Collection[int] = ()) -> Names | None:
        """Return the rows' names, from the likeliest column in which they all differ."""
        if self._name_column is not None:
            return self._told_apart(self._name_column)
        columns = self._name_candidates(taken)
        meant = next((column for column in columns if self._heading(column).says_name), None)
        if meant is not None:  # Then a column of remarks is no second choice.
            columns = [column for column in columns if not self._is_text(column) or self._is_label(column)]
        for column in columns:
            if len({name.casefold() for name in self._names_in(column)} - {""}) == len(self.rows):
                if meant is not None and meant != column:
                    self._doubt_repeat(meant, f"the names are taken from {self.title(column)}")
                return Names(column, self._names_in(column))
        if meant is None:
            is_meant = [
                self._heading(each).key in _NAME_HEADINGS or (each == 0 and self._is_text(0))
                for each in columns
            ]
            meant = columns[is_meant.index(True)] if any(is_meant) else None
        return None if meant is None else self._told_apart(meant)

    def roles_line(self, names: Names | None = None) -> str:
        """Return a line that says which column has which role."""
        roles = ({"name": names.column} if names else {}) | self.columns
        return "Columns: " + ", ".join(f"{role} = {self.title(column)}" for role, column in roles.items())

    def passed_over(self, used: Collection[int]) -> list[str]:
        """Return a line that names the columns of which no use is made, if any, with the reasons."""
        is_indexed = any(row.at(0) != "" for row in self.rows[:1])
        columns = sorted({*self.header.filled, *[0] * is_indexed} - {*used, *self.columns.values()})
        mentions = [
            f"{self.title(column)} ({self._why_no_objective(column) or 'not needed'})"
            for column in columns[:_MOST_MENTIONED]
        ]
        more = f" and {len(columns) - len(mentions):,} more" if len(columns) > len(mentions) else ""
        return [f"Passed over: {', '.join(mentions)}{more}"] if columns else []

    def finite(self, columns: Sequence[int]) -> Floats:
        """Return the numbers in these columns, which must all be finite."""
        numbers = self.sheet.numbers(self.rows, columns)
        self.check(np.isfinite(numbers), columns, "a finite number is needed here")
        return numbers

    def check(self, is_right: np.ndarray, columns: Sequence[int], cause: str) -> None:
        """Raise InputError at the first cell where `is_right` is false."""
        for row, column in np.argwhere(~is_right)[:1].tolist():
            raise self.sheet.error(cause, self.rows[row], columns[column])

    @cached_property
    def _ignored(self) -> set[int]:
        every = range(len(self.header.cells))
        return {self._named(name, "--ignore-column", every) for name in self.chosen.ignored}

    @cached_property
    def _name_column(self) -> int | None:
        name = self.chosen.roles.get("name")
        return None if name is None else self._named(name, "--name-column", range(len(self.header.cells)))

    @cached_property
    def unassigned(self) -> list[int]:
        """The columns that have a heading but no role."""
        assigned = {*self.columns.values(), *self._ignored, self._name_column}
        return [column for column in self.header.filled if column not in assigned]

    def _named(self, name: str, flag: str, among: Collection[int]) -> int:
        found = columns_called(self.header, name) or columns_lettered(self.sheet, name)
        if len(found := [column for column in found if column in among]) > 1:
            raise self.sheet.error(
                f"this is a second column that {flag} {name!r} may mean", self.header, found[1]
            )
        if not found:
            choices = ", ".join(self.title(column) for column in list(among)[: 2 * _MOST_MENTIONED])
            cause = f"no further column is called {name!r}; {flag} can name {choices or 'none'}"
            raise self.sheet.error(cause, self.header)
        return found[0]

    def _heading(self, column: int) -> Heading:
        return heading(self.header.name(column))

    def _names_in(self, column: int) -> list[str]:
        return [row.name(column) for row in self.rows]

    def _sample(self, column: int) -> list[str]:
        """Return the filled cells of some evenly spaced rows."""
        rows = self.rows[:: len(self.rows) // _SAMPLE_ROWS + 1]
        return [row.name(column) for row in rows if not is_blank(row.at(column))]

    def _is_label(self, column: int) -> bool:
        return (
            column < self.sheet.index_width or self._heading(column).is_label or not self.header.name(column)
        )

    def _is_text(self, column: int) -> bool:
        """Tell whether at least half of a column's filled cells are text.

        Cells such as "5 min" count as numbers, so that their column is read or refused, and not skipped.
        """
        cells = self._sample(column) or [name for name in self._names_in(column) if not is_blank(name)]
        return 2 * sum(is_number(cell) or bool(_LIKE_A_NUMBER.match(cell)) for cell in cells) <= len(cells)

    def _why_no_objective(self, column: int) -> str:
        """Return what else a column holds, or nothing if it may be an objective."""
        title = self._heading(column)
        if column in self._ignored:
            return "ignored"
        if self._is_label(column) or (title.end and title.is_of_an_end):
            return "text" if self._is_text(column) and not title.is_label else "identifier"
        if self._is_text(column):
            return "text"
        if not title.is_measure and counts_up(self.rows, column):
            return "counter"
        return "coordinate" if title.axis else ""

    def _name_candidates(self, taken: Collection[int]) -> list[int]:
        """Return the columns that may name the rows, the likeliest first."""
        free = [column for column in self.unassigned if column not in taken]
        first = [0] if 0 not in (*taken, *self.columns.values(), *self._ignored) else []
        headed = [column for name in _NAME_HEADINGS for column in free if self._heading(column).key == name]
        index = [
            column for column in [*free, *filter(self._is_text, first)] if column < self.sheet.index_width
        ]
        texts = sorted(filter(self._is_text, free), key=lambda column: not self._is_label(column))
        columns = dict.fromkeys([*headed, *index, *texts, *filter(self._is_label, free), *first])
        return [column for column in columns if any(row.at(column) != "" for row in self.rows)]

    def _told_apart(self, column: int) -> Names:
        """Return a column's names. One that is repeated gets its row's number, with a warning."""
        names, seen = self._names_in(column), Counter[str]()
        self.check(np.array([[bool(name)] for name in names]), [column], "a name is needed here")
        self._doubt_repeat(column, "the row's number is added to it")
        for place, name in enumerate(names):
            while seen[names[place].casefold()]:
                names[place] += f" (row {self.rows[place].number})"
            seen.update([name.casefold(), names[place].casefold()])
        return Names(column, names)

    def _doubt_repeat(self, column: int, outcome: str) -> None:
        try:
            distinct_names(self.sheet, [(row, column) for row in self.rows if row.name(column)])
        except InputError as repeat:
            warn_of_input(f"{repeat}, so {outcome}; remove the row, or choose the names with --name-column")

    def _doubt(self, column: int, cause: str) -> None:
        cause = f"{self.title(column)!r} {cause}; --column and --ignore-column choose the objectives"
        warn_of_input(self.sheet.error(cause, self.header, column))


def columns_called(header: Row, name: str) -> list[int]:
    """Return the columns with this heading or, failing that, with it but for punctuation or a unit."""
    exact = [column for column in header.filled if header.name(column).casefold() == name.casefold()]
    wanted = heading(name)
    return exact or [
        column
        for column in header.filled
        if (title := heading(header.name(column))).key == wanted.key and wanted.unit in ("", title.unit)
    ]


def columns_lettered(sheet: Sheet, name: str) -> list[int]:
    """Return the column that a spreadsheet shows under this letter, if it is one."""
    return [column for column in range(26) if column_letters(sheet, column) == name]


def column_letters(sheet: Sheet, column: int) -> str:
    return Sheet.cell(sheet, Row(1, []), column).removesuffix("1")


def counts_up(rows: Sequence[Row], column: int) -> bool:
    """Tell whether a column numbers the rows: the first from any number, and any other from 0 or 1."""
    start = rows[0].name(column)
    is_start = start.isdecimal() and len(start) < 19 and (column == 0 or int(start) <= 1)
    return (
        is_start
        and len(rows) >= (3 if column == 0 else 4)
        and all(
            row.name(column).lstrip("0") == str(number).lstrip("0")
            for number, row in enumerate(rows, int(start))
        )
    )


def follows_gap(rows: Sequence[Row]) -> bool:
    """Tell whether more blank rows precede the last row than separate the closest two of the others."""
    gaps = [second.number - first.number for first, second in pairwise(rows)]
    return bool(gaps) and gaps[-1] > min(gaps[:-1], default=1)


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
