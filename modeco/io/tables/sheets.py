"""Reading a table of cells from CSV, TSV or xlsx, detecting its separator and decimal mark."""

import csv
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.numerals import is_number
from modeco.io.tables import delimited, size_check
from modeco.io.tables.cell_numbers import NumberReader
from modeco.io.tables.rows import Row, tidy_name
from modeco.io.tables.size_check import RowLimit
from modeco.io.text import (
    OLD_WORKBOOK,
    PIECE,
    ZIP,
    Text,
    check_unpacked_size,
    first_bytes,
    opening_of,
    read_bytes,
    text_of,
)

__all__ = ["CUT_OFF", "Dialect", "Row", "Sheet", "read_sheets", "text_sheet", "tidy_name"]

_MOST_TITLES, _LONG_ROW = 30, 64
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
        place = [str(self.path), *([f"sheet {self.title}"] if self.title else [])]
        if row is not None:
            place.append(f"row {row.number}" if column is None else f"cell {self.cell(row, column)}")
        return InputError(": ".join([*place, cause]))

    @cached_property
    def possible_headers(self) -> list[Row]:
        """The first rows, of which all but one may be titles. No header comes after a long row of numbers."""
        for place, row in enumerate(self.rows[:_MOST_TITLES]):
            if len(row.cells) > _LONG_ROW and sum(map(is_number, row.cells[:_LONG_ROW])) > _LONG_ROW / 2:
                return self.rows[: place + 1]
        return self.rows[:_MOST_TITLES]

    def cell(self, row: Row, column: int) -> str:
        """Return a cell's address in the file, such as B3."""
        letters, column = "", column + self.margin + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{row.number}"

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
    if start.startswith(OLD_WORKBOOK):
        raise InputError(
            f"{path}: this is an xls or a password-protected workbook; save it as plain xlsx or CSV"
        )
    if not start.startswith(ZIP):
        limit = _checked_size(path, row_limit) if len(start) == PIECE else size_check.LINKS
        text = text_of(path, read_bytes(path), dialect.encoding, has_names=True)
        return [text_sheet(path, text, dialect, limit)]
    from modeco.io.tables.workbooks import read_workbook  # openpyxl is slow to import

    sha256, grids = read_workbook(path, read_bytes(path), dialect.sheets)
    sheets = []
    for title, grid in grids:
        rows = [Row(number, cells) for number, cells in enumerate(grid, 1) if cells.count("") < len(cells)]
        sheets.append(_sheet(path, sha256, title, rows, dialect, has_points=False))
    return sheets


def _checked_size(path: Path, row_limit: Callable[[Sheet], RowLimit]) -> RowLimit:
    """Return the limit that applies to a text file, which is within it."""
    check_unpacked_size(path)
    content, separator = delimited.prepared(opening_of(path))
    separator, rows = separator or delimited.separator_of(content), None
    with suppress(csv.Error):  # reading the whole file reports it
        rows = delimited.split_rows(content, separator, limits.MAX_TABLE_CELLS)
    limit = row_limit(_sheet(path, "", None, rows, Dialect(), has_points=True)) if rows else size_check.LINKS
    size_check.check_size(path, separator, rows or [], limit)
    return limit


def text_sheet(path: Path, text: Text, dialect: Dialect, limit: RowLimit = size_check.LINKS) -> Sheet:
    """Parse delimited text. A first line such as "sep=;" declares the separator."""
    content, separator = delimited.prepared(text.content)
    separator = separator or delimited.separator_of(content[: 4 * PIECE])
    try:
        rows = delimited.split_rows(content, separator, limit.most_cells)
    except csv.Error as error:
        raise InputError(f"{path}: a quotation mark may be unclosed ({error})") from None
    if rows is None:
        raise size_check.too_many_cells(path, limit)
    sheet = _sheet(path, text.sha256, None, rows, dialect, has_points=separator in ", ")
    return replace(sheet, is_spaced=separator == " ")


def _sheet(
    path: Path, sha256: str, title: str | None, rows: list[Row], dialect: Dialect, *, has_points: bool
) -> Sheet:
    if not rows:
        raise InputError(f"{path}: the file is empty")
    if margin := _margin(rows):
        rows = [Row(row.number, row.cells[margin:]) for row in rows if row.filled[-1] >= margin]
    return Sheet(path, sha256, title, rows, margin, dialect.decimal, has_points)


def _margin(rows: Sequence[Row]) -> int:
    """Return how many columns are empty on the left of the table. A title may stand in them."""
    starts = set()
    for row in rows:
        if len(filled := row.filled) > 1:
            starts.add(filled[0])
        if 0 in starts:
            break
    return min(starts, default=0)
