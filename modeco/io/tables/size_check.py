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
from modeco.io.tables.rows import MOST_TITLES, Row
from modeco.io.text import text_pieces

_MOST_NOTES = 30  # rows below a table
_FEW_LINES = 100  # in a piece, which are then long
_QUICKLY_READ = 50_000  # rows


class RowLimit(NamedTuple):
    """The most rows that a table may have, and the words in which one with more is refused."""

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
    """Raise InputError if the file has too many cells or rows. Where it is unsure it counts too few."""
    header_rows = sum(len(row.filled) > 1 for row in first_rows[: _first_data_row(first_rows)])
    # A table that is only a little past a small limit is left to its reader, which counts exactly.
    spare_rows = 0 if limit.most > _QUICKLY_READ else MOST_TITLES + _MOST_NOTES
    cells = 0
    rows = 0
    usual_width = 0
    last_widths: Integers = np.zeros(0, np.int64)
    is_quoted = False
    for piece in text_pieces(path):
        piece_cells, widths, is_quoted = _count_cells(piece, separator, is_quoted)
        cells += piece_cells
        if cells > limit.most_cells:
            raise too_many_cells(path, limit)
        widths = widths[widths > 1]
        rows += len(widths)
        last_widths = np.append(last_widths, widths)[-_MOST_NOTES:]
        if not usual_width and len(widths):
            usual_width = int(np.median(widths))
        # The last rows may be notes, if they are shorter than the rest.
        note_rows = np.logical_and.accumulate(last_widths[::-1] < usual_width).sum()
        if rows - header_rows - note_rows > limit.most + spare_rows:
            raise InputError(
                f"{path}: it has more {limit.noun} than the limit of {limit.most:,}{limit.remark}"
            )


def _first_data_row(rows: Sequence[Row]) -> int:
    """Return how many of the first rows are titles and the header."""
    rows = rows[:MOST_TITLES]
    widths = [len(row.filled) for row in rows]
    usual = sorted(widths)[len(widths) // 2] if widths else 0
    for place in range(1, len(rows)):
        if widths[place - 1] >= usual and any(map(is_number, rows[place].cells)):
            return place
    return len(rows)


def _count_cells(piece: str, separator: str, is_quoted: bool) -> tuple[int, Integers, bool]:
    """Return the number of cells, the filled ones in each line, and whether a quotation is left open.

    `is_quoted` tells whether the piece begins inside a quotation. Comment lines have no filled cells listed.
    """
    letters = np.frombuffer(("\n" + piece).encode("latin-1", "replace"), np.uint8)
    is_line_end = letters == ord("\n")
    is_separator = letters == separator.encode("latin-1", "replace")[0]
    if is_quoted or '"' in piece:
        # The stretches between quotation marks are inside and outside in turn.
        lengths = np.diff(np.flatnonzero(letters == ord('"')), prepend=0, append=len(letters))
        is_outside = np.repeat(np.arange(len(lengths)) % 2 == is_quoted, lengths)
        is_line_end &= is_outside
        is_separator &= is_outside
        is_quoted = not is_outside[-1]
    line_ends = np.flatnonzero(is_line_end)
    is_gap = is_line_end | is_separator
    is_cell_start = is_gap[:-1] & ~is_gap[1:]
    if len(line_ends) < _FEW_LINES:
        counts = [np.count_nonzero(is_cell_start[start:end]) for start, end in pairwise(line_ends)]
        filled = np.array(counts, np.int64)
    else:
        filled = np.diff(np.searchsorted(np.flatnonzero(is_cell_start), line_ends))
    if separator == " ":
        cells = np.count_nonzero(is_cell_start)
    else:
        cells = np.count_nonzero(is_separator) + np.count_nonzero(filled)
    is_comment = letters[line_ends[:-1] + 1] == ord("#")
    return int(cells), filled[~is_comment], is_quoted
