"""Set covering with several costs: choose columns so that each row is covered by at least one of them.

A file is whole numbers, as in vOptLib: the numbers of rows and of columns, each objective's cost of every
column, and then for each row how many columns cover it and which, counted from 1.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from modeco import InputError
from modeco.extend import (
    Drawing,
    File,
    Kind,
    Sets,
    StoredSolution,
    SubsetProblem,
    View,
    option,
    read_text,
    uniform_rows,
)

MAX_CELLS = 10_000_000  # rows x columns
MAX_COST = 10**9


class SetCovering(SubsetProblem):
    def __init__(self, costs: np.ndarray, covers: np.ndarray) -> None:
        """`costs` has a row for each objective. `covers[column, row]` tells what covers what."""
        names = [f"cost {number}" for number in range(1, len(costs) + 1)]
        super().__init__("set covering", names, labels=range(1, len(covers) + 1))
        self.summary_lines = [f"{covers.shape[1]:,} rows, to be covered by some of {len(covers):,} columns"]
        self._costs = costs
        self._covers = covers

    def evaluate(self, solutions: np.ndarray) -> np.ndarray:
        return (solutions @ self._costs.T).astype(np.float64)

    def repair(
        self, sets: Sets, objectives: np.ndarray, at_random: np.ndarray, streams: np.ndarray
    ) -> np.ndarray:
        chosen = sets.to_bits(self.size)
        random_costs = uniform_rows(streams, self.size)
        for number, columns in enumerate(chosen):
            costs = random_costs[number] if at_random[number] else self._costs[objectives[number]]
            self._cover_all_rows(columns, costs)
            self._drop_spare_columns(columns, costs)
        return self.canonical(chosen)

    def details(self, solutions: np.ndarray) -> dict[str, Any]:
        used = np.flatnonzero(solutions.any(axis=0))
        return {"rows": {str(column + 1): np.flatnonzero(self._covers[column]) + 1 for column in used}}

    def _cover_all_rows(self, columns: np.ndarray, costs: np.ndarray) -> None:
        """Add the column with the least cost for each row that it newly covers, until none is left."""
        is_open = ~self._covers[columns].any(axis=0)
        while is_open.any():
            gains = self._covers[:, is_open].sum(axis=1)
            useful = np.flatnonzero(gains)
            best = useful[np.argmin(costs[useful] / gains[useful])]
            columns[best] = True
            is_open &= ~self._covers[best]

    def _drop_spare_columns(self, columns: np.ndarray, costs: np.ndarray) -> None:
        """Drop each column whose rows are all covered by others, the dearest first."""
        times_covered = self._covers[columns].sum(axis=0)
        chosen = np.flatnonzero(columns)
        for column in chosen[np.argsort(-costs[chosen], kind="stable")]:
            if (times_covered[self._covers[column]] > 1).all():
                columns[column] = False
                times_covered -= self._covers[column]


class SetCoverings(Kind):
    name = "set-covering"
    summary = "Columns with several costs that cover all rows"
    options = {"objectives": option(int, "How many lists of costs the file has.", default=2, low=1, high=20)}
    view = View(noun="column", size_counts_elements=True)

    def read(self, files: Sequence[File], options: Mapping[str, Any]) -> SetCovering:
        words = iter(read_text(files[0].path).split())
        rows, columns = _take(words, 2, "the numbers of rows and columns", 1, MAX_CELLS)
        if rows * columns > MAX_CELLS:
            raise InputError(f"{rows:,} rows by {columns:,} columns is past the limit of {MAX_CELLS:,} cells")
        costs = [_take(words, columns, "the costs", 0, MAX_COST) for _ in range(options["objectives"])]
        covers = np.zeros((columns, rows), np.bool_)
        for row in range(rows):
            (count,) = _take(words, 1, f"the number of columns of row {row + 1}", 1, columns)
            numbers = _take(words, count, f"the columns of row {row + 1}", 1, columns)
            covers[np.array(numbers) - 1, row] = True
        if next(words, None) is not None:
            raise InputError("it goes on after its last row; is --objectives right?")
        return SetCovering(np.array(costs), covers)

    def describe(self, solution: StoredSolution) -> str:
        rows_of = solution.details["rows"]
        return "\n".join(f"column {column} covers {_listed(rows_of[column])}" for column in solution.labels)

    def export(self, solution: StoredSolution, name: str, comment: str) -> dict[str, str]:
        rows_of = solution.details["rows"]
        lines = [f"{int(column)},{int(row)}\n" for column in solution.labels for row in rows_of[column]]
        return {".csv": "column,row\n" + "".join(lines)}

    def drawings(self, details: Mapping[str, Any]) -> list[Drawing]:
        """Put the rows on a circle, and draw each column as a line through those that it covers."""
        rows = sorted({row for covered in details["rows"].values() for row in covered})
        angles = np.linspace(0, 2 * np.pi, len(rows), endpoint=False)
        points = {row: (np.sin(angle), np.cos(angle)) for row, angle in zip(rows, angles, strict=True)}
        return [Drawing(points, elements=details["rows"], title="The rows, joined by their columns")]


def _take(words: Iterator[str], count: int, what: str, low: int, high: int) -> list[int]:
    taken = list(islice(words, count))
    if len(taken) < count:
        raise InputError(f"it ends within {what}")
    for word in taken:
        is_number = word.isascii() and word.isdecimal() and len(word) <= len(str(high))
        if not (is_number and low <= int(word) <= high):
            raise InputError(f"{what} must be whole numbers from {low} to {high:,}, not {word[:20]!r}")
    return [int(word) for word in taken]


def _listed(rows: Sequence[int]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"rows {', '.join(map(str, rows))}"
