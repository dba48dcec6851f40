"""Counting the rows and cells of a text file piece by piece, to refuse one that is too large unread."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.numerals import is_number
from modeco.io.tables.rows import Row
from modeco.io.text import text_pieces

_MOST_TITLES = _MOST_NOTES = 30
_FEW_LINES = 100  # in a piece, which are then long
_QUICKLY_READ = 50_000  # rows


class RowLimit(NamedTuple):
    most: int
    noun: str
    remark: str = ""
    cells: int | None = None
    """The most cells in all, if that is not the usual limit."""

    @property
    def most_cells(self) -> int:
        return self.cells or limits.MAX_TABLE_CELLS


LINKS = RowLimit(limits.MAX_EDGES, "links")


def too_many_cells(origin: object, limit: RowLimit = LINKS) -> InputError:
    return InputError(f"{origin}: it has more cells than the limit of {limit.most_cells:,}")


def check_size(path: Path, separator: str, first_rows: Sequence[Row], limit: RowLimit) -> None:
    """Raise InputError if the file has too many cells or rows. Where in doubt it counts too few."""
    top = _top(first_rows)
    cells, rows, is_quoted, width = 0, -sum(len(row.filled) > 1 for row in first_rows[:top]), False, 0
    widths: Integers = np.zeros(0, np.int64)
    spare = 0 if limit.most > _QUICKLY_READ else _MOST_TITLES + _MOST_NOTES  # which its reader counts exactly
    for piece in text_pieces(path):
        count, filled, is_quoted = _counted(piece, separator, is_quoted)
        if (cells := cells + count) > limit.most_cells:
            raise too_many_cells(path, limit)
        filled = filled[filled > 1]
        rows, widths = rows + len(filled), np.append(widths, filled)[-_MOST_NOTES:]
        width = width or (int(np.median(filled)) if len(filled) else 0)
        # The last rows may be notes, if they are shorter than the rest.
        if rows - np.logical_and.accumulate(widths[::-1] < width).sum() > limit.most + spare:
            raise InputError(
                f"{path}: it has more {limit.noun} than the limit of {limit.most:,}{limit.remark}"
            )


def _top(rows: Sequence[Row]) -> int:
    """Return how many of the first rows are titles and the header."""
    rows = rows[:_MOST_TITLES]
    widths = [len(row.filled) for row in rows]
    usual = sorted(widths)[len(widths) // 2] if widths else 0
    for place in range(1, len(rows)):
        if widths[place - 1] >= usual and any(map(is_number, rows[place].cells)):
            return place
    return len(rows)


def _counted(piece: str, separator: str, is_quoted: bool) -> tuple[int, Integers, bool]:
    """Return the number of cells, the filled ones in each line, and whether a quotation is left open."""
    letters = np.frombuffer(("\n" + piece).encode("latin-1", "replace"), np.uint8)
    is_end, is_separator = letters == ord("\n"), letters == separator.encode("latin-1", "replace")[0]
    if is_quoted or '"' in piece:
        lengths = np.diff(np.flatnonzero(letters == ord('"')), prepend=0, append=len(letters))
        is_outside = np.repeat(np.arange(len(lengths)) % 2 == is_quoted, lengths)
        is_end, is_separator, is_quoted = is_end & is_outside, is_separator & is_outside, not is_outside[-1]
    is_gap, ends = is_end | is_separator, np.flatnonzero(is_end)
    is_start = is_gap[:-1] & ~is_gap[1:]
    if len(ends) < _FEW_LINES:
        filled = np.array([np.count_nonzero(is_start[start:end]) for start, end in pairwise(ends)], np.int64)
    else:
        filled = np.diff(np.searchsorted(np.flatnonzero(is_start), ends))
    if separator == " ":
        cells = np.count_nonzero(is_start)
    else:
        cells = np.count_nonzero(is_separator) + np.count_nonzero(filled)
    return int(cells), filled[letters[ends[:-1] + 1] != ord("#")], is_quoted
