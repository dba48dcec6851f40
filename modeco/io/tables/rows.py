"""A row of a table, and the compact form in which a long one holds its cells."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from operator import attrgetter, itemgetter
from typing import NamedTuple, overload

import numpy as np

from modeco.io.numerals import Cell
from modeco.io.spreadsheet_text import unescape_formulas

MOST_TITLES = 30  # rows at the top of a table, among which its header is looked for
LONG_ROW = 64  # cells, past which a row is packed and handled in bulk
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\0-\x1f\x7f-\x9f]")


@lru_cache(2**15)  # a list of links repeats the names of up to 10,000 nodes
def tidy_name(text: str) -> str:
    """Normalise a name's whitespace and Unicode form."""
    if text.isascii() and text.isprintable() and " " not in text and "'" not in text:
        return text
    return unescape_formulas(" ".join(_CONTROL.sub(" ", unicodedata.normalize("NFC", text)).split()))


def name_in(cell: Cell) -> str:
    """Return a cell of text or a number as a name."""
    return tidy_name(cell) if isinstance(cell, str) else f"{cell:.15g}"


class PackedCells(Sequence[Cell]):
    """Cells of text joined by NUL, which no text file holds. A list would take six times the memory."""

    __slots__ = ("_bounds", "_count", "_text")

    def __init__(self, text: str) -> None:
        self._text = text
        self._count = text.count("\0") + 1
        self._bounds: memoryview | None = None  # where each cell starts, found when first needed

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Cell]:
        return iter(self._text.split("\0"))

    @overload
    def __getitem__(self, index: int) -> Cell: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Cell]: ...
    def __getitem__(self, index: int | slice) -> Cell | Sequence[Cell]:
        if isinstance(index, slice):
            start, stop, step = index.indices(self._count)
            if step == 1 and start < stop:
                return PackedCells(self.joined(start, stop))
            return list(self)[index]
        if index < 0:
            index += self._count
        return self.joined(index, index + 1)

    def joined(self, start: int, stop: int) -> str:
        """Return the cells from `start` up to `stop`, joined by NUL."""
        bounds = self._bounds or self._find_bounds()
        return self._text[bounds[start] : bounds[stop] - 1] if start < stop else ""

    def _find_bounds(self) -> memoryview:
        letters = np.frombuffer(f"\0{self._text}\0".encode("latin-1", "replace"), np.uint8)
        self._bounds = np.flatnonzero(letters == 0).astype(np.int32).data
        return self._bounds

    @property
    def filled(self) -> list[int]:
        lengths = np.diff(np.asarray(self._bounds or self._find_bounds())) - 1
        return np.flatnonzero(lengths).tolist()


class Row(NamedTuple):
    """A row of cells, with its number in the file."""

    number: int
    cells: Sequence[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def pick(self, columns: Sequence[int]) -> Sequence[Cell]:
        """Return `at` for each of these columns."""
        if len(columns) < 2:
            return [self.at(column) for column in columns]
        cells = list(self.cells)
        try:
            return itemgetter(*columns)(cells)
        except IndexError:
            padding = [""] * (max(columns) + 1)
            return itemgetter(*columns)(cells + padding)

    def name(self, column: int) -> str:
        """Return a cell as a name, with its whitespace and Unicode form normalised."""
        return name_in(self.at(column))

    @property
    def filled(self) -> list[int]:
        """The columns whose cells are not empty."""
        cells = self.cells
        if type(cells) is PackedCells:
            return cells.filled
        if "" not in cells:
            return list(range(len(cells)))
        return [column for column, cell in enumerate(cells) if cell != ""]


def cells_of(rows: Sequence[Row], columns: Sequence[int]) -> list[Cell]:
    """Return the cells in these columns, row after row."""
    if len(columns) < LONG_ROW:
        with suppress(IndexError):  # a short row
            picked = map(itemgetter(*columns), map(attrgetter("cells"), rows))
            return list(chain.from_iterable(picked) if len(columns) > 1 else picked)
    return list(chain.from_iterable(row.pick(columns) for row in rows))
