"""Reading other programs' fronts: which columns are objectives, and which rows make up each run."""

import logging
import re
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.fronts.lines import NUMBER, RUN_HEADINGS, FrontLines, counts_up, read_front_lines, role_of
from modeco.io.numerals import is_number
from modeco.io.tables.headings import heading
from modeco.io.tables.sheets import tidy_name

_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DAMAGED_NUMBER = re.compile(
    rf"[$€£(]? ?{NUMBER.pattern} ?[^\d\s,;-]{{0,6}}|[+-]?(nan|inf|infinity)|n/?a|#.*[!?]|#N/A|[\d.,']+",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d]{1,7}|[%$€£])")
_GROUP_HEADINGS = ("algorithm", "algo", "alg", "method", "solver", "optimiser", "optimizer", "algorithmname")
_COUNTED = ("solution", "sol", "individual", "ind", "trial", "x")  # R calls a saved index X
_OBJECTIVE = re.compile(r"(f|z|y|v|obj|objective)\d*")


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
    parted_by: str
    texts: list[str]
    """The headings or numbers of the columns that were not read as numbers."""
    found: set[str]
    """The columns in the options that the file has."""

    @property
    def sets(self) -> list[Floats]:
        return [self.values[np.ix_(rows, self.objectives)] for rows in self.runs.values()]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.headings[column] for column in self.objectives if self.headings)


def column_called(name: str, headings: Sequence[str]) -> int | None:
    """Return the one column with this heading, or else with this heading but for its style and unit."""
    exact = [column for column, text in enumerate(headings) if text.casefold() == name.casefold()]
    found = exact or [
        column for column, text in enumerate(headings) if heading(text).key == heading(name).key
    ]
    return found[0] if len(found) == 1 else None


def column_given(name: str, headings: Sequence[str], width: int) -> int | None:
    """Return the column that the user means by a heading or by a number from 1."""
    if re.fullmatch("[0-9]{1,9}", name):
        return int(name) - 1 if 1 <= int(name) <= width else None
    return column_called(name, headings)


def read_fronts(path: Path, blank_lines: str | None = None, options: FrontOptions | None = None) -> Fronts:
    """Read a file's runs. `blank_lines` is "split" if every gap between rows parts runs, or "ignore"."""
    options = options or FrontOptions()
    lines = _without_column_numbers(path, read_front_lines(path), options.first_line)
    header = [tidy_name(text).removeprefix("'") for text in lines.header]
    columns = [list(cells) for cells in zip(*(row.cells for row in lines.rows), strict=True)]
    if not any(text and not text.isdigit() for text in header) and "" not in header:
        header = []
    asked = filter(None, [*options.columns, options.run_column, options.group_column])
    found = {name for name in asked if column_given(name, header, len(columns)) is not None}
    given = (column_given(name, header, len(columns)) for name in options.columns)
    chosen = list(dict.fromkeys(column for column in given if column is not None))
    if not header and len(columns) <= len(options.columns) != len(chosen):  # the numbers are for wider files
        chosen = []
    run = _role_column(options.run_column, RUN_HEADINGS, header, columns, chosen)
    group = _role_column(options.group_column, _GROUP_HEADINGS, header, columns, [*chosen, run])
    for column, text in enumerate(header):
        header[column], columns[column] = _without_unit(text, columns[column])
    free = [column for column in range(len(columns)) if column not in (run, group)]
    numeric = chosen or [
        column for column in free if not _is_text(header[column : column + 1], columns[column])
    ]
    for column in free:
        if header and not chosen and len(numeric) < 2 and not any(columns[column]):
            raise InputError(f"{path}: the column {header[column][:40]!r} has no values")
        if header and not chosen and column not in numeric and heading(header[column]).is_measure:
            _warn(
                path,
                f"{header[column][:40]!r} is text, and is passed over; --column chooses the objectives",
            )
    objectives = chosen or _without_labels(path, numeric, header, columns)
    if not objectives:
        raise InputError(f"{path}: no column holds an objective; --column chooses them")
    if len(objectives) > limits.MAX_OBJECTIVES:
        raise InputError(
            f"{path}: its {len(objectives):,} objectives are past the limit of {limits.MAX_OBJECTIVES}; "
            "--column chooses them"
        )
    values = _values(path, lines, [columns[column] for column in numeric])
    labels = [header[column] if header else "" for column in range(len(columns))]
    runs, parted_by = _runs(path, lines, blank_lines, labels, run, group)
    is_named = any(labels[column] and not labels[column].isdigit() for column in objectives)
    return Fronts(
        values,
        tuple(labels[column] for column in numeric if is_named),
        [numeric.index(column) for column in objectives],
        runs,
        parted_by,
        [labels[column] or f"column {column + 1}" for column in free if column not in numeric],
        found,
    )


