"""Updating the archive with an M-front, which is faster when few points arrive at a large archive."""

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import front_rows
from modeco.core.population import Population, merged
from modeco.jit.compiled import kernel
from modeco.operators.survival.archive import non_dominated
from modeco.operators.survival.m_front import MFront

# Where the M-front is faster, as measured in docs/results/speed.md.
_FEWEST_OBJECTIVES = 3
_FEWEST_POINTS = 1000
_POINTS_PER_NEWCOMER = 10
_LARGE_FRONT = 3000  # points, in more than three objectives
_POINTS_PER_NEWCOMER_IF_LARGE = 25


def is_m_front_faster(objectives: int, points: int, newcomers: int) -> bool:
    """Tell whether inserting the newcomers into an M-front is faster than filtering all points."""
    if objectives < _FEWEST_OBJECTIVES or points < _FEWEST_POINTS:
        return False
    is_large = objectives > _FEWEST_OBJECTIVES and points >= _LARGE_FRONT
    points_per_newcomer = _POINTS_PER_NEWCOMER_IF_LARGE if is_large else _POINTS_PER_NEWCOMER
    return points >= newcomers * points_per_newcomer


class IncrementalArchive:
    """An `archive` operator with the same results as `non_dominated`, which uses an M-front when faster.

    The M-front that it keeps between calls is only a cache, and is not part of the run's state.
    """

    def __init__(self, max_points: int | None) -> None:
        self._max_points = max_points
        self._front: MFront | None = None
        self._values: Floats | None = None
        """Those of the archive that the M-front stands for."""
        self._numbers = np.empty(0, np.int64)
        """The index in the M-front of each row of that archive."""

    def __call__(self, archive: Population, newcomers: Population) -> Population:
        may_overflow = len(archive) + len(newcomers) > (self._max_points or np.inf)
        if may_overflow or not is_m_front_faster(archive.values.shape[1], len(archive), len(newcomers)):
            self._front = None
            return non_dominated(archive, newcomers, max_points=self._max_points)
        return self.update_by_m_front(archive, newcomers)

    def update_by_m_front(self, archive: Population, newcomers: Population) -> Population:
        """Update the archive through the M-front, rebuilding that if it is stale or full."""
        rows = front_rows(newcomers.values)
        if self._front is None or self._values is not archive.values or self._front.room < len(rows):
            self._front = MFront(archive.values, least_room=len(rows))
            self._numbers = np.arange(len(archive))
        numbers = self._front.insert(newcomers.values[rows])
        has_entered = numbers >= 0
        entered = rows[has_entered]
        staying = np.flatnonzero(self._front.holds(self._numbers))
        places = np.searchsorted(staying, _insertion_indices(archive.values, newcomers.values[entered]))
        result = merged(archive, newcomers, np.insert(staying, places, len(archive) + entered))
        self._values = result.values
        self._numbers = np.insert(self._numbers[staying], places, numbers[has_entered])
        return result


@kernel
def _insertion_indices(front: Floats, points: Floats) -> Integers:
    """Return each point's insertion index in a lexicographically sorted front, by binary search."""
    indices = np.empty(len(points), np.int64)
    for row in range(len(points)):
        low = 0
        high = len(front)
        while low < high:
            middle = (low + high) // 2
            column = 0
            while column < front.shape[1] - 1 and front[middle, column] == points[row, column]:
                column += 1
            if front[middle, column] < points[row, column]:
                low = middle + 1
            else:
                high = middle
        indices[row] = low
    return indices
