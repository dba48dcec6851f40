"""Reading other programs' fronts: a point per line, as plain text or as a spreadsheet saves it."""

import csv
import re
from itertools import accumulate, groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.formats.text import read_text

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")  # a comment, but not an error value such as #DIV/0!
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


class Fronts(NamedTuple):
    sets: list[Floats]
    names: tuple[str, ...]
    """The column names, or empty if there is no header."""


def read_fronts(path: Path, blank_lines: str | None = None) -> Fronts:
    """Read one front, or with `blank_lines` "split" one per block of lines. "ignore" joins the blocks."""
    lines = [line.replace("\u2212", "-") for line in read_text(path).content.split("\n")]
    separator = _separator([line for line in lines if re.match(r"[^#]*[0-9]", line)][-1:])
    rows = [(number, _cells(line, separator)) for number, line in enumerate(lines, start=1)]
    rows = [(number, cells) for number, cells in rows if not _COMMENT.match("".join(cells[:1]))]
    width = next((len(cells) for _, cells in reversed(rows) if cells), 0)
    first = next((place for place, (_, cells) in enumerate(rows) if _is_data(cells, width)), None)
    if first is None:
        raise InputError(f"{path}: it has no line of numbers")
    header = next((cells for _, cells in reversed(rows[:first]) if cells), [])
    blocks = [list(block) for is_filled, block in groupby(rows[first:], lambda row: any(row[1])) if is_filled]
    is_table = bool(separator and header)
    if len(blocks) > 1 and blank_lines is None and not is_table:
        raise InputError(
            f"{path}: line {blocks[0][-1][0] + 1} is blank; give --blank-lines split if the file holds "
            "several runs, or --blank-lines ignore"
        )
    values = _values(path, [row for block in blocks for row in block], separator)
    if is_table and len(header) > width:
        raise InputError(f"{path}: the column {header[width][:40]!r} has no values")
    counts_up = not header and rows[first][1] == list(map(str, range(width)))
    if counts_up and len(values) > 1 and (values >= values[0]).all():
        raise InputError(
            f"{path}: line {rows[first][0]} may be a point or pandas's column numbers; name the columns"
        )
    names = header if len(header) == width else []
    if names and not names[0]:  # pandas and R write row numbers under an empty name
        names, values = names[1:], values[:, 1:]
    ends = list(accumulate(map(len, blocks)))[:-1] if blank_lines == "split" else []
    return Fronts(np.split(values, ends), tuple(name.removeprefix("'") for name in names))


def _separator(last_lines: list[str]) -> str | None:
    """Detect the separator from the last line, since a title may hold anything. None means spaces."""
    line = "".join(last_lines).strip()
    if separator := next((mark for mark in ";\t|" if mark in line), None):
        return separator
    # In "1,5 2,5" the commas are decimal.
    return "," if "," in line and not re.search(r"[0-9] +[-+0-9]", line) else None


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.split()
    cells = [
        cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    ]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str], width: int) -> bool:
    """Tell a line of data from a title or header.

    One number in a line of full width is enough, so that a damaged first point is not taken for a header.
    """
    numbers = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    return any(numbers) and (all(numbers) or len(cells) == width)


def _values(path: Path, rows: list[tuple[int, list[str]]], separator: str | None) -> Floats:
    """Convert the cells to numbers, refusing ragged rows and ambiguous decimal marks."""
    width = len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}: line {number} has {len(cells)} values, but line {rows[0][0]} has {width}"
            )
        for cell in cells:
            if not _NUMBER.fullmatch(cell) or not np.isfinite(float(cell.replace(",", "."))):
                raise InputError(f"{path}: line {number}: {cell[:40]!r} is not a finite number")
    # "." is a decimal point, except in semicolon-separated files, where it may group thousands.
    marks = ",." if separator == ";" else ","
    for mark in marks:
        marked = [(number, cell) for number, cells in rows for cell in cells if mark in cell]
        if marked and all(_GROUPED.fullmatch(cell) for _, cell in marked):
            number, cell = marked[0]
            raise InputError(
                f"{path}: line {number}: the {mark!r} in {cell} may mark decimals or thousands; "
                "save plain numbers"
            )
    return np.array([[float(cell.replace(",", ".")) for cell in cells] for _, cells in rows])
