"""Parting the text of a front file into a header and rows of cells, with the gaps between the rows."""

import csv
import re
from itertools import zip_longest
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
_GONE = "\0"
_NUMBERING = ("id", "no", "nr", "number", "index", "random")


class Line(NamedTuple):
    number: int
    cells: list[str]
    gap: str = ""
    """What parts it from the row above: "blank" lines only, the "title" of a run, or a "remark"."""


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
        return _parted(texts)
    except csv.Error as error:
        raise InputError(f"{path}: a quotation mark may be unclosed ({error})") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _unwrapped(content: str) -> str:
    """Join the lines of each quoted cell. A mark stands for each line that is gone, to keep their numbers."""
    joined = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " " + _GONE), content)
    if _GONE not in joined:
        return content
    return "\n".join(
        text.replace(_GONE, "") + f"\n{_GONE}" * text.count(_GONE) for text in joined.split("\n")
    )


def _parted(texts: list[str]) -> FrontLines:
    separator = _separator([text for text in texts if text.strip() and not _COMMENT.match(text)])
    lines = [
        Line(number, _cells(text, separator))
        for number, text in enumerate(texts, start=1)
        if text != _GONE and not _COMMENT.match(text)
    ]
    lines = [line for line in lines if line.cells]
    first = next((at for at, line in enumerate(lines) if _is_data(line, lines[-1], separator)), len(lines))
    first += _has_column_numbers(lines[first : first + 2])
    if first == len(lines):
        raise InputError("it has no line of numbers")
    above = lines[first - 1] if first else None
    if first > 1 and separator and _are_units(lines[first - 1].cells, lines[first - 2].cells):
        pairs = zip_longest(lines[first - 2].cells, lines[first - 1].cells, fillvalue="")
        headings = [f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name for name, unit in pairs]
        above = lines[first - 2]._replace(cells=headings)
    rows = _with_gaps([line for line in lines[first:] if not above or line.cells != above.cells], texts)
    is_table = bool(separator and above)
    if above and is_table and len(above.cells) >= max(len(row.cells) for row in rows):
        rows = [row._replace(cells=row.cells + [""] * (len(above.cells) - len(row.cells))) for row in rows]
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise InputError(
                f"line {row.number} has {len(row.cells)} values, "
                f"but line {rows[0].number} has {len(rows[0].cells)}"
            )
    return FrontLines(
        _header(texts[: rows[0].number - 1], above, rows, is_table=is_table), rows, separator, is_table
    )


def _separator(texts: list[str]) -> str | None:
    """Detect the separator from the last line, since a title may hold anything. None means spaces."""
    last = next((text.strip() for text in reversed(texts) if re.search("[0-9]", text)), "")
    line = re.sub(r'"[^"]*"', "", last)
    if not all(map(NUMBER.fullmatch, last.split())):  # a cell of text may hold other separators
        for mark in ";\t|,":
            cells, headings = _cells(last, mark), _cells(texts[0], mark) if texts else []
            if _numbers_in(cells) > 1 and len(headings) >= max(len(cells), _numbers_in(headings) + 1):
                return mark
    if separator := next((mark for mark in ";\t|" if mark in line), None):
        return separator
    # In "1,5 2,5" the commas are decimal.
    return "," if "," in line and not re.search(r"[0-9] +[-+0-9]", line) else None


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
    is_whole = len(line.cells) in (numbers, len(last.cells))
    return numbers > 0 and (is_whole or (bool(separator) and numbers >= max(2, _numbers_in(last.cells))))


def _are_units(cells: list[str], above: list[str]) -> bool:
    """Detect a row of units under the headings."""
    are_units = (
        re.fullmatch(r"[(\[].*[)\]]|\W?", cell) or heading(f"a {cell}").unit == cell.casefold()
        for cell in cells
    )
    return len(above) >= max(2, len(cells)) and all(are_units)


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
    """Mark each row that does not follow the last at once."""
    for place in range(1, len(rows)):
        between = texts[rows[place - 1].number : rows[place].number - 1]
        if between := [text for text in between if text != _GONE]:
            rows[place] = rows[place]._replace(gap=_gap(between, texts[: rows[0].number - 1]))
    return rows


def _gap(between: list[str], opening: list[str]) -> str:
    """Tell a title from a remark: it speaks of a run, is bare, repeats the header or has a blank line too."""
    if not (filled := [text for text in between if text.strip(' \t,;|"')]):
        return "blank"
    is_title = len(filled) < len(between) or any(_TITLE.search(text) or text in opening for text in filled)
    return "title" if is_title else "remark"


def _header(texts: list[str], above: Line | None, rows: list[Line], *, is_table: bool) -> list[str]:
    """Return the headings in the line above the rows, or else in a comment, as numpy.savetxt writes them."""
    width = len(rows[0].cells)
    candidates = [above.cells] if above else []
    if above:
        candidates.insert(int(is_table), _headings_in(texts[above.number - 1]))
    for text in reversed(texts):
        if _COMMENT.match(text):
            cells = _headings_in(re.sub(r"^\s*#+ ?(\w+: )?", "", text))
            candidates += [cells] if _fits_as_comment(cells, rows) else []
    for cells in candidates:
        if len(cells) == width:
            return cells
    # R's write.table puts no heading above the names of the rows.
    if above and len(above.cells) == width - 1:
        is_quoted = texts[above.number - 1].startswith('"') and not re.match(
            r'"[^"]*"\W*$', texts[above.number - 1]
        )
        if is_quoted or (width > 2 and counts_up([row.cells[0] for row in rows])):
            return ["", *above.cells]
    return []


def _headings_in(text: str) -> list[str]:
    """Split a line of headings, whose separator need not be that of the rows."""
    if mark := next((mark for mark in ";\t|," if mark in text), None):
        return _cells(text, mark)
    return [cell.strip('"') for cell in _SPACED_HEADING.findall(text)]


def _fits_as_comment(cells: list[str], rows: list[Line]) -> bool:
    """Tell headings from remarks of as many words, such as "run 1", "seed=3 n=2" and "first run"."""
    if len(cells) != len(rows[0].cells) or any(re.fullmatch(r"[\W\d]+|.*[=:].*", cell) for cell in cells):
        return False
    runs = [column for column, cell in enumerate(cells) if role_of(cell) in RUN_HEADINGS]
    are_repeated = (len({row.cells[column] for row in rows}) < len(rows) for column in runs)
    return not runs or (len(cells) - len(runs) > 1 and all(are_repeated))
