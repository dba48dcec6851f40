"""Splitting delimited text into rows: its separator, its comments, and a header that is written as one."""

import csv
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from modeco.garbage import collection_paused
from modeco.io.numerals import Cell, is_blank, is_number
from modeco.io.tables.headings import heading
from modeco.io.tables.rows import LONG_ROW, PackedCells, Row
from modeco.io.text import lines_of

_SEPARATORS = "\t;|, "  # from the least likely to stand inside a cell to the most
_SAMPLE_ROWS = 60
_SAMPLE_LINES = 20 * _SAMPLE_ROWS  # comments, and cells of several lines, take up some
_SAMPLE_CELLS = 50  # of each row
_NUMERIC_SHARE = 0.9  # of the cells, above which rows hold hardly anything but numbers
_LONG_LINE = 256  # characters
_LONGEST_PACKED_CELL = 40  # characters, on average
_MOST_SHARED = 2**17  # distinct cells that are remembered
_BLANKS = " \t\v\f\x1c\x1d\x1e\x1f"  # what str.strip removes from a line of ASCII
_INVISIBLE = "\u200b\u200e\u200f\ufeff"
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[,;]*\n')
_LIKE_A_NUMBER = re.compile(r"\W{0,3}[0-9]")
_QUOTATION = re.compile(r'(?<![^\s;|])"(?:[^"]|"")*+"(?![^\s;|])')
_QUOTE_OR_SEPARATING_COMMA = re.compile(r'"|(?<![0-9]),|,(?![0-9]++(?!,))')
_PROSE = frozenset(["and", "by", "for", "in", "is", "of", "on", "the", "with"])
_COMMENT = re.compile(r"#(?![,;\t|0-9]| of |N/A)")


def prepare_text(content: str) -> tuple[str, str | None]:
    """Return the text without invisible characters, and the separator that a first line "sep=;" declares."""
    for letter in _INVISIBLE:
        content = content.replace(letter, "")
    declared = _DECLARATION.match(content)
    if not declared:
        return content, None
    return content[declared.end() - 1 :], declared[1]  # its newline stays, so rows keep their numbers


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
    lines = list(islice((line for line in lines_of(content) if line.strip()), _SAMPLE_LINES))
    fits = _fits([line for line in lines if not _COMMENT.match(line)])
    if _most_rows(fits) <= 1:  # the lines that begin with # may be rows, since a name may begin so
        fits = _fits(lines)
    most_rows = _most_rows(fits)
    if not most_rows:
        return " "

    def rank(separator: str) -> tuple[int, ...]:
        fit = fits[separator]
        is_space = separator == " "
        splits_most_rows = 2 * fit.rows >= most_rows
        is_likely = not is_space and (fit.numbers > 0 or fit.has_header)
        return splits_most_rows, fit.is_numeric, is_likely, fit.has_header or is_space, fit.numbers

    return max(_SEPARATORS, key=rank)


def _fits(lines: list[str]) -> dict[str, _Fit]:
    fits = {separator: _fit(lines, separator) for separator in _SEPARATORS}
    has_alternative = any(fit.rows for separator, fit in fits.items() if separator != ",")
    if has_alternative and _is_quoted_without_commas(lines[:_SAMPLE_ROWS]):
        fits[","] = _Fit(numbers=0, rows=0, has_header=False, is_numeric=False)
    return fits


def _most_rows(fits: dict[str, _Fit]) -> int:
    return max(fit.rows for fit in fits.values())


def _is_quoted_without_commas(lines: list[str]) -> bool:
    """Tell whether there are quotations, none beside a comma, and any comma outside them may be decimal."""
    rest, count = _QUOTATION.subn("", "".join(lines))
    return count > 0 and not _QUOTE_OR_SEPARATING_COMMA.search(rest)


