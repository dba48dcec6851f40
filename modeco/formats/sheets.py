"""Reading a table of cells from CSV, TSV or xlsx, detecting its separator and decimal mark."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.formats import numerals
from modeco.formats.numerals import Cell, is_number
from modeco.formats.spreadsheet_text import unescape_formulas
from modeco.formats.text import Text, read_bytes, text_of

_SAMPLE_ROWS, _SAMPLE_CELLS = 50, 50
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\0-\x1f\x7f-\x9f]")
WORKBOOK_MARKS = _OLD_WORKBOOK, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


class Dialect(NamedTuple):
    """The user's choice of decimal mark, encoding and sheets, for files that would be ambiguous."""

    decimal: str | None = None
    encoding: str | None = None
    sheets: Sequence[str] = ()


def tidy_name(text: str) -> str:
    """Normalise a name's whitespace and Unicode form."""
    return unescape_formulas(" ".join(_CONTROL.sub(" ", unicodedata.normalize("NFC", text)).split()))


class Row(NamedTuple):
    """A row of cells, with its number in the file."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def name(self, column: int) -> str:
        """Return a cell as a name, with its whitespace and Unicode form normalised."""
        if not isinstance(cell := self.at(column), str):
            return f"{cell:.15g}"
        return tidy_name(cell)

    @property
    def filled(self) -> list[int]:
        """The columns whose cells are not empty."""
        return [column for column, cell in enumerate(self.cells) if cell != ""]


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

    def error(self, cause: str, row: Row | None = None, column: int | None = None) -> InputError:
        """Return an InputError that names the file, and the sheet, row or cell if known."""
        place = [str(self.path), *([f"sheet {self.title}"] if self.title else [])]
        if row is not None:
            place.append(f"row {row.number}" if column is None else f"cell {self.cell(row, column)}")
        return InputError(": ".join([*place, cause]))

    def cell(self, row: Row, column: int) -> str:
        """Return a cell's address in the file, such as B3."""
        letters, column = "", column + self.margin + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{row.number}"

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> Floats:
        """Read these cells under the one decimal mark that suits them all. Empty ones are infinite."""
        first: dict[Cell, tuple[Row, int]] = {}
        for row in rows:
            if len(row.cells) <= max(columns):
                raise self.error(
                    "it ends early, so the file may be cut off; end it with empty cells if it is whole", row
                )
            first |= {
                row.cells[column]: (row, column) for column in columns if row.cells[column] not in first
            }
        readings = {cell: numerals.values_by_mark(cell) for cell in first}
        mark = self._decimal_mark(readings, first)
        return np.array([[readings[row.cells[column]][mark] for column in columns] for row in rows])

    def _decimal_mark(
        self, readings: dict[Cell, dict[str, float]], first: dict[Cell, tuple[Row, int]]
    ) -> str:
        """Return the decimal mark that fits every cell. Raise InputError if none does or it is ambiguous."""
        mark, reason = self.decimal and numerals.MARKS[self.decimal], "--decimal says"
        currencies: dict[int, str] = {}
        for cell, found in readings.items():
            if not found:
                raise self.error(f"{str(cell)[:40]!r} is not a number", *first[cell])
            if (sign := numerals.currency(cell)) and currencies.setdefault(first[cell][1], sign) != sign:
                raise self.error(f"{cell!r} is in another currency than the cells above", *first[cell])
            if mark and mark not in found:
                raise self.error(
                    f"{cell!r} is no number with the decimal mark {mark!r}, as {reason}", *first[cell]
                )
            if not mark and len(found) == 1:
                mark, reason = next(iter(found)), f"in cell {self.cell(*first[cell])}"
        if mark:
            return mark
        for cell, found in readings.items():
            if found["."] != found[","] and not (self.has_points and "." in str(cell)):
                cause = f"{cell} may be {found['.']:g} or {found[',']:g}"
                raise self.error(f"{cause}; give --decimal point or --decimal comma", *first[cell])
        return "."


def read_sheets(path: Path, dialect: Dialect) -> list[Sheet]:
    """Return the file's table, or the chosen sheets of a workbook."""
    data = read_bytes(path)
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(
            f"{path}: this is an xls or a password-protected workbook; save it as plain xlsx or CSV"
        )
    if not data.startswith(_ZIP):
        return [text_sheet(path, text_of(path, data, dialect.encoding, has_names=True), dialect)]
    from modeco.formats.workbooks import read_workbook  # openpyxl is slow to import

    sha256, grids = read_workbook(path, data, dialect.sheets)
    return [_sheet(path, sha256, title, grid, dialect, has_points=False) for title, grid in grids]


def text_sheet(path: Path, text: Text, dialect: Dialect) -> Sheet:
    """Parse delimited text. A first line such as "sep=;" declares the separator."""
    content = text.content.translate(dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff")))
    declared = re.match(r'"?sep=(.)"?[,;]*\n', content)
    content = content[declared.end() - 1 :] if declared else content
    marks_per_cell = 2 if ";" in content or "\t" in content else 1  # a cell may also hold a decimal comma
    if sum(map(content.count, ",;\t|\n")) > marks_per_cell * limits.MAX_TABLE_CELLS:
        raise InputError(f"{path}: it has more cells than the limit of {limits.MAX_TABLE_CELLS:,}")
    try:
        separator = declared[1] if declared else _separator(content)
        grid = list(_parsed(content, separator))
    except csv.Error as error:
        raise InputError(f"{path}: a quotation mark may be unclosed ({error})") from None
    return _sheet(path, text.sha256, None, grid, dialect, has_points=separator in ", ")


def _parsed(content: str, separator: str) -> Iterable[list[Cell]]:
    lines: Iterable[str] = io.StringIO(content)
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return ([cell.strip() for cell in row] for row in rows)


def _separator(content: str) -> str:
    """Return the separator that yields the most numbers. Spaces are the last resort, as they group digits."""

    def count(separator: str) -> int:
        rows = islice(filter(any, _parsed(content, separator)), _SAMPLE_ROWS)
        return sum(is_number(cell) for row in rows if len(row) > 1 for cell in row[:_SAMPLE_CELLS])

    counts = {separator: count(separator) for separator in "\t;|,"}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else " "


def _sheet(
    path: Path,
    sha256: str,
    title: str | None,
    grid: Iterable[list[Cell]],
    dialect: Dialect,
    *,
    has_points: bool,
) -> Sheet:
    rows = [
        Row(number, cells) for number, cells in enumerate(grid, start=1) if any(cell != "" for cell in cells)
    ]
    if not rows:
        raise InputError(f"{path}: the file is empty")
    # A title may stand further left than the table.
    if margin := min((filled[0] for row in rows if len(filled := row.filled) > 1), default=0):
        rows = [Row(row.number, row.cells[margin:]) for row in rows if row.filled[-1] >= margin]
    return Sheet(path, sha256, title, rows, margin, dialect.decimal, has_points)
