"""Sheets with a header and a row for each place, link or item: which columns are objectives, and names."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.input_warnings import warn_of_input
from modeco.io.numerals import Cell, is_blank, is_number
from modeco.io.tables.headings import Heading, heading
from modeco.io.tables.rows import Row
from modeco.io.tables.sheets import Sheet

_NAME_HEADINGS = ("name", "place", "city", "stop", "site", "location", "address", "item", "label")
_LIKE_A_NUMBER = re.compile(r"[-+(]?[0-9]|=|the date or time |merged in ")
_FRACTION = re.compile(r"-?[0-9]*[.,][0-9]{1,2}")
_TOTAL = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme|suma|average|mean)\b\W*", re.IGNORECASE
)
_SAMPLE_ROWS = 1000  # that tell whether a column is text
_MOST_MENTIONED = 8  # columns, in a line of those passed over
_MOST_CHOICES = 16  # columns, in a refusal
_MOST_COUNTER_DIGITS = 18
_TOTAL_TOLERANCE = 1e-4  # relative, since a total may be rounded
_FEWEST_ROWS_WITH_UNNAMED_TOTAL = 5  # with fewer, a row is too often the sum of the others by chance


class _NoObjective(StrEnum):
    """Why a column is no objective, in the word that users see."""

    IGNORED = "ignored"
    TEXT = "text"
    IDENTIFIER = "identifier"
    COUNTER = "counter"
    COORDINATE = "coordinate"


class ChosenColumns(NamedTuple):
    """The columns that the user has named, each by its heading or its letter."""

    roles: Mapping[str, str] = {}
    """By role, such as name, from or x. The flag for a role is --ROLE-column."""
    objectives: Sequence[str] = ()
    ignored: Sequence[str] = ()


class Names(NamedTuple):
    """The rows' names, and the column that they come from."""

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
        return self.header.name(column) or f"column {self.sheet.column_letters(column)}"

    def objectives(self) -> list[int]:
        """Return the chosen columns, or else those of numbers that have no role and no other meaning."""
        if self.chosen.objectives:
            return [self._named(name, "--column", self.unassigned) for name in self.chosen.objectives]
        reasons = {column: self._why_no_objective(column) for column in self.unassigned}
        columns = [column for column, reason in reasons.items() if reason is None]
        coordinates = [column for column, reason in reasons.items() if reason is _NoObjective.COORDINATE]
        if coordinates and not columns:
            self._warn(coordinates[0], "looks like a coordinate, but is an objective for want of any other")
            return coordinates
        for column, reason in reasons.items():
            if reason is not None:
                self._warn_if_possible_objective(column, reason)
        return columns

    def names(self, taken: Collection[int] = ()) -> Names | None:
        """Return the rows' names, from the likeliest column in which they all differ."""
        if self._name_column is not None:
            return self._tell_apart(self._name_column)
        columns = self._name_candidates(taken)
        meant = next((column for column in columns if self._heading(column).says_name), None)
        if meant is not None:  # Then a column of remarks is no second choice.
            columns = [column for column in columns if not self._is_text(column) or self._is_label(column)]
        for column in columns:
            names = self._names_in(column)
            if len({name.casefold() for name in names} - {""}) == len(self.rows):
                if meant is not None and meant != column:
                    self._warn_of_repeat(meant, f"the names are taken from {self.title(column)}")
                return Names(column, names)
        if meant is None:
            meant = next(filter(self._seems_meant_as_names, columns), None)
        return None if meant is None else self._tell_apart(meant)

    def roles_line(self, names: Names | None = None) -> str:
        """Return a line that says which column has which role."""
        roles = ({"name": names.column} if names else {}) | self.columns
        return "Columns: " + ", ".join(f"{role} = {self.title(column)}" for role, column in roles.items())

    def passed_over(self, used: Collection[int]) -> list[str]:
        """Return a line that names the columns of which no use is made, if any, with the reasons."""
        present = set(self.header.filled)
        if self.rows and self.rows[0].at(0) != "":  # an index may have no heading
            present.add(0)
        columns = sorted(present - {*used, *self.columns.values()})
        if not columns:
            return []
        mentions = [
            f"{self.title(column)} ({self._why_no_objective(column) or 'not needed'})"
            for column in columns[:_MOST_MENTIONED]
        ]
        more = f" and {len(columns) - len(mentions):,} more" if len(columns) > len(mentions) else ""
        return [f"Passed over: {', '.join(mentions)}{more}"]

    def notes(self, names: Names | None) -> list[str]:
        """Return the lines that say what was read, where only the names and the roles' columns are used."""
        return [self.roles_line(names), *self.passed_over([names.column] if names else [])]

    def cells(self, column: int) -> list[Cell]:
        return [row.at(column) for row in self.rows]

    def check_column(self, is_right: ArrayLike, column: int, cause: str) -> None:
        """Raise InputError at the first row where `is_right` is false."""
        self.check(np.reshape(is_right, (-1, 1)), [column], cause)

    def finite(self, columns: Sequence[int]) -> Floats:
        """Return the numbers in these columns, which must all be finite."""
        numbers = self.sheet.numbers(self.rows, columns)
        self.check(np.isfinite(numbers), columns, "a finite number is needed here")
        return numbers

    def check(self, is_right: np.ndarray, columns: Sequence[int], cause: str) -> None:
        """Raise InputError at the first cell where `is_right` is false."""
        if not is_right.all():
            row, column = np.argwhere(~is_right)[0].tolist()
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
        found = [column for column in found if column in among]
        if len(found) > 1:
            raise self.sheet.error(
                f"this is a second column that {flag} {name!r} may mean", self.header, found[1]
            )
        if not found:
            choices = ", ".join(self.title(column) for column in list(among)[:_MOST_CHOICES])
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
        numbers = [cell for cell in cells if is_number(cell) or _LIKE_A_NUMBER.match(cell)]
        return 2 * len(numbers) <= len(cells)

    def _why_no_objective(self, column: int) -> _NoObjective | None:
        """Return what else a column holds, or None if it may be an objective."""
        title = self._heading(column)
        if column in self._ignored:
            return _NoObjective.IGNORED
        if self._is_text(column) and not title.is_label:
            return _NoObjective.TEXT
        if self._is_label(column) or (title.end and title.is_of_an_end):
            return _NoObjective.IDENTIFIER
        if not title.is_measure and counts_up(self.rows, column):
            return _NoObjective.COUNTER
        return _NoObjective.COORDINATE if title.axis else None

    def _seems_meant_as_names(self, column: int) -> bool:
        return self._heading(column).key in _NAME_HEADINGS or (column == 0 and self._is_text(0))

    def _name_candidates(self, taken: Collection[int]) -> list[int]:
        """Return the columns that may name the rows, the likeliest first."""
        free = [column for column in self.unassigned if column not in taken]
        is_first_free = 0 not in (*taken, *self.columns.values(), *self._ignored)
        first = [0] if is_first_free else []  # with or without a heading
        headed = [column for name in _NAME_HEADINGS for column in free if self._heading(column).key == name]
        index = [
            column for column in [*free, *filter(self._is_text, first)] if column < self.sheet.index_width
        ]
        texts = list(filter(self._is_text, free))
        labels = list(filter(self._is_label, free))
        text_labels = [column for column in texts if column in labels]
        columns = dict.fromkeys([*headed, *index, *text_labels, *texts, *labels, *first])
        return [column for column in columns if any(row.at(column) != "" for row in self.rows)]

    def _tell_apart(self, column: int) -> Names:
        """Return a column's names. One that is repeated gets its row's number, with a warning."""
        given = self._names_in(column)
        self.check_column([bool(name) for name in given], column, "a name is needed here")
        self._warn_of_repeat(column, "the row's number is added to it")
        names = []
        seen = set()
        for name, row in zip(given, self.rows, strict=True):
            while name.casefold() in seen:
                name += f" (row {row.number})"
            seen.add(name.casefold())
            names.append(name)
        return Names(column, names)

    def _warn_of_repeat(self, column: int, outcome: str) -> None:
        try:
            distinct_names(self.sheet, [(row, column) for row in self.rows if row.name(column)])
        except InputError as repeat:
            warn_of_input(f"{repeat}, so {outcome}; remove the row, or choose the names with --name-column")

    def _warn_if_possible_objective(self, column: int, reason: _NoObjective) -> None:
        """Warn of a column that is passed over although the user may have meant it as an objective."""
        cells = self._sample(column)
        if reason is _NoObjective.TEXT and any(map(is_number, cells)):
            self._warn(column, "is mostly text, so it is no objective")
        elif reason is _NoObjective.COUNTER and column > 0:
            self._warn(column, "counts the rows, so it is no objective")
        elif reason is _NoObjective.IDENTIFIER:
            has_fractions = any(map(_FRACTION.fullmatch, cells))
            if has_fractions or self._heading(column).is_measure:
                self._warn(column, "is taken for an identifier, so it is no objective")

    def _warn(self, column: int, cause: str) -> None:
        cause = f"{self.title(column)!r} {cause}; --column and --ignore-column choose the objectives"
        warn_of_input(self.sheet.error(cause, self.header, column))