def _fit(lines: Iterable[str], separator: str) -> _Fit:
    runs = _runs_of_like_width(lines, separator)
    run = max(runs, key=lambda run: len(_rows_with_digits(run)), default=[])
    data = _rows_with_digits(run)
    numbers = _count_numbers(data)
    cells = sum(not is_blank(cell) for row in data for cell in row)
    top = next((row for row in run[:-1] if len(row) > 2), None)  # any title may hold one comma
    has_header = False
    if top is not None and _count_numbers([top]) == 0:
        has_header = numbers > 0 or not _rows_with_digits([top])
    return _Fit(
        numbers=sum(map(_count_numbers, runs)),
        rows=len(data),
        has_header=has_header,
        is_numeric=numbers > _NUMERIC_SHARE * cells,
    )


def _runs_of_like_width(lines: Iterable[str], separator: str) -> list[list[list[str]]]:
    """Split the first rows, and group them. A run ends at a single cell, or before a much wider row."""
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    runs: list[list[list[str]]] = []
    widest = 0
    with suppress(csv.Error):  # under the wrong separator, a long line is one overlong cell
        for row in islice(filter(any, _split(lines, separator)), _SAMPLE_ROWS):
            if len(row) < 2:
                widest = 0
                continue
            if len(row) > widest + 1:  # R's header, and each row of a triangle, is one cell short of the next
                runs.append([])
            widest = max(widest, len(row))
            runs[-1].append([cell.strip() for cell in row[:_SAMPLE_CELLS]])
    return runs


def _rows_with_digits(rows: list[list[str]]) -> list[list[str]]:
    return [row for row in rows if any(map(_LIKE_A_NUMBER.match, row))]


def _count_numbers(rows: list[list[str]]) -> int:
    return sum(is_number(cell) and not cell.endswith(",") for row in rows for cell in row)


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


class _Stripped(dict[str, str]):
    """Strips cells, and gives equal ones the same string, since a list repeats its names many times."""

    def __missing__(self, cell: str) -> str:
        if len(self) > _MOST_SHARED:
            self.clear()
        stripped = cell.strip()
        self[cell] = stripped
        return stripped


class _ShortenedLines:
    """The lines of a text, with the end of each long one set aside if it has neither quotes nor padding.

    Such an end needs no parser. Whoever takes `rest` must empty it, or it is given as the next line, as it
    should be if a quotation was still open.
    """

    def __init__(self, content: str, separator: str) -> None:
        self.rest = ""
        self._content = content
        self._separator = separator
        self._padding = [blank for blank in _BLANKS if blank != separator]
        if separator == " ":
            self._padding.append("  ")

    def __iter__(self) -> Iterator[str]:
        for line in lines_of(self._content):
            if self._separator == " ":
                line = line.strip() + "\n"
            cut = self._plain_end(line) if len(line) > _LONG_LINE else None
            if cut is None:
                yield line
                continue
            self.rest = line[cut:].removesuffix("\n")
            yield line[:cut]
            if self.rest:
                self.rest = ""
                yield line[cut:]

    def _plain_end(self, line: str) -> int | None:
        """Return the position of the separator at which a plain end of many cells begins, if there is one."""
        after_quotations = line.rfind('"') + 1
        cut = line.find(self._separator, max(after_quotations, 1))
        if cut < 0:
            return None
        rest = line[cut:]
        if not rest.isascii() or any(padding in rest for padding in self._padding):
            return None
        has_many_cells = rest.count(self._separator, 0, _LONGEST_PACKED_CELL * LONG_ROW) > LONG_ROW
        return cut if has_many_cells else None


def split_rows(content: str, separator: str, most_cells: int) -> list[Row] | None:
    """Return the rows that are neither empty nor comments, or None if there are too many cells.

    Raise csv.Error if a quotation mark is unclosed.
    """
    rows = []
    strip = _Stripped().__getitem__
    lines = _ShortenedLines(content, separator)
    cell_count = 0
    with collection_paused():
        for number, cells in enumerate(_split(lines, separator), start=1):
            if lines.rest or len(cells) > LONG_ROW:
                text = "\0".join(map(str.strip, cells)) + lines.rest.replace(separator, "\0")
                lines.rest = ""
                packed = PackedCells(text)
                cell_count += len(packed)
                if len(text) >= len(packed):  # there is more than the NULs between the cells
                    rows.append(Row(number, packed))
            else:
                cell_count += len(cells)
                cells = [*map(strip, cells)]
                if any(cells):
                    rows.append(Row(number, cells))
            if cell_count > most_cells:
                return None
    return _without_comments(rows, separator) if "#" in content else rows