def _warn(path: Path, doubt: str) -> None:
    logging.getLogger("modeco").warning("%s: %s.", path, doubt)


def _without_column_numbers(path: Path, lines: FrontLines, first_line: str | None) -> FrontLines:
    """Deal with a first row of 0, 1, ..., which pandas writes above columns that have no names."""
    first, *others = lines.rows
    numbers = list(filter(NUMBER.fullmatch, first.cells))
    if (
        lines.is_table
        or not others
        or first_line == "point"
        or numbers[:1] != ["0"]
        or not counts_up(numbers)
    ):
        return lines
    if first_line == "header":
        return lines._replace(header=first.cells, rows=[others[0]._replace(gap=""), *others[1:]])
    doubt = f"line {first.number} may be a point or pandas's column numbers"
    advice = "name the columns, or give --first-line header or --first-line point"
    cells = [
        (column, cell) for row in others for column, cell in enumerate(row.cells) if NUMBER.fullmatch(cell)
    ]
    if not lines.header:
        if all(
            float(cell.replace(",", ".")) >= column for column, cell in cells
        ):  # it would be the whole front
            raise InputError(f"{path}: {doubt}; {advice}")
        _warn(path, f"{doubt}, and is read as a point; {advice}")
    return lines


def _role_column(
    given: str | None,
    roles: Sequence[str],
    header: list[str],
    columns: list[list[str]],
    taken: Sequence[int | None],
) -> int | None:
    """Return the column that the user names, or else the one with the likeliest of these headings."""
    if given and (column := column_given(given, header, len(columns))) is not None:
        return column
    found = (column for role in roles for column, text in enumerate(header) if role_of(text) == role)
    return next(
        (column for column in found if column not in taken and not _has_fractions(columns[column])), None
    )


def _has_fractions(cells: list[str]) -> bool:
    return any(NUMBER.fullmatch(cell) and float(cell.replace(",", ".")) % 1 for cell in cells)


def _without_unit(text: str, cells: list[str]) -> tuple[str, list[str]]:
    """Move a unit that every cell has, as in "12 min", to the heading."""
    if not (first := _WITH_UNIT.fullmatch(cells[0])) or not (
        heading(first[2]).is_measure or len(first[2]) == 1
    ):
        return text, cells
    numbers = [cell.removesuffix(first[2]).strip() for cell in cells if cell.endswith(first[2])]
    if len(numbers) < len(cells) or not all(map(NUMBER.fullmatch, numbers)):
        return text, cells
    return text if heading(text).unit else f"{text} ({first[2]})", numbers


def _is_text(headings: list[str], cells: list[str]) -> bool:
    """Tell text from numbers, which include damaged ones so that these are refused and not passed over."""
    if all(map(NUMBER.fullmatch, cells)):
        return False
    if any(
        not text or heading(text).is_label or role_of(text) in ("note", "notes", "comment")
        for text in headings
    ):
        return True
    are_words = not all(_DAMAGED_NUMBER.fullmatch(cell) or is_number(cell) for cell in cells if cell)
    return (are_words or not any(cells)) and not any(map(NUMBER.fullmatch, cells))


