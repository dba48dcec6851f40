"""Reading a data frame as the sheet that its CSV file would give, without importing its library."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from modeco.errors import InputError
from modeco.io.numerals import Cell
from modeco.io.tables.durations import Minutes, as_number, is_duration, is_missing_time
from modeco.io.tables.rows import Row
from modeco.io.tables.sheets import Sheet

_LONG_NUMBER = 10**15  # from which a name would lose digits as a float
_FIRST_ROW = 2  # below the header


def is_frame(given: object) -> bool:
    return hasattr(given, "__array__") and hasattr(given, "columns")


@dataclass(frozen=True)
class _FrameSheet(Sheet):
    """A sheet whose errors name a cell by the frame's own index and columns."""

    index: Sequence[object] = ()
    headings: Sequence[object] = ()

    def error(self, cause: str, row: Row | None = None, column: int | None = None) -> InputError:
        if row is None:
            return InputError(f"{self.path}: {cause}")
        place = self._row(row) if column is None else f"cell {self.cell(row, column)}"
        return InputError(f"{self.path}: {place}: {cause}")

    def cell(self, row: Row, column: int) -> str:
        column += self.margin
        heading = "index" if self.headings[column] == "" else f"column {self.headings[column]!r}"
        return f"[{self._row(row)}, {heading}]"

    def _row(self, row: Row) -> str:
        return "header" if row.number < _FIRST_ROW else f"row {self.index[row.number - _FIRST_ROW]!r}"


def frame_sheet(origin: str, frame: Any, *, may_be_matrix: bool = False) -> Sheet:
    """Convert a data frame to a sheet. `origin` is what error messages call it.

    The index comes first, with a column for each level, unless it only counts the rows from 0.
    """
    headings = list(frame.columns)
    rows = [list(row) for row in _rows(frame)]
    if not may_be_matrix:
        _shorten_single_floats(rows, getattr(frame, "dtypes", ()))
    index: list[Any] = list(getattr(frame, "index", range(len(rows))))
    levels = _index_levels(frame, index, headings, may_be_matrix)
    for row, label in zip(rows, index, strict=True):
        if len(levels) == 1:
            row.insert(0, label)
        elif levels:
            row[:0] = label
    # set_index(..., drop=False) leaves a column of the same name.
    headings = ["" if level in headings else level for level in levels] + headings
    grid = [Row(number, list(map(_cell, row))) for number, row in enumerate([headings, *rows], start=1)]
    filled = [row for row in grid if row.filled]
    if not filled or not rows:
        raise InputError(f"{origin}: it is empty")
    return _FrameSheet(
        path=Path(origin),
        sha256="",
        title=None,
        rows=filled,
        margin=0,
        decimal=None,
        has_points=True,
        index_width=len(levels),
        duration_columns=_duration_columns(filled),
        index=index,
        headings=headings,
    )


def _index_levels(frame: Any, index: list[Any], headings: list[Any], may_be_matrix: bool) -> list[Any]:
    """Return a heading for each column that the index becomes."""
    names = getattr(getattr(frame, "index", None), "names", [None])
    levels = ["" if name is None else name for name in names]
    if may_be_matrix and (len(levels) == 1 or set(index) == set(headings)):
        levels = [""]  # a matrix's corner is empty
    only_counts_rows = index == list(range(len(index))) and index != headings and levels == [""]
    return [] if only_counts_rows else levels


def _duration_columns(rows: Sequence[Row]) -> set[int]:
    timed_rows = (row for row in rows if Minutes in map(type, row.cells))
    return {column for row in timed_rows for column, cell in enumerate(row.cells) if type(cell) is Minutes}


def _rows(frame: Any) -> Iterable[Iterable[object]]:
    array = np.asarray(frame)
    # An array of floats would round the long identifiers in a column of whole numbers.
    if array.dtype.kind == "f" and hasattr(frame, "itertuples"):  # pandas
        return frame.itertuples(index=False, name=None)
    if hasattr(frame, "iter_rows"):  # Polars
        return frame.iter_rows()
    if array.dtype.kind in "mM":  # whose tolist gives bare counts of nanoseconds
        return array
    return array.tolist()


def _shorten_single_floats(rows: list[list[Any]], dtypes: Iterable[object]) -> None:
    """Give float32 cells the value that they print as. Else weights of 0.1 and 0.2 would not fit into 0.3."""
    for column, dtype in enumerate(dtypes):
        if str(dtype).lower() != "float32":
            continue
        for row in rows:
            if isinstance(row[column], Real):
                row[column] = float(str(np.float32(row[column])))


def _cell(value: object) -> Cell:
    if type(value) is float:  # the usual case, which the abstract classes below are slow to tell
        return "" if math.isnan(value) else value
    if is_missing_time(value):
        return ""
    if is_duration(value):
        return as_number(value)
    if isinstance(value, bool) or (isinstance(value, Integral) and abs(int(value)) >= _LONG_NUMBER):
        return str(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else float(value)
    if value is None or type(value).__name__ == "NAType":
        return ""
    return str(value).strip()
