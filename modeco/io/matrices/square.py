"""A square matrix of costs in a sheet, with names on its rows, its columns, both or neither."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.io import limits
from modeco.io.columns.listings import check_no_totals, distinct_names, follows_gap
from modeco.io.input_warnings import warn_of_input
from modeco.io.numerals import BLANKS, is_blank, is_number, values_by_mark
from modeco.io.tables.cell_numbers import NumberReader
from modeco.io.tables.headings import heading
from modeco.io.tables.rows import Row
from modeco.io.tables.sheets import CUT_OFF, Sheet

NEITHER_MATRIX_NOR_LIST = (
    "neither a square matrix, nor a list with the columns x and y, latitude and longitude, or from and to; "
    "--x-column, --from-column and the like name other columns"
)
_MOST_ROWS = 2 * limits.MAX_PLACES
_SAMPLE_ROWS = 100  # whose costs are compared with what may be codes
_SAMPLE_CELLS = 100  # of a row, to tell numbers from text


class Matrix(NamedTuple):
    costs: Floats
    """Infinite where a link is forbidden, and 0 on the diagonal."""
    names: tuple[str, ...]


def named_matrix(sheet: Sheet) -> Matrix | None:
    """Read a matrix whose header repeats its row names, in any order. Return None if there is none."""
    matrix = _find_named_matrix(sheet)
    if matrix:
        return matrix
    inner = _without_index(sheet)
    return _find_named_matrix(inner) if inner else None


def _find_named_matrix(sheet: Sheet) -> Matrix | None:
    for place, header in enumerate(sheet.possible_headers):
        below = sheet.rows[place + 1 :]
        if len(below) > _MOST_ROWS:
            break
        labels = {row.name(0).casefold() for row in below}
        is_short = len(header.cells) < max((len(row.cells) for row in below), default=0)
        if not any(map(is_number, header.cells[1:_SAMPLE_CELLS])):
            header = _without_r_spelling(header, below, labels)
        # R omits the top left cell, which shifts the header by one column.
        shift = 1 if is_short and header.name(0).casefold() in labels else 0
        columns = [column for column in header.filled if column + shift > 0]
        matches = sum(header.name(column).casefold() in labels for column in columns)
        if matches > max(1, len(columns) / 2) and _is_header(sheet, header, columns, below):
            return _read_by_name(sheet, header, columns, shift, below)
    return None


def _without_r_spelling(header: Row, below: Sequence[Row], labels: set[str]) -> Row:
    """Give back the row's name to each heading that R's make.names has changed, such as Old.Town or X101."""
    if not any("." in name or name.startswith("X") for name in map(header.name, header.filled)):
        return header
    spelled = [(_r_name(row.name(0)).casefold(), row.name(0)) for row in below if row.name(0)]
    counts = Counter(key for key, _ in spelled)
    names = {key: name for key, name in spelled if counts[key] == 1 and key not in labels}
    cells = [names.get(header.name(column).casefold(), cell) for column, cell in enumerate(header.cells)]
    return Row(header.number, cells)


def _r_name(name: str) -> str:
    """Return what R's make.names makes of a name."""
    has_valid_start = re.match(r"[^\W\d_]|\.(?!\d)", name)
    dotted = re.sub(r"\W", ".", name)
    return dotted if has_valid_start else f"X{dotted}"


def _without_index(sheet: Sheet) -> Sheet | None:
    """Return the sheet without the row numbers that pandas and R put before a matrix, if it has them."""
    for place, header in enumerate(sheet.possible_headers):
        below = sheet.rows[place + 1 :]
        if len(below) < limits.MIN_PLACES or below[0].name(0) not in ("0", "1"):
            continue
        if len(header.cells) < len(below[0].cells):
            header = Row(header.number, ["", *header.cells])
        size = _size_of_indexed_matrix(header, below)
        if size is not None:
            rows = [Row(row.number, row.cells[1:]) for row in (header, *below[:size])]
            return replace(sheet, rows=rows, margin=sheet.margin + 1, index_width=0)
    return None


