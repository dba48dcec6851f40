"""The archive: every non-dominated point found so far, with one solution for each (thesis, section 4.2)."""

import moocore
import numpy as np

from modeco.arrays import Floats, Integers
from modeco.population import Population, joined


def non_dominated(archive: Population, newcomers: Population) -> Population:
    """Return the archive with the newcomers that belong in it, sorted by objective values.

    Of solutions with equal values the earliest stays. Takes O(n log n) time for up to three objectives.
    """
    rows = front_rows(np.concatenate([archive.values, newcomers.values]))
    is_old = rows < len(archive)
    kept = joined([archive[rows[is_old]], newcomers[rows[~is_old] - len(archive)]])
    return kept[np.lexsort(kept.values.T[::-1])]


def front_rows(values: Floats) -> Integers:
    """Return the first row of each distinct non-dominated point, in lexicographic order."""
    rows = np.flatnonzero(moocore.is_nondominated(values, keep_weakly=True))
    rows = rows[np.lexsort(values[rows].T[::-1])]
    is_first = np.ones(len(rows), np.bool_)
    is_first[1:] = np.diff(values[rows], axis=0).any(axis=1)
    return rows[is_first]