def _without_comments(rows: list[Row], separator: str) -> list[Row]:
    """Drop the lines that begin with #, but for a header as numpy.savetxt writes it, and for rows of data."""
    plain = [row for row in rows if not _is_marked(row, separator)]
    marked = [row for row in rows if _is_marked(row, separator)]
    maybe_named = [row for row in marked if row.cells[0] != "#"]
    with_numbers = [row for row in maybe_named if _has_number(row.cells[1:])]
    data = list(islice((row for row in plain if len(row.cells) > 1 and _has_number(row.cells)), _SAMPLE_ROWS))
    if not marked or len(with_numbers) > len(data) or not data:  # the names begin with #
        kept = [row for row in rows if not _is_marked(row, separator) or row.cells[0] != "#"]
        return kept or rows
    width = len(data[len(data) // 2].cells)
    restored = {row.number: row for row in maybe_named if _is_data(row, width)}
    first_data = next(row for row in plain if len(row.cells) >= width and not _is_title(row))
    above = rows[: rows.index(first_data)]
    first_cell = first_data.cells[0]
    for row in above:
        # A matrix's header, whose corner cell is #, names the first row.
        if _is_marked(row, separator) and not is_number(first_cell) and first_cell in row.cells[1:]:
            restored[row.number] = row
    header = _commented_header(above, first_data, separator, width, skipped=restored.keys())
    if header:
        restored[header.number] = header
    return sorted([*plain, *restored.values()], key=attrgetter("number"))


def _is_marked(row: Row, separator: str) -> bool:
    """Tell whether a row begins as a comment does."""
    first = str(row.cells[0])
    if first == "#":
        return separator == " " or len(row.filled) == 1
    return bool(_COMMENT.match(first)) and not str(row.at(1)).startswith("#")


def _is_data(row: Row, width: int) -> bool:
    """Tell whether a row that begins with # is as wide as the table, with a number or a missing value."""
    if len(row.cells) < width or len(row.filled) <= 1:
        return False
    return _has_number(row.cells[1:]) or is_blank(row.cells[-1])


def _commented_header(
    above: list[Row], first_data: Row, separator: str, width: int, skipped: Container[int]
) -> Row | None:
    """Return the last of the comments directly above the data that is a header, if any is."""
    has_plain_header = any(len(row.cells) == width and not _is_marked(row, separator) for row in above)
    for row in reversed(above):
        if not _is_marked(row, separator):
            break
        if row.number in skipped:
            continue
        cells = _header_in(row, separator, first_data)
        if cells and (not has_plain_header or cells[0] == "#" or _names_a_role(cells)):
            return Row(row.number, cells)
    return None


def _names_a_role(cells: Iterable[str]) -> bool:
    return any(heading(cell).role for cell in cells)


def _has_number(cells: Iterable[Cell]) -> bool:
    return any(map(is_number, cells))


def _is_title(row: Row) -> bool:
    """Tell a title or header from a row of data, which has a number or else a missing value."""
    return not _has_number(row.cells) and not is_blank(row.cells[-1])


def _header_in(comment: Row, separator: str, below: Row) -> Sequence[str] | None:
    """Return a comment's headings, if it has one for each column. They may have another separator."""
    cells = list(map(str, comment.cells))
    width = len(below.cells)
    is_header = below.cells[0] in cells or _names_a_role(cells)
    if cells[0] == "#" and len(cells) == width and is_header:
        return cells  # a column called #
    cells[0] = cells[0].lstrip("# ")
    if separator == " " and not _PROSE.isdisjoint(cells) and "," not in "".join(cells):
        return None
    if separator == " " and not cells[0]:
        del cells[0]
    is_mixed = separator == " " and any(cell.endswith((",", ";")) for cell in cells)
    if len(cells) == width and not is_mixed:
        return None if all(map(is_number, cells)) else cells
    text = separator.join(cells)
    for other in _SEPARATORS.replace(separator, ""):
        parts = [part.strip() for part in text.split(None if other == " " else other)]
        if len(parts) == width and (other != " " or _names_a_role(parts)):
            return parts
    return None
