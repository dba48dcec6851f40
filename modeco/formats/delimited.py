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
_LONG_ROW, _LONG_LINE = 64, 256  # cells, and characters
_MOST_SHARED = 2**17
_INVISIBLE = "\u200b\u200e\u200f\ufeff"
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[,;]*\n')
_LIKE_A_NUMBER = re.compile(r"\W{0,3}[0-9]")
_QUOTATION = re.compile(r'(?<![^\s;|])"(?:[^"]|"")*+"(?![^\s;|])')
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
    So of the separators that split most rows, the one that begins highest wins, unless one yields
    hardly anything but numbers. Spaces stand in any text, so they must yield mostly numbers.
    """
    lines = list(islice((line for line in lines_of(content) if line.strip()), 20 * _SAMPLE_ROWS))
    lines = [line for line in lines if not _COMMENT.match(line)] or lines
    fits = {separator: _fit(lines, separator) for separator in _SEPARATORS}
    if any(fits[other].rows for other in "\t;| ") and _is_quoted_without_commas(lines[:_SAMPLE_ROWS]):
        fits[","] = _Fit()
    most = max(fit.rows for fit in fits.values())

    def rank(separator: str) -> tuple[float, ...]:
        rows, start, share = fits[separator]
        return 2 * rows > most, share * (share > 0.9), separator != " " or share > 0.5, -start, share

    return max(_SEPARATORS, key=rank) if most else " "


def _is_quoted_without_commas(lines: list[str]) -> bool:
    """Tell whether there are quotations, none beside a comma, and any comma outside them may be decimal."""
    rest, count = _QUOTATION.subn("", "".join(lines))
    return count > 0 and not re.search(r'"|(?<![0-9]),|,(?![0-9]++(?!,))', rest)


def _fit(lines: Iterable[str], separator: str) -> _Fit:
    runs: list[tuple[int, list[list[str]]]] = []
    widest, lines = 0, (line.strip() + "\n" if separator == " " else line for line in lines)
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
        numbers = sum(is_number(cell) and not cell.endswith(",") for cell in cells)
        may_be_title = len(run) > 1 and len(run[0]) < len(run[1])
        fits.append(_Fit(len(counted), start + may_be_title, numbers / max(1, len(cells))))
    return max(fits, key=lambda fit: fit.rows)


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


class _Stripped(dict[str, str]):
    """Strips cells, and gives equal ones the same string, since a list repeats its names many times."""

    def __missing__(self, cell: str) -> str:
        if len(self) > _MOST_SHARED:
            self.clear()
        stripped = self[cell] = cell.strip()
        return stripped


class _ShortenedLines:
    """The lines of a text, with the end of each long one set aside if it has neither quotes nor padding.

    Such an end needs no parser. Whoever takes `rest` must empty it, or it is given as the next line, as it
    should be if a quotation was still open.
    """

    def __init__(self, content: str, separator: str) -> None:
        self._content, self._separator, self.rest = content, separator, ""
        self._padding = [blank for blank in " \t\v\f\x1c\x1d\x1e\x1f" if blank != separator]
        self._padding += ["  "] * (separator == " ")

    def __iter__(self) -> Iterator[str]:
        for line in lines_of(self._content):
            if self._separator == " ":
                line = line.strip() + "\n"
            if len(line) > _LONG_LINE and (cut := self._cut(line)):
                self.rest = line[cut:].removesuffix("\n")
                yield line[:cut]
                if self.rest:
                    self.rest = ""
                    yield line[cut:]
            else:
                yield line

    def _cut(self, line: str) -> int:
        """Return the position of the separator at which the plain end begins, or 0."""
        cut = line.find(self._separator, line.rfind('"') + 1 or 1)
        rest = line[max(cut, 0) :]
        is_plain = cut > 0 and rest.isascii() and not any(map(rest.__contains__, self._padding))
        return cut if is_plain and rest.count(self._separator, 0, 40 * _LONG_ROW) > _LONG_ROW else 0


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
    rows, stripped, lines = [], _Stripped().__getitem__, _ShortenedLines(content, separator)
    with collector_paused():
        for number, cells in enumerate(_split(lines, separator), start=1):
            if lines.rest or len(cells) > _LONG_ROW:
                text, lines.rest = "\0".join(map(str.strip, cells)) + lines.rest.replace(separator, "\0"), ""
                packed = PackedCells(text)
                most_cells -= len(packed)
                if len(text) >= len(packed):
                    rows.append(Row(number, packed))
            else:
                most_cells -= len(cells)
                if any(cells := [*map(stripped, cells)]):
                    rows.append(Row(number, cells))
            if most_cells < 0:
                return None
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
