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
_NEAR_OVERFLOW = 1e300
_NO_DIGITS = str.maketrans("", "", "0123456789+-eE\0")
_WORDS = sorted({*numerals.BLANKS, "inf", "Inf"} - {""})
# By decimal mark: a cell that has it, and one in which it cannot be grouping thousands.
_MARKED = {mark: re.compile(rf"\0[^\0{mark}]*+[{mark}]") for mark in ".,"}
_NOT_GROUPED = {
    mark: re.compile(rf"\0(?![+-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}[\0eE])[^\0{mark}]*+[{mark}]")
    for mark in ".,"
}
_WHOLE_MATRIX = -1  # in position of a column, since all cells of a matrix share their unit

_Position = tuple[Row, int]


class _Sheet(Protocol):
    """What is needed of a `Sheet`, whose module imports this one."""

    @property
    def decimal(self) -> str | None: ...
    @property
    def has_points(self) -> bool: ...
    def error(self, cause: str, row: Row, column: int) -> InputError: ...
    def cell(self, row: Row, column: int) -> str: ...


class _Block(NamedTuple):
    """The numbers of a block that was read in bulk."""

    values: Floats
    mark: str | None
    """The decimal mark that the values assume, or None if they are the same under both."""
    deciding_cells: list[int]
    """The first cell that has the mark, and the first in which it cannot be grouping thousands."""


def _parse_plain(joined: str) -> _Block | None:
    """Parse cells joined by NUL, if they are all bare numbers or blank."""
    text = f"\0{joined}\0"
    if not text.isascii():
        return None
    digits = text
    marks = text.translate(_NO_DIGITS)
    words = [word for word in _WORDS if word in marks]
    if words:
        for word in words * 2:  # twice, since neighbours share a NUL
            digits = digits.replace(f"\0{word}\0", "\0\0")
        marks = digits.translate(_NO_DIGITS)
    mark = marks[:1]
    if mark not in ("", ".", ",") or marks.strip(mark):
        return None
    digits = digits.replace(",", ".").replace("\0", ";")
    digits = digits.replace(";;", ";nan;").replace(";;", ";nan;")  # twice, for the same reason
    try:
        values = np.loadtxt([digits[1:-1]], delimiter=";", comments=None, ndmin=1)
    except ValueError:
        return None
    if (np.abs(values) > _NEAR_OVERFLOW).any():  # it overflows, or would with the other mark
        return None
    values[np.isnan(values)] = np.inf
    if not mark:
        return _Block(values, mark=None, deciding_cells=[])
    matches = [_MARKED[mark].search(text), _NOT_GROUPED[mark].search(text)]
    deciding_cells = [text.count("\0", 0, match.start()) for match in matches if match]
    return _Block(values, mark, deciding_cells)


def _stored_numbers(cells: list[Cell]) -> _Block | None:
    """Return the numbers that a workbook or a data frame holds as such, unless there is text among them."""
    values = [math.inf if cell == "" else cell for cell in cells]
    if str in set(map(type, values)):
        return None
    return _Block(np.array(values, np.float64), mark=None, deciding_cells=[])


