"""The cells of an xlsx workbook."""

import hashlib
import io
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import openpyxl

from modeco.errors import InputError
from modeco.io import limits
from modeco.io.numerals import Cell, is_number

Grid = list[list[Cell]]

_FEWEST_NUMBERS = 3  # on a sheet that is more than notes
_SAMPLE_ROWS = 100  # in which they are counted


def read_workbook(
    path: Path, data: bytes, chosen: Sequence[str]
) -> tuple[str, list[tuple[str | None, Grid]]]:
    """Return the file's checksum, and the chosen sheets with their names.

    If none is chosen, return the only sheet that holds numbers, with None as its name.
    """
    values = _open_workbook(path, data, data_only=True)
    formulas = _open_workbook(path, data, data_only=False)
    sheets = {sheet.title: sheet for sheet in values.worksheets}
    unknown = [name for name in chosen if name not in sheets]
    if unknown:
        raise InputError(f"{path}: it has no sheet {unknown[0]!r}, only {', '.join(sheets)}")
    grids = {name: _grid(path, sheets[name], formulas[name]) for name in chosen or sheets}
    checksum = hashlib.sha256(data).hexdigest()
    if chosen:
        return checksum, list(grids.items())
    filled = [name for name, grid in grids.items() if _holds_numbers(grid)]
    if len(filled) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(filled)} all hold numbers; name each one to read with --sheet"
        )
    name = filled[0] if filled else next(iter(grids))
    return checksum, [(None, grids[name])]


def _holds_numbers(grid: Grid) -> bool:
    return sum(is_number(cell) for row in grid[:_SAMPLE_ROWS] for cell in row) >= _FEWEST_NUMBERS


def _open_workbook(path: Path, data: bytes, *, data_only: bool) -> Any:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
        if size <= limits.MAX_WORKBOOK_BYTES:
            with warnings.catch_warnings(action="ignore"):  # they concern unused styles and extensions
                return openpyxl.load_workbook(io.BytesIO(data), data_only=data_only)
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{path}: this is not an xlsx workbook, or it is damaged; save it as xlsx or CSV"
        ) from None
    raise InputError(
        f"{path}: unpacked it is past the limit of {limits.MAX_WORKBOOK_BYTES // 2**20} MiB; save it as CSV"
    )


def _grid(path: Path, sheet: Any, formulas: Any) -> Grid:
    """Return a sheet's cells as numbers and text.

    Dates, uncalculated formulas and merged numbers become descriptions, which cause an error only where a
    reader needs a number.
    """
    # Read `_cells`: iter_rows would create every empty cell, and styles can stretch a sheet to 10**6 rows.
    cells = {place: _cell(cell.value) for place, cell in sheet._cells.items() if cell.value is not None}
    for place, cell in formulas._cells.items():
        if cell.data_type == "f" and place not in cells and sheet._cells[place].data_type != "str":
            cells[place] = f"{cell.value} (never calculated)"
    height = max((row for row, _ in cells), default=0)
    width = max((column for _, column in cells), default=0)
    if height * width > limits.MAX_TABLE_CELLS:
        raise InputError(
            f"{path}: sheet {sheet.title} has more cells than the limit of {limits.MAX_TABLE_CELLS:,}"
        )
    for merged in sheet.merged_cells.ranges:
        if is_number(cells.get((merged.min_row, merged.min_col), "")):
            cells |= dict.fromkeys(list(merged.cells)[1:], f"merged in {merged}")
    return [[cells.get((row + 1, column + 1), "") for column in range(width)] for row in range(height)]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, str | bool):
        return str(value).replace("\xa0", " ").strip()
    return f"the date or time {value}"
