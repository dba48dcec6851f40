"""Reading other programs' fronts: which columns are objectives, and which rows make up each run."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.fronts.lines import NUMBER, RUN_HEADINGS, FrontLines, Gap, counts_up, read_front_lines, role_of
from modeco.io.numerals import is_number
from modeco.io.tables.headings import Heading, heading
from modeco.io.tables.rows import tidy_name

_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DAMAGED_NUMBER = re.compile(
    rf"[$€£(]? ?{NUMBER.pattern} ?[^\d\s,;-]{{0,6}}|[+-]?(nan|inf|infinity)|n/?a|#.*[!?]|#N/A|[\d.,']+",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d]{1,7}|[%$€£])")
_GROUP_HEADINGS = ("algorithm", "algo", "alg", "method", "solver", "optimiser", "optimizer", "algorithmname")
_COUNTED = ("solution", "sol", "individual", "ind", "trial", "x")  # R calls a saved index X
_NOTE_HEADINGS = ("note", "notes", "comment")
_OBJECTIVE = re.compile(r"(f|z|y|v|obj|objective)\d*")
_COLUMN_ADVICE = "--column chooses the objectives"


class FrontOptions(NamedTuple):
    """What the user says of the files. A column is given by its heading, or by its number from 1."""

    columns: Sequence[str] = ()
    run_column: str | None = None
    group_column: str | None = None
    first_line: str | None = None
    """Whether a first line such as 0,1 is a "header" or a "point"."""


class Fronts(NamedTuple):
    """The runs in a file."""

    values: Floats
    """Every column of numbers, also those that are passed over, since another file may show them to count."""
    headings: tuple[str, ...]
    """Of these columns, or empty if they have no names."""
    objectives: list[int]
    """Which of these columns are objectives."""
    runs: dict[tuple[str, str], list[int]]
    """The rows of each group's name and run's name. Either name may be empty."""
    separated_by: str
    """Words that say what separates the runs."""
    texts: list[str]
    """The headings or numbers of the columns that were not read as numbers."""
    found: set[str]
    """The columns in the options that the file has."""

    @property
    def sets(self) -> list[Floats]:
        return [self.values[np.ix_(rows, self.objectives)] for rows in self.runs.values()]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.headings[column] for column in self.objectives) if self.headings else ()


def column_called(name: str, headings: Sequence[str]) -> int | None:
    """Return the one column with this heading, or else with this heading but for its style and unit."""
    found = [column for column, text in enumerate(headings) if text.casefold() == name.casefold()]
    if not found:
        found = [column for column, text in enumerate(headings) if heading(text).key == heading(name).key]
    return found[0] if len(found) == 1 else None


def column_given(name: str, headings: Sequence[str], width: int) -> int | None:
    """Return the column that the user means by a heading or by a number from 1."""
    if re.fullmatch("[0-9]{1,9}", name):
        return int(name) - 1 if 1 <= int(name) <= width else None
    return column_called(name, headings)


def read_fronts(path: Path, blank_lines: str | None = None, options: FrontOptions | None = None) -> Fronts:
    """Read a file's runs. `blank_lines` is "split" if every gap between rows separates runs, or "ignore"."""
    options = options or FrontOptions()
    lines = _without_column_numbers(path, read_front_lines(path), options.first_line)
    header = _tidy_header(lines.header)
    columns = [list(cells) for cells in zip(*(row.cells for row in lines.rows), strict=True)]
    asked = filter(None, [*options.columns, options.run_column, options.group_column])
    found = {name for name in asked if column_given(name, header, len(columns)) is not None}
    chosen = _chosen_columns(options.columns, header, len(columns))
    run = _role_column(options.run_column, RUN_HEADINGS, header, columns, taken=chosen)
    group = _role_column(options.group_column, _GROUP_HEADINGS, header, columns, taken=[*chosen, run])
    for column, text in enumerate(header):
        header[column], columns[column] = _without_unit(text, columns[column])

    free = [column for column in range(len(columns)) if column not in (run, group)]
    numeric = chosen or _numeric_columns(path, free, header, columns)
    objectives = chosen or _without_labels(path, numeric, header, columns)
    _check_objective_count(path, len(objectives))
    values = _values(path, lines, [columns[column] for column in numeric])

    labels = header or [""] * len(columns)
    splitting = _splitting_gaps(path, lines, blank_lines, has_run_column=run is not None)
    is_named = any(labels[column] and not labels[column].isdigit() for column in objectives)
    return Fronts(
        values=values,
        headings=tuple(labels[column] for column in numeric) if is_named else (),
        objectives=[numeric.index(column) for column in objectives],
        runs=_rows_by_run(path, lines, splitting, run, group),
        separated_by=_what_separates_runs(labels, splitting, run, group),
        texts=[labels[column] or f"column {column + 1}" for column in free if column not in numeric],
        found=found,
    )


def _warn(path: Path, message: str) -> None:
    logging.getLogger("modeco").warning("%s: %s.", path, message)


