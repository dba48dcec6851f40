"""Reading many cells as numbers, under one decimal mark and with one unit to a column.

The cells are taken in blocks. NumPy parses a block of plain numbers, of which only the cells that bear on the
decimal mark are looked at singly. Any other block is read cell by cell, with the same values and errors.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import numerals
from modeco.io.numerals import Cell
from modeco.io.tables.rows import PackedCells, Row, cells_of

_BLOCK_CELLS = 2**14
_NO_DIGITS = str.maketrans("", "", "0123456789+-eE\0")
_WORDS = sorted({*numerals.BLANKS, "inf", "Inf"} - {""})
_MARKED = {mark: re.compile(rf"\0[^\0{mark}]*+[{mark}]") for mark in ".,"}
_NOT_GROUPED = {
    mark: re.compile(rf"\0(?![+-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}[\0eE])[^\0{mark}]*+[{mark}]")
    for mark in ".,"
}

Place = tuple[Row, int]


class _Sheet(Protocol):
    @property
    def decimal(self) -> str | None: ...
    @property
    def has_points(self) -> bool: ...
    def error(self, cause: str, row: Row, column: int) -> InputError: ...
    def cell(self, row: Row, column: int) -> str: ...


class _Plain(NamedTuple):
    values: Floats
    mark: str | None
    """The decimal mark that the values assume, or None if they are the same under both."""
    witnesses: list[int]
    """The first cell that has the mark, and the first in which it cannot be grouping thousands."""


def _plain(joined: str) -> _Plain | None:
    """Parse cells joined by NUL, if they are all bare numbers or blank."""
    text = digits = f"\0{joined}\0"
    if not text.isascii():
        return None
    marks = text.translate(_NO_DIGITS)
    if words := [word for word in _WORDS if word in marks]:
        for word in words * 2:  # twice, since neighbours share a NUL
            digits = digits.replace(f"\0{word}\0", "\0\0")
        marks = digits.translate(_NO_DIGITS)
    mark = marks[:1]
    if mark not in ("", ".", ",") or marks.strip(mark):
        return None
    digits = digits.replace(",", ".").replace("\0", ";").replace(";;", ";nan;").replace(";;", ";nan;")
    try:
        values = np.loadtxt([digits[1:-1]], delimiter=";", comments=None, ndmin=1)
    except ValueError:
        return None
    if (np.abs(values) > 1e300).any():  # it overflows, or would with the other mark
        return None
    values[np.isnan(values)] = np.inf
    found = [pattern[mark].search(text) for pattern in (_MARKED, _NOT_GROUPED)] if mark else []
    return _Plain(values, mark or None, [text.count("\0", 0, match.start()) for match in found if match])


def _stored(cells: list[Cell]) -> _Plain | None:
    """Return the numbers that a workbook or a data frame holds as such, unless there is text among them."""
    values = [math.inf if cell == "" else cell for cell in cells]
    return None if str in set(map(type, values)) else _Plain(np.array(values, np.float64), None, [])


class NumberReader:
    """Reads the cells where some rows and columns of a sheet cross.

    A matrix's diagonal is passed over, and all its cells must have the same unit.
    """

    def __init__(self, sheet: _Sheet, rows: Sequence[Row], columns: Sequence[int], is_matrix: bool) -> None:
        self._sheet, self._rows, self._columns, self._is_matrix = sheet, rows, list(columns), is_matrix
        self._are_adjacent = self._columns == list(range(columns[0], columns[-1] + 1))
        self._height = max(1, _BLOCK_CELLS // len(columns))
        self._mark, self._reason = sheet.decimal and numerals.MARKS[sheet.decimal], "--decimal says"
        self._doubt: tuple[Cell, Place] | None = None
        self._currencies: dict[int, tuple[str, Place]] = {}
        self._units: dict[int, tuple[str, Place]] = {}
        self._reading: Callable[[Cell], numerals.Reading] = lru_cache(2**16)(numerals.reading)

    def read(self) -> Floats:
        """Return the numbers. Raise InputError at the first cell that is none, or does not suit the rest."""
        numbers = np.empty((len(self._rows), len(self._columns)))
        assumed = {}
        for start in range(0, len(self._rows), self._height):
            block = numbers[start : start + self._height].reshape(-1)
            if (plain := self._in_bulk(start)) and len(plain.values) == len(block):
                for index in sorted({*plain.witnesses, *self._first_amounts(plain.values)}):
                    row, column = self._place(start, index)
                    self._check(row.at(column), (row, column))
                block[:], assumed[start] = plain.values, plain.mark
            else:
                block[:], assumed[start] = self._singly(start, self._cells(start)), self._mark or "."
        if not self._mark and self._doubt:
            found = numerals.values_by_mark(cell := self._doubt[0])
            cause = f"{cell} may be {found['.']:g} or {found[',']:g}; give --decimal point or --decimal comma"
            raise self._sheet.error(cause, *self._doubt[1])
        mark = self._mark or "."
        for start in (start for start, used in assumed.items() if used not in (None, mark)):
            values = [self._reading(cell).values[mark] for cell in self._cells(start)]
            numbers[start : start + self._height].reshape(-1)[:] = values
        return numbers

    def _in_bulk(self, start: int) -> _Plain | None:
        rows, first, end = self._rows[start : start + self._height], self._columns[0], self._columns[-1] + 1
        packed = [row.cells for row in rows if type(row.cells) is PackedCells and len(row.cells) >= end]
        if self._are_adjacent and len(packed) == len(rows):
            parts = []
            for diagonal, cells in enumerate(packed, start + first):
                if self._is_matrix:
                    parts += [cells.joined(first, diagonal)] * (first < diagonal) + [""]
                    parts += [cells.joined(diagonal + 1, end)] * (diagonal + 1 < end)
                else:
                    parts.append(cells.joined(first, end))
            return _plain("\0".join(parts))
        loose: list[Any] = self._cells(start)
        try:
            return _plain("\0".join(loose))
        except TypeError:
            return _stored(loose)

    def _cells(self, start: int) -> list[Cell]:
        cells, width = cells_of(self._rows[start : start + self._height], self._columns), len(self._columns)
        if self._is_matrix:
            cells[start :: width + 1] = [""] * (len(cells) // width)
        return cells

    def _place(self, start: int, index: int) -> Place:
        row, column = divmod(index, len(self._columns))
        return self._rows[start + row], self._columns[column]

    def _first_amounts(self, values: Floats) -> Iterator[int]:
        """Yield the index of each column's first value that would need a unit, if the others had one."""
        needs_unit = (np.isfinite(values) & (values != 0)).reshape(
            -1, 1 if self._is_matrix else len(self._columns)
        )
        for column in np.flatnonzero(needs_unit.any(axis=0)).tolist():
            yield int(needs_unit[:, column].argmax()) * needs_unit.shape[1] + column

    def _singly(self, start: int, cells: list[Cell]) -> list[float]:
        width, seen = 1 if self._is_matrix else len(self._columns), set()
        for index, cell in enumerate(cells):
            if (key := (cell, index % width)) not in seen:
                seen.add(key)
                self._check(cell, self._place(start, index))
        return [self._reading(cell).values[self._mark or "."] for cell in cells]

    def _check(self, cell: Cell, place: Place) -> None:
        """Refuse a cell that is no number or contradicts an earlier one, and note what it shows."""
        sheet, (found, currency, unit) = self._sheet, self._reading(cell)
        if not found:
            raise sheet.error(numerals.fault(cell, may_close=self._is_matrix), *place)
        group = -1 if self._is_matrix else place[1]
        if currency and (first := self._currencies.setdefault(group, (currency, place)))[0] != currency:
            raise sheet.error(f"{cell!r} is in another currency than cell {sheet.cell(*first[1])}", *place)
        needs_unit = 0 < abs(next(iter(found.values()))) < math.inf
        if needs_unit and (first := self._units.setdefault(group, (unit, place)))[0] != unit:
            own, other = (f"is in {each}" if each else "has no unit" for each in (unit, first[0]))
            cause = f"{cell!r} {own}, but cell {sheet.cell(*first[1])} {other}; write them all in one unit"
            raise sheet.error(cause, *place)
        if self._mark and self._mark not in found:
            cause = f"{cell!r} is no number with the decimal mark {self._mark!r}, as {self._reason}"
            raise sheet.error(cause, *place)
        if self._mark:
            return
        if len(found) == 1:
            self._mark, self._reason = next(iter(found)), f"in cell {sheet.cell(*place)}"
        elif not self._doubt and found["."] != found[","] and not (sheet.has_points and "." in str(cell)):
            self._doubt = cell, place
