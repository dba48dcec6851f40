"""Linear inequalities on sets, as cutting planes: a set is a row of bits x, with `slopes @ x <= bounds`."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.jit.compiled import kernel

TOLERANCE = 1e-7  # the largest excess that does not break a plane


class Planes(NamedTuple):
    slopes: Floats
    """A row for each plane, whose largest entry is 1 or -1, and a column for each element."""
    bounds: Floats

    def are_broken(self, sets: Array) -> Flags:
        """Tell whether each set breaks each plane, with a row for each set."""
        return excesses(sparse(self.slopes), self.bounds, sets) > TOLERANCE

    def subset(self, rows: Flags | slice) -> "Planes":
        return Planes(self.slopes[rows], self.bounds[rows])

    def with_plane(self, slopes: Floats, bound: float) -> "Planes":
        return Planes(np.vstack([self.slopes, slopes]), np.append(self.bounds, bound))

    def with_sizes(self, least: int, most: int) -> "Planes":
        """Return these planes and one for each bound on the number of elements, unless that is 0 or all."""
        elements = self.slopes.shape[1]
        planes = self
        if 0 < least < elements:
            planes = planes.with_plane(np.full(elements, -1.0), -least)
        if 0 < most < elements:
            planes = planes.with_plane(np.full(elements, 1.0), most)
        return planes


class Sparse(NamedTuple):
    """A matrix in compressed sparse row format."""

    starts: Integers
    """Row i is from `starts[i]` up to `starts[i + 1]` in the other two."""
    indices: Integers
    entries: Floats


def sparse(matrix: Floats) -> Sparse:
    rows, columns = np.nonzero(matrix)
    return Sparse(
        starts=np.searchsorted(rows, np.arange(len(matrix) + 1)),
        indices=np.ascontiguousarray(columns),
        entries=matrix[rows, columns],
    )


@kernel
def excesses(slopes: Sparse, bounds: Floats, sets: Array) -> Floats:
    """Return by how much each set exceeds each bound, with a row for each set."""
    found = np.empty((len(sets), len(bounds)))
    for row in range(len(sets)):
        for plane in range(len(bounds)):
            total = -bounds[plane]
            for entry in range(slopes.starts[plane], slopes.starts[plane + 1]):
                total += slopes.entries[entry] * sets[row, slopes.indices[entry]]
            found[row, plane] = total
    return found