def _tidy_header(cells: list[str]) -> list[str]:
    """Return the headings as names, or none if they are all numbers."""
    header = [tidy_name(text).removeprefix("'") for text in cells]
    return [] if all(text.isdigit() for text in header) else header


def _chosen_columns(names: Sequence[str], header: list[str], width: int) -> list[int]:
    """Return the columns of --column that this file has."""
    given = [column_given(name, header, width) for name in names]
    chosen = list(dict.fromkeys(column for column in given if column is not None))
    is_for_wider_files = not header and width <= len(names) and len(chosen) < len(names)
    return [] if is_for_wider_files else chosen


def _numeric_columns(path: Path, free: list[int], header: list[str], columns: list[list[str]]) -> list[int]:
    """Return the free columns that are not text. Warn of a quantity that is."""
    numeric = [column for column in free if not _is_text(header[column] if header else None, columns[column])]
    if not header:
        return numeric
    for column in free:
        if len(numeric) < 2 and not any(columns[column]):
            raise InputError(f"{path}: the column {header[column][:40]!r} has no values")
        if column not in numeric and heading(header[column]).is_measure:
            _warn(path, f"{header[column][:40]!r} is text, and is passed over; {_COLUMN_ADVICE}")
    return numeric


def _check_objective_count(path: Path, count: int) -> None:
    if count == 0:
        raise InputError(f"{path}: no column holds an objective; --column chooses them")
    if count > limits.MAX_OBJECTIVES:
        raise InputError(
            f"{path}: its {count:,} objectives are past the limit of {limits.MAX_OBJECTIVES}; "
            "--column chooses them"
        )


def _number(cell: str) -> float:
    """Return the value of a cell that matches NUMBER, with either decimal mark."""
    return float(cell.replace(",", "."))


def _without_column_numbers(path: Path, lines: FrontLines, first_line: str | None) -> FrontLines:
    """Deal with a first row of 0, 1, ..., which pandas writes above columns that have no names."""
    first, *others = lines.rows
    if lines.is_table or not others or first_line == "point":
        return lines
    numbers = list(filter(NUMBER.fullmatch, first.cells))
    if not numbers or numbers[0] != "0" or not counts_up(numbers):
        return lines
    if first_line == "header":
        return lines._replace(header=first.cells, rows=[others[0]._replace(gap=None), *others[1:]])
    if lines.header:
        return lines
    ambiguity = f"line {first.number} may be a point or pandas's column numbers"
    advice = "name the columns, or give --first-line header or --first-line point"
    cells = [
        (column, cell) for row in others for column, cell in enumerate(row.cells) if NUMBER.fullmatch(cell)
    ]
    would_be_whole_front = all(_number(cell) >= column for column, cell in cells)
    if would_be_whole_front:
        raise InputError(f"{path}: {ambiguity}; {advice}")
    _warn(path, f"{ambiguity}, and is read as a point; {advice}")
    return lines


def _role_column(
    given: str | None,
    roles: Sequence[str],
    header: list[str],
    columns: list[list[str]],
    taken: Sequence[int | None],
) -> int | None:
    """Return the column that the user names, or else the one with the likeliest of these headings."""
    named = column_given(given, header, len(columns)) if given else None
    if named is not None:
        return named
    for role in roles:
        for column, text in enumerate(header):
            if role_of(text) == role and column not in taken and not _has_fractions(columns[column]):
                return column
    return None


def _has_fractions(cells: list[str]) -> bool:
    return any(NUMBER.fullmatch(cell) and _number(cell) % 1 for cell in cells)


def _without_unit(text: str, cells: list[str]) -> tuple[str, list[str]]:
    """Move a unit that every cell has, as in "12 min", to the heading."""
    first = _WITH_UNIT.fullmatch(cells[0])
    if not first:
        return text, cells
    unit = first[2]
    if len(unit) > 1 and not heading(unit).is_measure:
        return text, cells
    numbers = [cell.removesuffix(unit).strip() for cell in cells if cell.endswith(unit)]
    if len(numbers) < len(cells) or not all(map(NUMBER.fullmatch, numbers)):
        return text, cells
    title = text if heading(text).unit else f"{text} ({unit})"
    return title, numbers


def _is_text(title: str | None, cells: list[str]) -> bool:
    """Tell text from numbers, which include damaged ones so that these are refused and not passed over.

    `title` is the column's heading, or None if the file has no header.
    """
    if all(map(NUMBER.fullmatch, cells)):
        return False
    if title is not None and (not title or heading(title).is_label or role_of(title) in _NOTE_HEADINGS):
        return True
    if any(map(NUMBER.fullmatch, cells)):
        return False
    filled = [cell for cell in cells if cell]
    return not filled or not all(_DAMAGED_NUMBER.fullmatch(cell) or is_number(cell) for cell in filled)