def _size_of_indexed_matrix(header: Row, below: Sequence[Row]) -> int | None:
    """Return the number of places, if the header names them and the first column numbers as many rows."""
    corner = heading(header.name(0))
    if corner.text and not (corner.is_identifier or corner.text == "X" or corner.end == "from"):
        return None
    size = len(header.filled)
    if corner.text:
        size -= 1
    if _are_remarks(below, 1):  # the rows' names
        size -= 1
    if size < limits.MIN_PLACES:
        return None
    first = int(below[0].name(0))
    is_numbered = [row.name(0) for row in below[:size]] == [str(first + step) for step in range(size)]
    if not is_numbered or any(is_number(row.at(0)) for row in below[size:]):
        return None
    has_names = header.at(1) != "" and not all(map(is_number, header.cells[1:]))
    return size if has_names else None


def _is_header(sheet: Sheet, header: Row, columns: Sequence[int], below: Sequence[Row]) -> bool:
    """Tell whether a row that repeats the first column holds names rather than costs.

    The first row of a symmetric matrix without names also repeats its first column.
    """
    if not all(is_number(header.at(column)) for column in columns) or _counts_up(header, columns):
        return not is_number(header.at(0)) or 0 in columns
    if header.at(0) != "":
        diagonal = [row.at(column) for column, row in enumerate(below, start=1)]
        if not is_number(header.at(0)) and header.at(0) not in diagonal:
            return True
        if _are_codes(header, columns, below):
            raise sheet.error(
                "this row may hold names or costs; write 'from' in this cell for names, or add names",
                header,
                0,
            )
        return False
    if any(row.at(0) == "" or not is_number(row.at(0)) for row in below[: len(columns)]):
        return False
    if all(is_blank(row.at(column)) for row, column in zip(below, columns, strict=False)):
        raise sheet.error(
            "this row may hold names or costs; write 'from' in this cell for names, or 0 for costs", header, 0
        )
    return True


def _are_codes(header: Row, columns: Sequence[int], below: Sequence[Row]) -> bool:
    """Tell whether the row's numbers ascend and exceed every cost, as postcodes might."""
    codes = [max(values_by_mark(header.at(column)).values()) for column in columns]
    if len(codes) <= 2 or codes != sorted(set(codes)):
        return False
    cells = (
        row.at(column) for row in below[:_SAMPLE_ROWS] for column in columns if is_number(row.at(column))
    )
    costs = [min(values_by_mark(cell).values()) for cell in cells]
    return codes[0] > max((cost for cost in costs if cost < np.inf), default=np.inf)


def _counts_up(row: Row, columns: Sequence[int], prefixes: Sequence[str] = ("",)) -> bool:
    """Tell whether the cells are consecutive numbers from 0 or 1, after one of the prefixes."""
    return any(
        all(row.name(column) == f"{prefix}{number}" for number, column in enumerate(columns, start))
        for start in (0, 1)
        for prefix in prefixes
    )


def _read_by_name(sheet: Sheet, header: Row, columns: list[int], shift: int, below: Sequence[Row]) -> Matrix:
    """Read the matrix below a header, matching its columns to its rows by name."""
    distinct_names(sheet, [(header, column) for column in columns])
    labels = {row.name(0).casefold() for row in below}
    columns = [
        column
        for column in columns
        if header.name(column).casefold() in labels or not _are_remarks(below, column + shift)
    ]
    column_of = {header.name(column).casefold(): column + shift for column in columns}
    rows = [row for row in below if row.name(0).casefold() in column_of or any(map(is_number, row.cells[1:]))]
    size = len(column_of)
    if len(rows) > size and follows_gap(rows[: size + 1]) and len(rows[size].filled) <= 2:
        rows = rows[:size]  # the remaining rows are notes
    names = distinct_names(sheet, [(row, 0) for row in rows])
    for row, name in zip(rows, names, strict=True):
        if name.casefold() not in column_of:
            raise sheet.error(f"no column is called {name!r}", row, 0)
    unmatched = column_of.keys() - {name.casefold() for name in names}
    if unmatched:
        column = column_of[min(unmatched)] - shift
        raise sheet.error(f"no row is called {header.name(column)!r}", header, column)
    return Matrix(_read_costs(sheet, rows, [column_of[name.casefold()] for name in names]), names)


