"""Updating the archive with an M-front, which is faster when few points arrive at a large archive."""

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import front_rows
from modeco.core.population import Population, merged
from modeco.jit.compiled import kernel
from modeco.operators.survival.archive import non_dominated
from modeco.operators.survival.m_front import MFront


def is_m_front_faster(objectives: int, points: int, newcomers: int) -> bool:
    """Tell whether the M-front is faster than filtering all points, as measured in docs/results/speed.md."""
    points_per_newcomer = 10 if objectives == 3 or points < 3000 else 25
    return objectives >= 3 and points >= max(1000, newcomers * points_per_newcomer)


class IncrementalArchive:
    """An `archive` operator with the same results as `non_dominated`, which uses an M-front when faster.

    The M-front that it keeps between calls is only a cache, and is not part of the run's state.
    """

    def __init__(self, max_points: int | None) -> None:
        self._max_points = max_points
        self._front: MFront | None = None
        self._values: Floats | None = None
        self._numbers = np.empty(0, np.int64)

    def __call__(self, archive: Population, newcomers: Population) -> Population:
        may_overflow = len(archive) + len(newcomers) > (self._max_points or np.inf)
        if may_overflow or not is_m_front_faster(archive.values.shape[1], len(archive), len(newcomers)):
            self._front = None
            return non_dominated(archive, newcomers, max_points=self._max_points)
        return self.updated(archive, newcomers)

    def updated(self, archive: Population, newcomers: Population) -> Population:
        """Update the archive through the M-front, rebuilding that if it is stale or full."""
        rows = front_rows(newcomers.values)
        if self._front is None or self._values is not archive.values or self._front.room < len(rows):
            self._front, self._numbers = MFront(archive.values, len(rows)), np.arange(len(archive))
        numbers = self._front.insert(newcomers.values[rows])
        rows, numbers = rows[numbers >= 0], numbers[numbers >= 0]
        old = np.flatnonzero(self._front.holds(self._numbers))
        indices = np.searchsorted(old, _insertion_indices(archive.values, newcomers.values[rows]))
        result = merged(archive, newcomers, np.insert(old, indices, len(archive) + rows))
        self._values, self._numbers = result.values, np.insert(self._numbers[old], indices, numbers)
        return result


@kernel
def _insertion_indices(front: Floats, points: Floats) -> Integers:
    """Return each point's insertion index in a lexicographically sorted front, by binary search."""
    indices = np.empty(len(points), np.int64)
    for row in range(len(points)):
        low, high = 0, len(front)
        while low < high:
            middle, column = (low + high) // 2, 0
            while column < front.shape[1] - 1 and front[middle, column] == points[row, column]:
                column += 1
            low, high = (middle + 1, high) if front[middle, column] < points[row, column] else (low, middle)
        indices[row] = low
    return indices
