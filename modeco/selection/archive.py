"""The archive: every non-dominated point found so far, with one solution for each (thesis, section 4.2)."""

import moocore
import numpy as np

from modeco.arrays import Floats, Integers
from modeco.population import Population, merged
from modeco.selection.thinning import even_rows


def non_dominated(archive: Population, newcomers: Population, *, max_points: int | None = None) -> Population:
    """Return the archive with the newcomers that belong in it, sorted by objective values.

    Of solutions with equal values the earliest stays. Takes O(n log n) time for up to three objectives.
    """
    values = np.concatenate([archive.values, newcomers.values])
    rows = front_rows(values)
    if max_points is not None and len(rows) > max_points:
        rows = rows[even_rows(values[rows], max_points)]
    return merged(archive, newcomers, rows)


def of_population(
    archive: Population, newcomers: Population, *, population: Population, max_points: int | None
) -> Population:
    """Keep nothing but the population's own front."""
    return non_dominated(population[:0], population, max_points=max_points)


def front_rows(values: Floats) -> Integers:
    """Return the first row of each distinct non-dominated point, in lexicographic order."""
    if values.shape[1] == 2:  # where a point belongs if it is below all that come before it
        rows = np.lexsort(values.T[::-1])
        lowest, is_below = np.minimum.accumulate(values[rows, 1]), np.ones(len(rows), np.bool_)
        is_below[1:] = lowest[1:] < lowest[:-1]
        return rows[is_below]
    rows = np.flatnonzero(moocore.is_nondominated(values, keep_weakly=True))
    rows = rows[np.lexsort(values[rows].T[::-1])]
    is_first = np.ones(len(rows), np.bool_)
    is_first[1:] = np.diff(values[rows], axis=0).any(axis=1)
    return rows[is_first]
