"""A square matrix of costs in a sheet, with names on its rows, its columns, both or neither."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.formats.listings import check_no_totals, distinct_names, follows_gap
from modeco.formats.numerals import is_number, values_by_mark
from modeco.formats.sheets import Row, Sheet

_MOST_TITLES = 30


class Matrix(NamedTuple):
    costs: Floats
    """Infinite where a link is forbidden, and 0 on the diagonal."""
    names: tuple[str, ...]


def named_matrix(sheet: Sheet) -> Matrix | None:
    """Read a matrix whose header repeats its row names, in any order. Return None if there is none."""
    for place, header in enumerate(sheet.rows[:_MOST_TITLES]):
        below = sheet.rows[place + 1 :]
        labels = {row.name(0).casefold() for row in below}
        # R omits the top left cell, which shifts the header by one column.
        shift = int(
            header.name(0).casefold() in labels and len(header.cells) < max(len(row.cells) for row in below)
        )
        columns = [column for column in header.filled if column + shift > 0]
        matches = sum(header.name(column).casefold() in labels for column in columns)
        if matches > max(1, len(columns) / 2) and _is_header(sheet, header, columns, below):
            return _by_name(sheet, header, columns, shift, below)
    return None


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
    if all(row.at(column) == "" for row, column in zip(below, columns, strict=False)):
        raise sheet.error(
            "this row may hold names or costs; write 'from' in this cell for names, or 0 for costs", header, 0
        )
    return True


def _are_codes(header: Row, columns: Sequence[int], below: Sequence[Row]) -> bool:
    """Tell whether the row's numbers ascend and exceed every cost, as postcodes might."""
    codes = [max(values_by_mark(header.at(column)).values()) for column in columns]
    cells = (row.at(column) for row in below[:100] for column in columns if is_number(row.at(column)))
    costs = [cost for cell in cells if (cost := min(values_by_mark(cell).values())) < np.inf]
    return len(codes) > 2 and codes == sorted(set(codes)) and codes[0] > max(costs, default=np.inf)


def _counts_up(row: Row, columns: Sequence[int]) -> bool:
    """Tell whether the cells are consecutive numbers from 0 or 1."""
    names = [row.name(column) for column in columns]
    return any(names == [str(start + step) for step in range(len(names))] for start in (0, 1))


def _by_name(sheet: Sheet, header: Row, columns: list[int], shift: int, below: Sequence[Row]) -> Matrix:
    """Read the matrix below a header, matching its columns to its rows by name."""
    distinct_names(sheet, [(header, column) for column in columns])
    labels = {row.name(0).casefold() for row in below}
    columns = [
        column
        for column in columns
        if header.name(column).casefold() in labels or not _are_remarks(below, column + shift)
    ]
    across = {header.name(column).casefold(): column + shift for column in columns}
    rows = [row for row in below if row.name(0).casefold() in across or any(map(is_number, row.cells[1:]))]
    size = len(across)
    if len(rows) > size and follows_gap(rows[: size + 1]) and len(rows[size].filled) <= 2:
        rows = rows[:size]  # the remaining rows are notes
    names = distinct_names(sheet, [(row, 0) for row in rows])
    for row, name in zip(rows, names, strict=True):
        if name.casefold() not in across:
            raise sheet.error(f"no column is called {name!r}", row, 0)
    if unmatched := across.keys() - {name.casefold() for name in names}:
        column = across[min(unmatched)] - shift
        raise sheet.error(f"no row is called {header.name(column)!r}", header, column)
    return Matrix(_costs(sheet, rows, [across[name.casefold()] for name in names]), names)


def _are_remarks(rows: Sequence[Row], column: int) -> bool:
    """Tell whether a column holds only text."""
    cells = [row.at(column) for row in rows if row.at(column) != ""]
    return bool(cells) and not any(map(is_number, cells))


def bare_matrix(sheet: Sheet) -> Matrix:
    """Read a matrix with names on one side or none. Its size follows from its width."""
    rows = list(sheet.rows)
    while rows and not any(map(is_number, rows[-1].cells)):
        rows.pop()
    if not rows:
        raise sheet.error("it holds no numbers")
    start = int(not values_by_mark(rows[-1].at(0)))
    numeric = [row for row in rows if 2 * sum(map(is_number, row.cells)) >= len(row.filled)]
    columns = range(start, max(row.filled[-1] for row in [*numeric, rows[-1]]) + 1)
    above, rows = rows[: -len(columns)], rows[-len(columns) :]
    header = (
        above.pop() if above and (_are_names(above[-1], columns) or _counts_up(above[-1], columns)) else None
    )
    has_more_rows = any(2 * sum(map(is_number, row.cells)) > len(row.filled) > 1 for row in above)
    starts_with_text = len(rows[0].filled) > start + 1 and not any(map(is_number, rows[0].cells))
    if len(rows) < len(columns) or has_more_rows or starts_with_text:
        raise sheet.error(
            "it is neither a square matrix, nor a list with the columns x and y, latitude and "
            "longitude, or from and to"
        )
    names = _names_on_one_side(sheet, header, rows, columns)
    _check_triangle(sheet, rows, columns)
    return Matrix(_costs(sheet, rows, columns), names)


def _names_on_one_side(
    sheet: Sheet, header: Row | None, rows: Sequence[Row], columns: range
) -> tuple[str, ...]:
    if columns.start == 0:
        return distinct_names(sheet, [(header, column) for column in columns]) if header else ()
    names = distinct_names(sheet, [(row, 0) for row in rows])
    if header and not _counts_up(header, columns):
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
    return all(row.at(column) == "" for place, row in enumerate(rows) for column in columns[place + 1 :])


def _is_upper(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return all(row.at(column) == "" for place, row in enumerate(rows) for column in columns[:place])


def _are_names(row: Row, columns: Sequence[int]) -> bool:
    if "" in (cells := [row.at(column) for column in columns]):
        return False
    return 2 * sum(map(is_number, cells)) <= len(cells) or sum(map(str.isalpha, str(cells[0]))) > 1


def _costs(sheet: Sheet, rows: Sequence[Row], columns: Sequence[int]) -> Floats:
    """Read the costs, ignoring the diagonal. If one triangle is empty, mirror the other."""
    if len(rows) < 3:
        raise sheet.error(f"a round trip needs three places, and it has {len(rows)}")
    wanted = {0, *columns}
    for row in rows:
        if stray := [column for column in row.filled if column not in wanted and is_number(row.at(column))]:
            raise sheet.error("this number is in no place's column", row, stray[0])
    is_lower, whole = _is_lower(rows, columns), []
    for row, diagonal in zip(rows, columns, strict=True):
        width = max(columns) + 1 if is_lower or len(row.cells) == diagonal == max(columns) else len(row.cells)
        cells = ["" if column == diagonal else row.at(column) for column in range(width)]
        whole.append(Row(row.number, cells))
    costs = sheet.numbers(whole, columns)
    check_no_totals(sheet, rows, costs[:, :-1])
    if is_lower or _is_upper(rows, columns):
        costs = np.minimum(costs, costs.T)
    np.fill_diagonal(costs, 0)
    return costs
