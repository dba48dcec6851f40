"""Splitting delimited text into rows: its separator, its comments, and a header that is written as one."""

import csv
import gc
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import NamedTuple

from modeco.formats.headings import heading
from modeco.formats.numerals import is_blank, is_number
from modeco.formats.rows import PackedCells, Row
from modeco.formats.text import lines_of

_SEPARATORS = "\t;|, "  # from the least likely to stand inside a cell to the most
_SAMPLE_ROWS, _SAMPLE_CELLS = 60, 50
_LONG_ROW = 64
_MOST_SHARED = 2**17
_INVISIBLE = "\u200b\u200e\u200f\ufeff"
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[,;]*\n')
_LIKE_A_NUMBER = re.compile(r"\W{0,3}[0-9]")
_COMMENT = re.compile(r"#(?![,;\t|0-9]| of |N/A)")


def prepared(content: str) -> tuple[str, str | None]:
    """Return the text without invisible characters, and the separator that a first line "sep=;" declares."""
    for letter in _INVISIBLE:
        content = content.replace(letter, "")
    declared = _DECLARATION.match(content)
    return (content[declared.end() - 1 :], declared[1]) if declared else (content, None)


class _Fit(NamedTuple):
    """The longest run of rows that a separator splits as it would a table."""

    rows: int = 0
    """How many of them have something like a number."""
    start: int = 0
    share: float = 0
    """Of their cells that are numbers."""


def separator_of(content: str) -> str:
    """Return the separator under which the first rows look most like one table.

    Addresses and decimal commas let a comma split every row of a file with semicolons, but not its header.
    So of the separators that split most rows, the one that begins highest wins, unless one yields mostly
    numbers. Spaces stand in any title, so they win only by their numbers or for want of another.
    """
    lines = list(islice((line for line in lines_of(content) if line.strip()), 20 * _SAMPLE_ROWS))
    lines = [line for line in lines if not _COMMENT.match(line)] or lines
    fits = {separator: _fit(lines, separator) for separator in _SEPARATORS}
    most = max(fit.rows for fit in fits.values())

    def rank(separator: str) -> tuple[float, ...]:
        rows, start, share = fits[separator]
        return 2 * rows > most, share * (share > 0.5), separator != " ", -start, share

    return max(_SEPARATORS, key=rank) if most else " "


def _fit(lines: Iterable[str], separator: str) -> _Fit:
    runs: list[tuple[int, list[list[str]]]] = []
    widest = 0
    with suppress(csv.Error):  # under the wrong separator, a long line is one overlong cell
        rows = (row for row in _split(lines, separator) if any(row))
        for number, row in enumerate(islice(rows, _SAMPLE_ROWS)):
            if len(row) < 2:
                widest = 0
                continue
            if len(row) > widest + 1:  # R's header, and each row of a triangle, is one cell short of the next
                runs.append((number, []))
            widest = max(widest, len(row))
            runs[-1][1].append([cell.strip() for cell in row[:_SAMPLE_CELLS]])
    fits = [_Fit()]
    for start, run in runs:
        counted = [row for row in run if any(map(_LIKE_A_NUMBER.match, row))]
        cells = [cell for row in counted for cell in row if not is_blank(cell)]
        fits.append(_Fit(len(counted), start, sum(map(is_number, cells)) / max(1, len(cells))))
    return max(fits, key=lambda fit: fit.rows)


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


class _Stripped(dict[str, str]):
    """Strips cells, and gives equal ones the same string, since a list repeats its names many times."""

    def __missing__(self, cell: str) -> str:
        if len(self) > _MOST_SHARED:
            self.clear()
        stripped = self[cell] = cell.strip()
        return stripped


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would walk a million new rows again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def split_rows(content: str, separator: str, most_cells: int) -> list[Row] | None:
    """Return the rows that are neither empty nor comments, or None if there are too many cells.

    Raise csv.Error if a quotation mark is unclosed.
    """
    rows, stripped = [], _Stripped().__getitem__
    with collector_paused():
        for number, cells in enumerate(_split(lines_of(content), separator), start=1):
            if (most_cells := most_cells - len(cells)) < 0:
                return None
            is_long = len(cells) > _LONG_ROW
            if any(cells := [*map(str.strip if is_long else stripped, cells)]):
                rows.append(Row(number, PackedCells(cells) if is_long else cells))
    return _without_comments(rows, separator) if "#" in content else rows


def _without_comments(rows: list[Row], separator: str) -> list[Row]:
    """Drop the lines that begin with #, but for a header as numpy.savetxt writes it, and for rows of data."""

    def is_marked(row: Row) -> bool:
        if (first := str(row.cells[0])) == "#":
            return separator == " " or len(row.filled) == 1
        return bool(_COMMENT.match(first)) and not str(row.at(1)).startswith("#")

    def is_data(row: Row) -> bool:
        """A name may begin with # too."""
        is_whole = len(row.cells) >= width and row.cells[0] != "#"
        return (
            is_whole
            and any(is_number(cell) or is_blank(cell) for cell in row.cells[1:])
            and len(row.filled) > 1
        )

    if not (width := next((len(row.cells) for row in rows if not is_marked(row)), 0)):
        return rows
    kept = [row for row in rows if not is_marked(row) or is_data(row)]
    top = kept[0]
    if any(map(is_number, top.cells)) or all(map(is_blank, top.cells[2:] or ["text"])):
        for row in reversed(rows[: rows.index(top)]):
            if cells := _header_in(row, separator, len(top.cells)):
                return [Row(row.number, cells), *kept]
    return kept


def _header_in(comment: Row, separator: str, width: int) -> Sequence[str] | None:
    """Return a comment's headings, if it has one for each column. They may have another separator."""
    cells = list(map(str, comment.cells))
    if cells[0] == "#" and len(cells) == width and any(heading(cell).role for cell in cells):
        return cells  # a column called #
    cells[0] = cells[0].lstrip("# ")
    cells = cells[separator == " " and not cells[0] :]
    is_mixed = separator == " " and any(cell.endswith((",", ";")) for cell in cells)
    if len(cells) == width and not is_mixed:
        return None if all(map(is_number, cells)) else cells
    for other in _SEPARATORS.replace(separator, ""):
        parts = [part.strip() for part in separator.join(cells).split(None if other == " " else other)]
        if len(parts) == width and (other != " " or any(heading(part).role for part in parts)):
            return parts
    return None
