"""Splitting the text of a front file into a header and rows of cells, with the gaps between the rows."""

import csv
import re
from enum import Enum, auto
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import NamedTuple

from modeco.errors import InputError
from modeco.io.tables.headings import heading
from modeco.io.text import read_text

NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
RUN_HEADINGS = ("run", "set", "replication", "replicate", "repetition", "rep", "seed")
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]\s*([,;|\t]|$| )|N/A\b)")  # not an error value such as #DIV/0!
_SPACED_HEADING = re.compile(r'"[^"]*"|\S+(?: [(\[][^()\[\]]*[)\]])?')
_TITLE = re.compile(r"(?<![a-z])(run|seed|set|front|trial|rep|replication)(?![a-z])|^[\W_]*$", re.IGNORECASE)
_QUOTED_CELL = re.compile(r'(?<![^\n,;|\t])"(?:[^"]|"")*+"(?![^\n,;|\t])')
_JOINED = "\0"  # stands for a line that was joined to the one above
_SEPARATORS = ";\t|,"  # from the least likely to stand inside a cell to the most
_NUMBERING = ("id", "no", "nr", "number", "index", "random")


class Gap(Enum):
    """What stands between two rows."""

    BLANK = auto()
    """Only blank lines."""
    TITLE = auto()
    """Text that seems to begin another run."""
    REMARK = auto()
    """Any other text."""


class Line(NamedTuple):
    number: int
    cells: list[str]
    gap: Gap | None = None
    """What separates it from the row above."""


class FrontLines(NamedTuple):
    header: list[str]
    """A heading for each column, or empty."""
    rows: list[Line]
    separator: str | None
    is_table: bool
    """Whether it has a separator and a line of headings, as a spreadsheet has."""


def role_of(text: str) -> str:
    """Return a heading's words without those of numbering, so that `RunID` and `run no.` give run."""
    return "".join(word for word in heading(text).words if word not in _NUMBERING)


def counts_up(cells: list[str]) -> bool:
    """Tell whether the cells are consecutive whole numbers from 0 or 1."""
    return any(all(cell == str(count) for count, cell in enumerate(cells, start)) for start in (0, 1))


def read_front_lines(path: Path) -> FrontLines:
    texts = _unwrapped(read_text(path).content.replace("\u2212", "-")).split("\n")
    try:
        return _split_lines(texts)
    except csv.Error as error:
        raise InputError(f"{path}: a quotation mark may be unclosed ({error})") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _unwrapped(content: str) -> str:
    """Join the lines of each quoted cell. A mark stands for each line that is gone, to keep their numbers."""
    joined = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " " + _JOINED), content)
    if _JOINED not in joined:
        return content
    lines = []
    for text in joined.split("\n"):
        lines.append(text.replace(_JOINED, ""))
        lines += [_JOINED] * text.count(_JOINED)
    return "\n".join(lines)


def _split_lines(texts: list[str]) -> FrontLines:
    separator = _separator([text for text in texts if text.strip() and not _COMMENT.match(text)])
    lines = [
        Line(number, _cells(text, separator))
        for number, text in enumerate(texts, start=1)
        if text != _JOINED and not _COMMENT.match(text)
    ]
    lines = [line for line in lines if line.cells]
    first = _first_data_line(lines, separator)
    above = _line_of_headings(lines[:first], separator)
    rows = [line for line in lines[first:] if not above or line.cells != above.cells]
    rows = _with_gaps(rows, texts)
    is_table = bool(separator and above)
    if above and is_table:
        rows = _padded(rows, len(above.cells))
    _check_widths(rows)
    header = _header(texts[: rows[0].number - 1], above, rows, is_table=is_table)
    return FrontLines(header=header, rows=rows, separator=separator, is_table=is_table)


def _first_data_line(lines: list[Line], separator: str | None) -> int:
    for place, line in enumerate(lines):
        if _is_data(line, lines[-1], separator):
            return place + 1 if _has_column_numbers(lines[place : place + 2]) else place
    raise InputError("it has no line of numbers")


def _line_of_headings(opening: list[Line], separator: str | None) -> Line | None:
    """Return the last line above the data. If it holds units, return the one before with those added."""
    if not opening:
        return None
    if len(opening) == 1 or not separator or not _are_units(opening[-1].cells, opening[-2].cells):
        return opening[-1]
    names, units = opening[-2:]
    pairs = zip_longest(names.cells, units.cells, fillvalue="")
    headings = [f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name for name, unit in pairs]
    return names._replace(cells=headings)


def _padded(rows: list[Line], width: int) -> list[Line]:
    """Fill up the rows with empty cells, unless one is wider than `width`."""
    if max(len(row.cells) for row in rows) > width:
        return rows
    return [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in rows]


def _check_widths(rows: list[Line]) -> None:
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise InputError(
                f"line {row.number} has {len(row.cells)} values, "
                f"but line {rows[0].number} has {len(rows[0].cells)}"
            )


