"""Reading a table of cells from CSV, TSV or xlsx, detecting its separator and decimal mark."""

import csv
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.numerals import is_number
from modeco.io.tables import delimited, size_check
from modeco.io.tables.cell_numbers import NumberReader
from modeco.io.tables.rows import LONG_ROW, MOST_TITLES, Row, tidy_name
from modeco.io.tables.size_check import RowLimit
from modeco.io.text import (
    PIECE,
    XLS_SIGNATURE,
    ZIP_SIGNATURE,
    Text,
    check_unpacked_size,
    first_bytes,
    opening_of,
    read_bytes,
    text_of,
)

__all__ = ["CUT_OFF", "Dialect", "Sheet", "read_sheets", "tidy_name"]

CUT_OFF = "it ends early, so the file may be cut off; end it with empty cells if it is whole"


class Dialect(NamedTuple):
    """The user's choice of decimal mark, encoding and sheets, for files that would be ambiguous."""

    decimal: str | None = None
    encoding: str | None = None
    sheets: Sequence[str] = ()


@dataclass(frozen=True)
class Sheet:
    """A table of cells, without its empty rows or the `margin` empty columns on its left."""

    path: Path
    sha256: str
    title: str | None
    """Its name, if it was chosen from a workbook."""
    rows: list[Row]
    margin: int
    decimal: str | None
    """The decimal mark, if the user gave it."""
    has_points: bool
    """Whether 1.234 is a fraction unless other cells say otherwise."""
    index_width: int = 0
    """How many of the first columns are a data frame's index, which names the rows and is no objective."""
    duration_columns: Collection[int] = ()
    """Those in which a data frame holds lengths of time, which are now minutes."""
    is_spaced: bool = False
    """Whether spaces separate its cells, so that none can be empty."""

    def error(self, cause: str, row: Row | None = None, column: int | None = None) -> InputError:
        """Return an InputError that names the file, and the sheet, row or cell if known."""
        place = [str(self.path)]
        if self.title:
            place.append(f"sheet {self.title}")
        if row is not None:
            place.append(f"row {row.number}" if column is None else f"cell {self.cell(row, column)}")
        return InputError(": ".join([*place, cause]))

    @cached_property
    def possible_headers(self) -> list[Row]:
        """The first rows, of which all but one may be titles. No header comes after a long row of numbers."""
        for place, row in enumerate(self.rows[:MOST_TITLES]):
            if len(row.cells) > LONG_ROW and sum(map(is_number, row.cells[:LONG_ROW])) > LONG_ROW / 2:
                return self.rows[: place + 1]
        return self.rows[:MOST_TITLES]

    def cell(self, row: Row, column: int) -> str:
        """Return a cell's address in the file, such as B3."""
        return f"{self.column_letters(column)}{row.number}"

    def column_letters(self, column: int) -> str:
        """Return the letters that a spreadsheet shows above a column."""
        letters = ""
        number = column + self.margin + 1
        while number:
            number, letter = divmod(number - 1, len(ascii_uppercase))
            letters = ascii_uppercase[letter] + letters
        return letters

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> Floats:
        """Read these cells under the one decimal mark that suits them all. Blank ones are infinite."""
        last = max(columns)
        for row in rows:
            if len(row.cells) <= last:
                raise self.error(CUT_OFF, row)
        return NumberReader(self, rows, columns, is_matrix=False).read()


def read_sheets(
    path: Path, dialect: Dialect, row_limit: Callable[[Sheet], RowLimit] = lambda _: size_check.LINKS
) -> list[Sheet]:
    """Return the file's table, or the chosen sheets of a workbook.

    `row_limit` is shown the first rows of a long text file, and says how many there may be in all.
    """
    start = first_bytes(path)
    if start.startswith(XLS_SIGNATURE):
        raise InputError(
            f"{path}: this is an xls or a password-protected workbook; save it as plain xlsx or CSV"
        )
    if start.startswith(ZIP_SIGNATURE):
        return _workbook_sheets(path, dialect)
    is_long = len(start) == PIECE
    limit = _check_size(path, row_limit) if is_long else size_check.LINKS
    text = text_of(path, read_bytes(path), dialect.encoding, has_names=True)
    return [_text_sheet(path, text, dialect, limit)]


def _workbook_sheets(path: Path, dialect: Dialect) -> list[Sheet]:
    from modeco.io.tables.workbooks import read_workbook  # openpyxl is slow to import

    sha256, grids = read_workbook(path, read_bytes(path), dialect.sheets)
    sheets = []
    for title, grid in grids:
        rows = [Row(number, cells) for number, cells in enumerate(grid, 1) if cells.count("") < len(cells)]
        sheets.append(
            _sheet(path, rows, sha256=sha256, title=title, decimal=dialect.decimal, has_points=False)
        )
    return sheets


def _check_size(path: Path, row_limit: Callable[[Sheet], RowLimit]) -> RowLimit:
    """Refuse a text file that is past the limit which its first rows call for. Return that limit."""
    check_unpacked_size(path)
    content, declared = delimited.prepare_text(opening_of(path))
    separator = declared or delimited.separator_of(content)
    first_rows: list[Row] = []
    with suppress(csv.Error):  # reading the whole file reports it
        first_rows = delimited.split_rows(content, separator, limits.MAX_TABLE_CELLS) or []
    limit = row_limit(_sheet(path, first_rows, has_points=True)) if first_rows else size_check.LINKS
    size_check.check_size(path, separator, first_rows, limit)
    return limit


def _text_sheet(path: Path, text: Text, dialect: Dialect, limit: RowLimit) -> Sheet:
    """Parse delimited text. A first line such as "sep=;" declares the separator."""
    content, declared = delimited.prepare_text(text.content)
    separator = declared or delimited.separator_of(content[: 4 * PIECE])
    try:
        rows = delimited.split_rows(content, separator, limit.most_cells)
    except csv.Error as error:
        raise InputError(f"{path}: a quotation mark may be unclosed ({error})") from None
    if rows is None:
        raise size_check.too_many_cells(path, limit)
    sheet = _sheet(path, rows, sha256=text.sha256, decimal=dialect.decimal, has_points=separator in ", ")
    return replace(sheet, is_spaced=separator == " ")


def _sheet(
    path: Path,
    rows: list[Row],
    *,
    has_points: bool,
    sha256: str = "",
    title: str | None = None,
    decimal: str | None = None,
) -> Sheet:
    """Make a sheet of the rows, without their margin."""
    if not rows:
        raise InputError(f"{path}: the file is empty")
    margin = _margin(rows)
    if margin:
        rows = [Row(row.number, row.cells[margin:]) for row in rows if row.filled[-1] >= margin]
    return Sheet(
        path=path,
        sha256=sha256,
        title=title,
        rows=rows,
        margin=margin,
        decimal=decimal,
        has_points=has_points,
    )


def _margin(rows: Sequence[Row]) -> int:
    """Return how many columns are empty on the left of the table. A title may stand in them."""
    starts = set()
    for row in rows:
        filled = row.filled
        if len(filled) > 1:
            starts.add(filled[0])
        if 0 in starts:
            break
    return min(starts, default=0)