def _without_labels(path: Path, numeric: list[int], header: list[str], columns: list[list[str]]) -> list[int]:
    """Leave out the columns that number the rows or the runs."""
    if not header:
        if len(numeric) > 2 and len(columns[0]) > 2 and counts_up(columns[0]):
            _warn(
                path, "its first column counts up, and may number the rows; --column chooses the objectives"
            )
        return numeric
    kept = list(numeric)
    for column in numeric:
        named, cells = heading(header[column]), columns[column]
        if named.is_measure or _has_fractions(cells):
            continue
        is_index = not named.text and column == 0
        is_label = named.is_label or role_of(named.text) in (*_COUNTED, *RUN_HEADINGS)
        is_plain = named.is_identifier and (
            len(named.words) < 2 or named.words[-1] == "id" or named.words[0] == "unnamed"
        )
        if is_index or is_plain or (len(kept) > 2 and is_label and (named.key != "x" or counts_up(cells))):
            kept.remove(column)
        elif (
            column == 0
            and min(len(kept), len(cells)) > 2
            and counts_up(cells)
            and not _OBJECTIVE.fullmatch(named.key)
        ):
            _warn(
                path,
                f"{named.text[:40]!r} counts up, and may number the rows; --column chooses the objectives",
            )
    return kept


def _runs(
    path: Path,
    lines: FrontLines,
    blank_lines: str | None,
    labels: list[str],
    run: int | None,
    group: int | None,
) -> tuple[dict[tuple[str, str], list[int]], str]:
    """Return the rows of each run, and what parts the runs."""
    gaps = {row.gap: row.number - 1 for row in reversed(lines.rows) if row.gap}
    parting = {"split": set(gaps), "ignore": set()}.get(blank_lines or "", {"title"} & set(gaps))
    if blank_lines is None and run is None:
        advice = "give --blank-lines split if the file holds several runs, or --blank-lines ignore"
        if "blank" in gaps and not lines.is_table:
            raise InputError(f"{path}: line {gaps['blank']} is blank; {advice}")
        for gap, number in gaps.items():
            if gap == "title":
                _warn(path, f"the text in line {number} starts another run; --blank-lines ignore joins them")
            else:
                _warn(path, f"line {number} is not taken to start another run; {advice}")
    runs: dict[tuple[str, str], list[int]] = {}
    blocks = accumulate(int(row.gap in parting) for row in lines.rows)
    for place, (block, row) in enumerate(zip(blocks, lines.rows, strict=True)):
        for column in (run, group):
            if column is not None and not row.cells[column]:
                raise InputError(f"{path}: line {row.number}: column {column + 1} must name its run or group")
        name = ([str(block + 1)] if parting else []) + ([] if run is None else [_run_name(row.cells[run])])
        runs.setdefault(("" if group is None else tidy_name(row.cells[group]), ":".join(name)), []).append(
            place
        )
    marks = [f"the column {labels[column] or column + 1}" for column in (group, run) if column is not None]
    marks += sorted({"blank lines" if gap == "blank" else "comments" for gap in parting})
    return runs, " and ".join(marks)


def _run_name(cell: str) -> str:
    """Write a run's number in one way, since numpy.savetxt writes 1.000e+00."""
    return (
        f"{float(cell.replace(',', '.')):.15g}"
        if NUMBER.fullmatch(cell) and not cell.isdigit()
        else tidy_name(cell)
    )


def _values(path: Path, lines: FrontLines, columns: list[list[str]]) -> Floats:
    """Convert the cells to numbers, refusing ambiguous decimal marks."""
    cells = [(row.number, column[place]) for place, row in enumerate(lines.rows) for column in columns]
    values = np.array(
        [float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else np.nan for _, cell in cells]
    )
    for place in np.flatnonzero(~np.isfinite(values))[:1]:
        number, cell = cells[place]
        advice = "; --column chooses the objectives" if len(columns) > 2 else ""
        raise InputError(f"{path}: line {number}: {cell[:40]!r} is not a finite number{advice}")
    # "." is a decimal point, except in semicolon-separated files, where it may group thousands.
    for mark in ",." if lines.separator == ";" else ",":
        marked = [(number, cell) for number, cell in cells if mark in cell]
        if marked and all(_GROUPED.fullmatch(cell) for _, cell in marked):
            number, cell = marked[0]
            raise InputError(
                f"{path}: line {number}: the {mark!r} in {cell} may mark decimals or thousands; "
                "save plain numbers"
            )
    return values.reshape(-1, len(columns))