def _separator(texts: list[str]) -> str | None:
    """Detect the separator from the last line, since a title may hold anything. None means spaces."""
    last = next((text.strip() for text in reversed(texts) if re.search("[0-9]", text)), "")
    if not all(map(NUMBER.fullmatch, last.split())):  # a cell of text may hold other separators
        for mark in _SEPARATORS:
            cells = _cells(last, mark)
            headings = _cells(texts[0], mark)
            is_header = len(headings) >= len(cells) and _numbers_in(headings) < len(headings)
            if is_header and _numbers_in(cells) > 1:
                return mark
    unquoted = re.sub(r'"[^"]*"', "", last)
    separator = _first_separator_in(unquoted)
    if separator == "," and re.search(r"[0-9] +[-+0-9]", unquoted):
        return None  # in "1,5 2,5" the commas are decimal
    return separator


def _first_separator_in(text: str) -> str | None:
    return next((mark for mark in _SEPARATORS if mark in text), None)


def _cells(text: str, separator: str | None) -> list[str]:
    if '"' in text:
        text = text if separator else text.strip()
        cells = next(csv.reader([text], delimiter=separator or " ", skipinitialspace=True), [])
    else:
        cells = text.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numbers_in(cells: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells)


def _is_data(line: Line, last: Line, separator: str | None) -> bool:
    """Tell a line of data from a title or header.

    One number in a line of full width is enough, so that a damaged first point is not taken for a header.
    """
    numbers = _numbers_in(line.cells)
    if numbers == 0:
        return False
    if len(line.cells) in (numbers, len(last.cells)):
        return True
    return separator is not None and numbers >= max(2, _numbers_in(last.cells))


def _are_units(cells: list[str], above: list[str]) -> bool:
    """Detect a row of units under the headings."""
    return len(above) >= max(2, len(cells)) and all(map(_may_be_unit, cells))


def _may_be_unit(cell: str) -> bool:
    """Tell whether a cell is in brackets, a single sign, empty, or the name of a unit."""
    return bool(re.fullmatch(r"[(\[].*[)\]]|\W?", cell)) or heading(f"a {cell}").unit == cell.casefold()


def _has_column_numbers(lines: list[Line]) -> bool:
    """Detect pandas's headings 0, 1, ..., where an index or a named column shows that they are no point."""
    if len(lines) < 2:
        return False
    first, second = (line.cells for line in lines)
    numbers = [cell for cell in first if NUMBER.fullmatch(cell)]
    if len(numbers) < 2 or numbers[0] != "0" or not counts_up(numbers):
        return False
    if len(second) == len(first) + 1 and second[0] == "0":
        return True
    return len(first) == len(second) and (not first[0] or _numbers_in(second) > len(numbers))


def _with_gaps(rows: list[Line], texts: list[str]) -> list[Line]:
    """Return the rows, each with the gap that separates it from the row above."""
    marked = rows[:1]
    for previous, row in pairwise(rows):
        between = [text for text in texts[previous.number : row.number - 1] if text != _JOINED]
        if between:
            row = row._replace(gap=_gap(between, opening=texts[: rows[0].number - 1]))
        marked.append(row)
    return marked


def _gap(between: list[str], opening: list[str]) -> Gap:
    """Tell a title from a remark: it speaks of a run, is bare, repeats the header or has a blank line too."""
    filled = [text for text in between if text.strip(' \t,;|"')]
    if not filled:
        return Gap.BLANK
    is_title = len(filled) < len(between) or any(_TITLE.search(text) or text in opening for text in filled)
    return Gap.TITLE if is_title else Gap.REMARK


def _header(texts: list[str], above: Line | None, rows: list[Line], *, is_table: bool) -> list[str]:
    """Return the headings in the line above the rows, or else in a comment, as numpy.savetxt writes them."""
    width = len(rows[0].cells)
    candidates = []
    if above:
        split_anew = _headings_in(texts[above.number - 1])
        candidates = [above.cells, split_anew] if is_table else [split_anew, above.cells]
    for text in reversed(texts):
        if _COMMENT.match(text):
            cells = _headings_in(re.sub(r"^\s*#+ ?(\w+: )?", "", text))
            if _fits_as_comment(cells, rows):
                candidates.append(cells)
    for cells in candidates:
        if len(cells) == width:
            return cells
    if above and len(above.cells) == width - 1 and _has_r_row_names(texts[above.number - 1], rows):
        return ["", *above.cells]
    return []


def _has_r_row_names(header: str, rows: list[Line]) -> bool:
    """Detect R's write.table, which quotes its headings and puts none above the names of the rows."""
    is_one_quotation = re.match(r'"[^"]*"\W*$', header)
    if header.startswith('"') and not is_one_quotation:
        return True
    return len(rows[0].cells) > 2 and counts_up([row.cells[0] for row in rows])


def _headings_in(text: str) -> list[str]:
    """Split a line of headings, whose separator need not be that of the rows."""
    separator = _first_separator_in(text)
    if separator:
        return _cells(text, separator)
    return [cell.strip('"') for cell in _SPACED_HEADING.findall(text)]


def _fits_as_comment(cells: list[str], rows: list[Line]) -> bool:
    """Tell headings from remarks of as many words, such as "run 1", "seed=3 n=2" and "first run"."""
    if len(cells) != len(rows[0].cells) or any(re.fullmatch(r"[\W\d]+|.*[=:].*", cell) for cell in cells):
        return False
    runs = [column for column, cell in enumerate(cells) if role_of(cell) in RUN_HEADINGS]
    if not runs:
        return True
    are_repeated = all(len({row.cells[column] for row in rows}) < len(rows) for column in runs)
    return are_repeated and len(cells) - len(runs) > 1