class NumberReader:
    """Reads the cells where some rows and columns of a sheet cross.

    A matrix's diagonal is passed over, and all its cells must have the same unit.
    """

    def __init__(self, sheet: _Sheet, rows: Sequence[Row], columns: Sequence[int], is_matrix: bool) -> None:
        self._sheet = sheet
        self._rows = rows
        self._columns = list(columns)
        self._is_matrix = is_matrix
        self._are_adjacent = self._columns == list(range(columns[0], columns[-1] + 1))
        self._block_height = max(1, _BLOCK_CELLS // len(columns))
        self._unit_groups = 1 if is_matrix else len(columns)
        self._mark = numerals.MARKS[sheet.decimal] if sheet.decimal else None
        self._mark_origin = "--decimal says"
        self._first_ambiguous: tuple[Cell, _Position] | None = None
        # The first currency and the first unit of each column, and where they stand.
        self._currencies: dict[int, tuple[str, _Position]] = {}
        self._units: dict[int, tuple[str, _Position]] = {}
        self._reading: Callable[[Cell], numerals.Reading] = lru_cache(2**16)(numerals.reading)

    def read(self) -> Floats:
        """Return the numbers. Raise InputError at the first cell that is none, or does not suit the rest."""
        numbers = np.empty((len(self._rows), len(self._columns)))
        blocks = {
            start: numbers[start : start + self._block_height].reshape(-1)
            for start in range(0, len(self._rows), self._block_height)
        }
        assumed_marks = {}
        for start, block in blocks.items():
            assumed_marks[start] = self._fill_block(start, block)
        self._check_mark_is_known()
        mark = self._mark or "."
        for start, block in blocks.items():
            if assumed_marks[start] not in (None, mark):
                block[:] = [self._reading(cell).values[mark] for cell in self._cells(start)]
        return numbers

    def _fill_block(self, start: int, block: Floats) -> str | None:
        """Read the block that begins at row `start`. Return the decimal mark that its values assume."""
        parsed = self._in_bulk(start)
        if parsed is None or len(parsed.values) != len(block):
            block[:] = self._read_singly(start)
            return self._mark or "."
        for index in sorted({*parsed.deciding_cells, *self._first_amounts(parsed.values)}):
            row, column = self._position(start, index)
            self._check(row.at(column), (row, column))
        block[:] = parsed.values
        return parsed.mark

    def _check_mark_is_known(self) -> None:
        if self._mark or not self._first_ambiguous:
            return
        cell, position = self._first_ambiguous
        values = numerals.values_by_mark(cell)
        cause = f"{cell} may be {values['.']:g} or {values[',']:g}; give --decimal point or --decimal comma"
        raise self._sheet.error(cause, *position)

    def _in_bulk(self, start: int) -> _Block | None:
        joined = self._joined_packed_rows(start)
        if joined is not None:
            return _parse_plain(joined)
        cells: list[Any] = self._cells(start)
        try:
            return _parse_plain("\0".join(cells))
        except TypeError:  # some cells are numbers already
            return _stored_numbers(cells)

    def _joined_packed_rows(self, start: int) -> str | None:
        """Return a block's cells joined by NUL, if they can be cut out of packed rows without splitting."""
        rows = self._rows[start : start + self._block_height]
        first = self._columns[0]
        end = self._columns[-1] + 1
        packed = [row.cells for row in rows if type(row.cells) is PackedCells and len(row.cells) >= end]
        if not self._are_adjacent or len(packed) < len(rows):
            return None
        if not self._is_matrix:
            return "\0".join([cells.joined(first, end) for cells in packed])
        parts = []
        for diagonal, cells in enumerate(packed, start + first):
            if first < diagonal:
                parts.append(cells.joined(first, diagonal))
            parts.append("")
            if diagonal + 1 < end:
                parts.append(cells.joined(diagonal + 1, end))
        return "\0".join(parts)

    def _cells(self, start: int) -> list[Cell]:
        """Return a block's cells, row after row. Those on a matrix's diagonal are made empty."""
        cells = cells_of(self._rows[start : start + self._block_height], self._columns)
        if self._is_matrix:
            width = len(self._columns)
            cells[start :: width + 1] = [""] * (len(cells) // width)
        return cells

    def _position(self, start: int, index: int) -> _Position:
        row, column = divmod(index, len(self._columns))
        return self._rows[start + row], self._columns[column]

    def _first_amounts(self, values: Floats) -> Iterator[int]:
        """Yield the index of each column's first value that would need a unit, if the others had one."""
        needs_unit = (np.isfinite(values) & (values != 0)).reshape(-1, self._unit_groups)
        for column in np.flatnonzero(needs_unit.any(axis=0)).tolist():
            row = int(needs_unit[:, column].argmax())
            yield row * self._unit_groups + column

    def _read_singly(self, start: int) -> list[float]:
        cells = self._cells(start)
        seen = set()
        for index, cell in enumerate(cells):
            key = (cell, index % self._unit_groups)
            if key not in seen:
                seen.add(key)
                self._check(cell, self._position(start, index))
        mark = self._mark or "."
        return [self._reading(cell).values[mark] for cell in cells]

    def _check(self, cell: Cell, position: _Position) -> None:
        """Refuse a cell that is no number or contradicts an earlier one, and note what it shows."""
        values, currency, unit = self._reading(cell)
        if not values:
            raise self._sheet.error(numerals.why_no_number(cell, may_close=self._is_matrix), *position)
        group = _WHOLE_MATRIX if self._is_matrix else position[1]
        if currency:
            self._check_currency(cell, position, group, currency)
        value = next(iter(values.values()))
        if 0 < abs(value) < math.inf:  # zero and infinity are the same in every unit
            self._check_unit(cell, position, group, unit)
        if not self._mark:
            self._infer_mark(cell, position, values)
        elif self._mark not in values:
            cause = f"{cell!r} is no number with the decimal mark {self._mark!r}, as {self._mark_origin}"
            raise self._sheet.error(cause, *position)

    def _check_currency(self, cell: Cell, position: _Position, group: int, currency: str) -> None:
        first_currency, first_position = self._currencies.setdefault(group, (currency, position))
        if currency != first_currency:
            cause = f"{cell!r} is in another currency than cell {self._sheet.cell(*first_position)}"
            raise self._sheet.error(cause, *position)

    def _check_unit(self, cell: Cell, position: _Position, group: int, unit: str) -> None:
        first_unit, first_position = self._units.setdefault(group, (unit, position))
        if unit != first_unit:
            cause = (
                f"{cell!r} {_unit_phrase(unit)}, but cell {self._sheet.cell(*first_position)} "
                f"{_unit_phrase(first_unit)}; write them all in one unit"
            )
            raise self._sheet.error(cause, *position)

    def _infer_mark(self, cell: Cell, position: _Position, values: dict[str, float]) -> None:
        """Settle the decimal mark if only one fits the cell, or else note a cell that depends on it."""
        if len(values) == 1:
            self._mark = next(iter(values))
            self._mark_origin = f"in cell {self._sheet.cell(*position)}"
        elif not self._first_ambiguous and values["."] != values[","]:
            is_fraction = self._sheet.has_points and "." in str(cell)
            if not is_fraction:
                self._first_ambiguous = (cell, position)


def _unit_phrase(unit: str) -> str:
    return f"is in {unit}" if unit else "has no unit"
