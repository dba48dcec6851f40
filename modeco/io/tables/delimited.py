"""Splitting delimited text into rows: its separator, its comments, and a header that is written as one."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from operator import itemgetter
from typing import NamedTuple

from modeco.garbage import collection_paused
from modeco.io.numerals import Cell, is_blank, is_number
from modeco.io.tables.headings import heading
from modeco.io.tables.rows import PackedCells, Row
from modeco.io.text import lines_of

_SEPARATORS = "\t;|, "  # from the least likely to stand inside a cell to the most
_SAMPLE_ROWS, _SAMPLE_CELLS = 60, 50
_LONG_ROW, _LONG_LINE = 64, 256  # cells, and characters
_MOST_SHARED = 2**17
_INVISIBLE = "\u200b\u200e\u200f\ufeff"
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[,;]*\n')
_LIKE_A_NUMBER = re.compile(r"\W{0,3}[0-9]")
_QUOTATION = re.compile(r'(?<![^\s;|])"(?:[^"]|"")*+"(?![^\s;|])')
_PROSE = frozenset(["and", "by", "for", "in", "is", "of", "on", "the", "with"])
_COMMENT = re.compile(r"#(?![,;\t|0-9]| of |N/A)")


def prepared(content: str) -> tuple[str, str | None]:
    """Return the text without invisible characters, and the separator that a first line "sep=;" declares."""
    for letter in _INVISIBLE:
        content = content.replace(letter, "")
    declared = _DECLARATION.match(content)
    return (content[declared.end() - 1 :], declared[1]) if declared else (content, None)


class _Fit(NamedTuple):
    """How a separator splits the first rows."""

    numbers: int
    rows: int
    """In the longest run of rows that are as wide as each other, those with something like a number."""
    has_header: bool
    """Whether that run begins with a row of words."""
    is_numeric: bool
    """Whether that run holds hardly anything but numbers."""


def separator_of(content: str) -> str:
    """Return the separator under which the first rows look most like one table.

    Addresses and decimal commas let a comma split every row of a file with semicolons, but not its header.
    So of the separators that split most rows alike, one that also splits a header comes before one that
    yields more numbers. Spaces stand in any text, so they win only if they yield little but numbers.
    """
    lines = list(islice((line for line in lines_of(content) if line.strip()), 20 * _SAMPLE_ROWS))
    for sample in ([line for line in lines if not _COMMENT.match(line)], lines):  # a name may begin with #
        fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
        if any(fits[other].rows for other in "\t;| ") and _is_quoted_without_commas(sample[:_SAMPLE_ROWS]):
            fits[","] = _Fit(0, 0, has_header=False, is_numeric=False)
        if (most := max(fit.rows for fit in fits.values())) > 1:
            break

    def rank(separator: str) -> tuple[int, ...]:
        numbers, rows, has_header, is_numeric = fits[separator]
        is_likely = separator != " " and (numbers > 0 or has_header)
        return 2 * rows >= most, is_numeric, is_likely, has_header or separator == " ", numbers

    return max(_SEPARATORS, key=rank) if most else " "


def _is_quoted_without_commas(lines: list[str]) -> bool:
    """Tell whether there are quotations, none beside a comma, and any comma outside them may be decimal."""
    rest, count = _QUOTATION.subn("", "".join(lines))
    return count > 0 and not re.search(r'"|(?<![0-9]),|,(?![0-9]++(?!,))', rest)


def _fit(lines: Iterable[str], separator: str) -> _Fit:
    runs: list[list[list[str]]] = []
    widest, lines = 0, (line.strip() + "\n" if separator == " " else line for line in lines)
    with suppress(csv.Error):  # under the wrong separator, a long line is one overlong cell
        for row in islice(filter(any, _split(lines, separator)), _SAMPLE_ROWS):
            if len(row) < 2:
                widest = 0
                continue
            if len(row) > widest + 1:  # R's header, and each row of a triangle, is one cell short of the next
                runs.append([])
            widest = max(widest, len(row))
            runs[-1].append([cell.strip() for cell in row[:_SAMPLE_CELLS]])

    def with_digits(run: list[list[str]]) -> list[list[str]]:
        return [row for row in run if any(map(_LIKE_A_NUMBER.match, row))]

    def count(rows: Iterable[list[str]]) -> int:
        return sum(is_number(cell) and not cell.endswith(",") for row in rows for cell in row)

    run = max(runs, key=lambda run: len(with_digits(run)), default=[])
    data = with_digits(run)
    cells = sum(not is_blank(cell) for row in data for cell in row)
    top = [row for row in run[:-1] if len(row) > 2][:1]  # any title may hold one comma
    has_header = bool(top) and not count(top) and (count(data) > 0 or not with_digits(top))
    return _Fit(sum(map(count, runs)), len(data), has_header, count(data) > 0.9 * cells)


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


def split_rows(content: str, separator: str, most_cells: int) -> list[Row] | None:
    """Return the rows that are neither empty nor comments, or None if there are too many cells.

    Raise csv.Error if a quotation mark is unclosed.
    """
    rows, stripped, lines = [], _Stripped().__getitem__, _ShortenedLines(content, separator)
    with collection_paused():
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

    plain, marked = [row for row in rows if not is_marked(row)], [row for row in rows if is_marked(row)]
    with_numbers = [row for row in marked if row.cells[0] != "#" and _has_number(row.cells[1:])]
    data = list(islice((row for row in plain if len(row.cells) > 1 and _has_number(row.cells)), _SAMPLE_ROWS))
    if not marked or len(with_numbers) > len(data) or not data:  # the names begin with #
        return [row for row in rows if not is_marked(row) or row.cells[0] != "#"] or rows
    width = len(data[len(data) // 2].cells)
    kept = {
        row.number: row
        for row in marked
        if row.cells[0] != "#" and len(row.cells) >= width and len(row.filled) > 1
        if _has_number(row.cells[1:]) or is_blank(row.cells[-1])
    }
    top = next(row for row in rows if len(row.cells) >= width and not is_marked(row) and not _is_title(row))
    above = rows[: rows.index(top)]
    is_headed = any(len(row.cells) == width and not is_marked(row) for row in above)
    for row in filter(is_marked, above):
        if not is_number(top.cells[0]) and top.cells[0] in row.cells[1:]:  # a matrix's corner cell is #
            kept[row.number] = row
    for row in takewhile(is_marked, reversed(above)):
        cells = None if row.number in kept else _header_in(row, separator, top)
        if cells and (not is_headed or cells[0] == "#" or any(heading(cell).role for cell in cells)):
            kept[row.number] = Row(row.number, cells)
            break
    return sorted([*plain, *kept.values()], key=itemgetter(0))


def _has_number(cells: Iterable[Cell]) -> bool:
    return any(map(is_number, cells))


def _is_title(row: Row) -> bool:
    """Tell a title or header from a row of data, which has a number or else a missing value."""
    return not _has_number(row.cells) and not is_blank(row.cells[-1])


def _header_in(comment: Row, separator: str, below: Row) -> Sequence[str] | None:
    """Return a comment's headings, if it has one for each column. They may have another separator."""
    cells, width = list(map(str, comment.cells)), len(below.cells)
    is_header = below.cells[0] in cells or any(heading(cell).role for cell in cells)
    if cells[0] == "#" and len(cells) == width and is_header:
        return cells  # a column called #
    cells[0] = cells[0].lstrip("# ")
    if separator == " " and not _PROSE.isdisjoint(cells) and "," not in "".join(cells):
        return None
    cells = cells[separator == " " and not cells[0] :]
    is_mixed = separator == " " and any(cell.endswith((",", ";")) for cell in cells)
    if len(cells) == width and not is_mixed:
        return None if all(map(is_number, cells)) else cells
    for other in _SEPARATORS.replace(separator, ""):
        parts = [part.strip() for part in separator.join(cells).split(None if other == " " else other)]
        if len(parts) == width and (other != " " or any(heading(part).role for part in parts)):
            return parts
    return None