def columns_called(header: Row, name: str) -> list[int]:
    """Return the columns with this heading or, failing that, with it but for punctuation or a unit."""
    exact = [column for column in header.filled if header.name(column).casefold() == name.casefold()]
    if exact:
        return exact
    wanted = heading(name)
    similar = []
    for column in header.filled:
        title = heading(header.name(column))
        if title.key == wanted.key and wanted.unit in ("", title.unit):
            similar.append(column)
    return similar


def columns_lettered(sheet: Sheet, name: str) -> list[int]:
    """Return the column that a spreadsheet shows under this letter, if it is one."""
    return [column for column in range(len(ascii_uppercase)) if sheet.column_letters(column) == name]


def is_counter_value(text: str) -> bool:
    """Tell whether text is a whole number that is short enough to number a row."""
    return text.isdecimal() and len(text) <= _MOST_COUNTER_DIGITS


def counts_up(rows: Sequence[Row], column: int) -> bool:
    """Tell whether a column numbers the rows: the first from any number, and any other from 0 or 1."""
    start = rows[0].name(column)
    fewest_rows = 3 if column == 0 else 4
    if len(rows) < fewest_rows or not is_counter_value(start):
        return False
    if column > 0 and int(start) > 1:
        return False
    return all(
        row.name(column).lstrip("0") == str(number).lstrip("0") for number, row in enumerate(rows, int(start))
    )