def _are_remarks(rows: Sequence[Row], column: int) -> bool:
    """Tell whether a column holds only text."""
    has_numbers = any(is_number(row.at(column)) for row in rows)
    return not has_numbers and not all(is_blank(row.at(column)) for row in rows)


def _share_of_numbers(row: Row) -> float:
    cells = [cell for cell in row.pick(row.filled[:_SAMPLE_CELLS]) if not is_blank(cell)]
    return sum(map(is_number, cells)) / max(1, len(cells))


def _has_row_names(rows: Sequence[Row]) -> bool:
    """Tell by the last row, or by the one before if the last begins with NA, which may be a name."""
    first = rows[-1].at(0)
    if first and is_blank(first) and len(rows) > 2:
        first = rows[-2].at(0)
    return not is_number(first) and not is_blank(first)


def bare_matrix(sheet: Sheet) -> Matrix:
    """Read a matrix with names on one side or none. Its size follows from its width."""
    sheet = _without_index(sheet) or sheet
    table = list(sheet.rows)
    while table and not _may_hold_costs(table[-1]):
        table.pop()
    if not table:
        raise sheet.error("it holds no numbers")
    columns = _cost_columns(table)
    has_row_names = columns.start > 0
    rows = table[-len(columns) :]
    above = table[: -len(columns)]
    header = None
    if above and (_are_names(above[-1], columns) or _counts_up(above[-1], columns)):
        header = above.pop()
    elif above and has_row_names and _counts_up(above[-1], range(len(columns))):
        above.pop()  # column numbers with no corner cell
    _check_square(sheet, above, rows, columns)
    names = _names_on_one_side(sheet, header, rows, columns)
    _check_triangle(sheet, rows, columns)
    costs = _read_costs(sheet, rows, columns)
    _warn_of_diagonal(sheet, None if has_row_names else header, rows, columns)
    return Matrix(costs, names)


def _may_hold_costs(row: Row) -> bool:
    """Tell whether a row has a number, or a word for a missing one."""
    return any(is_number(cell) or (cell != "" and is_blank(cell)) for cell in row.cells)


def _cost_columns(rows: Sequence[Row]) -> range:
    """Return the columns after any names, up to the end of the longest row of numbers."""
    start = 1 if _has_row_names(rows) else 0
    end = rows[-1].filled[-1] + 1
    for row in rows:
        if len(row.cells) > end and _share_of_numbers(row) >= 0.5:
            end = max(end, row.filled[-1] + 1)
    return range(start, max(end, start + 1))


def _check_square(sheet: Sheet, above: Sequence[Row], rows: Sequence[Row], columns: range) -> None:
    """Refuse a table that has more or fewer rows of numbers than columns."""
    has_more_rows = any(_share_of_numbers(row) > 0.5 and len(row.filled) > 1 for row in above)
    first_cells = [cell for cell in rows[0].cells if not is_blank(cell)]
    starts_with_text = len(first_cells) > columns.start + 1 and not any(map(is_number, first_cells))
    if len(rows) == len(columns) and not has_more_rows and not starts_with_text:
        return
    height = sum(_share_of_numbers(row) >= 0.5 for row in sheet.rows[:_MOST_ROWS])
    if height != len(columns) and height < limits.MAX_PLACES:
        raise sheet.error(f"its {height:,} rows of {len(columns):,} numbers are {NEITHER_MATRIX_NOR_LIST}")
    raise sheet.error(f"it is {NEITHER_MATRIX_NOR_LIST}")