def _without_labels(path: Path, numeric: list[int], header: list[str], columns: list[list[str]]) -> list[int]:
    """Leave out the columns that number the rows or the runs."""
    if not header:
        if len(numeric) > 2 and len(columns[0]) > 2 and counts_up(columns[0]):
            _warn(path, f"its first column counts up, and may number the rows; {_COLUMN_ADVICE}")
        return numeric
    kept = list(numeric)
    for column in numeric:
        title = heading(header[column])
        cells = columns[column]
        if title.is_measure or _has_fractions(cells):
            continue
        is_index = column == 0 and not title.text
        is_spare = len(kept) > 2  # two objectives remain without it
        if is_index or _is_surely_identifier(title) or (is_spare and _is_likely_label(title, cells)):
            kept.remove(column)
        elif column == 0 and is_spare and _may_number_rows(title, cells):
            _warn(path, f"{title.text[:40]!r} counts up, and may number the rows; {_COLUMN_ADVICE}")
    return kept


def _is_surely_identifier(title: Heading) -> bool:
    """Tell `id` and `Solution ID` from a heading such as `Gini index`, which may be an objective's."""
    words = title.words
    return title.is_identifier and (len(words) < 2 or words[-1] == "id" or words[0] == "unnamed")


def _is_likely_label(title: Heading, cells: list[str]) -> bool:
    says_so = title.is_label or role_of(title.text) in (*_COUNTED, *RUN_HEADINGS)
    return says_so and (title.key != "x" or counts_up(cells))


def _may_number_rows(title: Heading, cells: list[str]) -> bool:
    return len(cells) > 2 and counts_up(cells) and not _OBJECTIVE.fullmatch(title.key)


def _splitting_gaps(
    path: Path, lines: FrontLines, blank_lines: str | None, *, has_run_column: bool
) -> set[Gap]:
    """Return the kinds of gap in the file that begin another run. If nothing settles that, warn or refuse."""
    first_lines = {row.gap: row.number - 1 for row in reversed(lines.rows) if row.gap}
    if blank_lines == "split":
        return set(first_lines)
    if blank_lines == "ignore":
        return set()
    if blank_lines is None and not has_run_column:
        advice = "give --blank-lines split if the file holds several runs, or --blank-lines ignore"
        if Gap.BLANK in first_lines and not lines.is_table:
            raise InputError(f"{path}: line {first_lines[Gap.BLANK]} is blank; {advice}")
        for gap, number in first_lines.items():
            if gap is Gap.TITLE:
                _warn(path, f"the text in line {number} starts another run; --blank-lines ignore joins them")
            else:
                _warn(path, f"line {number} is not taken to start another run; {advice}")
    return {Gap.TITLE} & set(first_lines)


def _rows_by_run(
    path: Path, lines: FrontLines, splitting: set[Gap], run: int | None, group: int | None
) -> dict[tuple[str, str], list[int]]:
    """Return the rows under each group's name and run's name. `run` and `group` are columns."""
    runs: dict[tuple[str, str], list[int]] = {}
    block = 1
    for place, row in enumerate(lines.rows):
        for column in (run, group):
            if column is not None and not row.cells[column]:
                raise InputError(f"{path}: line {row.number}: column {column + 1} must name its run or group")
        if row.gap in splitting:
            block += 1
        name_parts = []
        if splitting:
            name_parts.append(str(block))
        if run is not None:
            name_parts.append(_run_name(row.cells[run]))
        group_name = "" if group is None else tidy_name(row.cells[group])
        runs.setdefault((group_name, ":".join(name_parts)), []).append(place)
    return runs


def _what_separates_runs(labels: list[str], splitting: set[Gap], run: int | None, group: int | None) -> str:
    parts = [f"the column {labels[column] or column + 1}" for column in (group, run) if column is not None]
    parts += sorted({"blank lines" if gap is Gap.BLANK else "comments" for gap in splitting})
    return " and ".join(parts)


def _run_name(cell: str) -> str:
    """Write a run's number in one way, since numpy.savetxt writes 1.000e+00."""
    if NUMBER.fullmatch(cell) and not cell.isdigit():
        return f"{_number(cell):.15g}"
    return tidy_name(cell)


def _values(path: Path, lines: FrontLines, columns: list[list[str]]) -> Floats:
    """Convert the cells to numbers, refusing ambiguous decimal marks."""
    cells = [(row.number, column[place]) for place, row in enumerate(lines.rows) for column in columns]
    values = np.array([_number(cell) if NUMBER.fullmatch(cell) else np.nan for _, cell in cells])
    is_finite = np.isfinite(values)
    if not is_finite.all():
        number, cell = cells[int(is_finite.argmin())]
        advice = f"; {_COLUMN_ADVICE}" if len(columns) > 2 else ""
        raise InputError(f"{path}: line {number}: {cell[:40]!r} is not a finite number{advice}")
    # "." is a decimal point, except in semicolon-separated files, where it may group thousands.
    ambiguous_marks = ",." if lines.separator == ";" else ","
    for mark in ambiguous_marks:
        marked = [(number, cell) for number, cell in cells if mark in cell]
        if marked and all(_GROUPED.fullmatch(cell) for _, cell in marked):
            number, cell = marked[0]
            raise InputError(
                f"{path}: line {number}: the {mark!r} in {cell} may mark decimals or thousands; "
                "save plain numbers"
            )
    return values.reshape(-1, len(columns))