def follows_gap(rows: Sequence[Row]) -> bool:
    """Tell whether more blank rows precede the last row than separate the closest two of the others."""
    gaps = [second.number - first.number for first, second in pairwise(rows)]
    return bool(gaps) and gaps[-1] > min(gaps[:-1], default=1)


def distinct_names(sheet: Sheet, cells: Sequence[tuple[Row, int]]) -> tuple[str, ...]:
    """Return the names in these cells, which must differ in more than their case."""
    seen: dict[str, tuple[Row, int]] = {}
    for row, column in cells:
        name = row.name(column)
        if not name:
            raise sheet.error("a name is needed here", row, column)
        first = seen.setdefault(name.casefold(), (row, column))
        if first != (row, column):
            raise sheet.error(f"{name!r} is also in cell {sheet.cell(*first)}", row, column)
    return tuple(row.name(column) for row, column in cells)


def check_no_totals(sheet: Sheet, rows: Sequence[Row], numbers: Floats | None = None) -> None:
    """Refuse a first or last row that is called a total, or whose `numbers` are the sums of the others."""
    for place in (0, -1):
        if _is_total(rows, place, numbers):
            raise sheet.error("this looks like a row of totals; remove it", rows[place])


def _is_total(rows: Sequence[Row], place: int, numbers: Floats | None) -> bool:
    names = [rows[place].name(column) for column in rows[place].filled]
    if any(map(_TOTAL.fullmatch, names)):
        return True
    if numbers is None:
        return False
    begins_like_total = any(map(_TOTAL.match, names))
    is_beyond_chance = len(rows) >= _FEWEST_ROWS_WITH_UNNAMED_TOTAL and numbers.shape[1] > 1
    if not (begins_like_total or is_beyond_chance):
        return False
    others = np.delete(numbers, place, axis=0)
    sums = others.sum(axis=0, where=np.isfinite(others))
    return bool(sums.all() and np.allclose(sums, numbers[place], rtol=_TOTAL_TOLERANCE, atol=0))