def _warn_of_diagonal(sheet: Sheet, header: Row | None, rows: Sequence[Row], columns: range) -> None:
    """Warn of a list that only happens to be square. A matrix has one value all along its diagonal."""
    cells = list(zip(rows, columns, strict=True))
    values = [min(values_by_mark(row.at(column)).values(), default=0) for row, column in cells]
    costly = [cell for cell, value in zip(cells, values, strict=True) if 0 < abs(value) < np.inf]
    if not costly:
        return
    headings = [heading(header.name(column)) for column in columns] if header else []
    has_list_headings = any(title.role or title.is_measure for title in headings)
    if len(set(values)) == 1 and not has_list_headings:
        return
    places = f" between places called {headings[0].text!r}, {headings[1].text!r} and so on" if header else ""
    cause = (
        f"the table is read as a matrix of costs{places}, though its diagonal is not 0. If it is a list, "
        "name its columns with --x-column and --y-column, or --from-column and --to-column"
    )
    warn_of_input(sheet.error(cause, *costly[0]))


def _names_on_one_side(
    sheet: Sheet, header: Row | None, rows: Sequence[Row], columns: range
) -> tuple[str, ...]:
    if columns.start == 0:
        return distinct_names(sheet, [(header, column) for column in columns]) if header else ()
    names = distinct_names(sheet, [(row, 0) for row in rows])
    if header and not _counts_up(header, columns, ("", "V", "X")):
        cause = f"no row is called {header.name(1)!r}, and most other columns have no row either"
        raise sheet.error(cause, header, 1)
    return names


def _check_triangle(sheet: Sheet, rows: Sequence[Row], columns: Sequence[int]) -> None:
    """Refuse a triangular matrix with costs on its diagonal.

    It has probably been written without its diagonal, and would be read as having one place fewer.
    """
    if _is_lower(rows, columns) or _is_upper(rows, columns):
        for row, diagonal in zip(rows, columns, strict=True):
            if 0 < abs(max(values_by_mark(row.at(diagonal)).values(), default=0)) < np.inf:
                cause = "a triangle needs 0 on its diagonal, or names on both its rows and columns"
                raise sheet.error(cause, row, diagonal)


def _is_lower(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return all(BLANKS.issuperset(row.pick(columns[place + 1 :])) for place, row in enumerate(rows))


def _is_upper(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return all(BLANKS.issuperset(row.pick(columns[:place])) for place, row in enumerate(rows))


def _are_names(row: Row, columns: Sequence[int]) -> bool:
    cells = [row.at(column) for column in columns]
    if "" in cells:
        return False
    is_half_text = 2 * sum(map(is_number, cells)) <= len(cells)
    begins_with_word = sum(map(str.isalpha, str(cells[0]))) > 1
    return is_half_text or begins_with_word


def _read_costs(sheet: Sheet, rows: Sequence[Row], columns: Sequence[int]) -> Floats:
    """Read the costs, ignoring the diagonal. If one triangle is empty, mirror the other."""
    if len(rows) < limits.MIN_PLACES:
        raise sheet.error(f"a round trip needs three places, and it has {len(rows)}")
    width = max(len(row.cells) for row in rows)
    others = sorted(set(range(1, width)) - set(columns))
    for row in rows:
        for column in others:
            if is_number(row.at(column)):
                raise sheet.error("this number is in no place's column", row, column)
    is_lower = _is_lower(rows, columns)
    last = max(columns)
    for row, diagonal in zip(rows, columns, strict=True):
        lacks_only_diagonal = len(row.cells) == diagonal == last
        if len(row.cells) <= last and not is_lower and not lacks_only_diagonal:
            raise sheet.error(CUT_OFF, row)
    costs = NumberReader(sheet, rows, columns, is_matrix=True).read()
    check_no_totals(sheet, rows, costs[:, :-1])
    if is_lower or _is_upper(rows, columns):
        costs = np.minimum(costs, costs.T)
    np.fill_diagonal(costs, 0)
    return costs
