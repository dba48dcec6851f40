"""Evenly spread points on the unit simplex (Das and Dennis, 1998), for decomposition and for niching."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.streams import streams_at, uniform_rows

_USUAL_COUNT = 100
_CUSTOMARY_COUNTS = {3: 91}  # Papers use 12 partitions, although the 105 points of 13 are nearer.

# The fixed random sample from which a lattice is filled up.
_FEWEST_CANDIDATES = 1000
_CANDIDATES_PER_GAP = 10
_CANDIDATES_POOL = 7  # the address of its streams


def usual_count(objectives: int) -> int:
    """Return the default number of directions: the size of a Das-Dennis lattice near 100.

    Where no lattice of two partitions or more has 2 to 199 points, it is 100 or one per objective.
    """
    if objectives in _CUSTOMARY_COUNTS:
        return _CUSTOMARY_COUNTS[objectives]
    sizes = (lattice_size(objectives, partitions) for partitions in range(2, _USUAL_COUNT))
    nearest = min(sizes, key=lambda size: abs(size - _USUAL_COUNT))
    if 1 < nearest < 2 * _USUAL_COUNT:
        return nearest
    return max(_USUAL_COUNT, objectives)


@lru_cache(8)
def reference_directions(objectives: int, count: int) -> Floats:
    """Return `count` rows of non-negative numbers that add up to 1. The array is shared and read-only.

    They are the largest Das-Dennis lattice that fits, followed by points in its widest gaps. Fewer rows
    than there are objectives share the objectives out among them.
    """
    if objectives == 1:
        directions = np.ones((count, 1))
    elif count < objectives:
        is_own = np.arange(objectives) % count == np.arange(count)[:, np.newaxis]
        directions = is_own / is_own.sum(axis=1, keepdims=True)
    else:
        partitions = 1
        while lattice_size(objectives, partitions + 1) <= count:
            partitions += 1
        directions = _filled_up(lattice(objectives, partitions), count)
    directions.flags.writeable = False
    return directions


@lru_cache(8)
def unit_directions(objectives: int, count: int) -> Floats:
    """Return the `reference_directions` scaled to a length of 1. The array is shared and read-only."""
    directions = reference_directions(objectives, count)
    units = directions / np.sqrt((directions**2).sum(axis=1, keepdims=True))
    units.flags.writeable = False
    return units


def lattice_size(objectives: int, partitions: int) -> int:
    return math.comb(partitions + objectives - 1, partitions)


def lattice(objectives: int, partitions: int) -> Floats:
    """Return all points of the simplex whose coordinates are multiples of 1 / partitions."""
    places = partitions + objectives - 1
    bars = np.array(list(combinations(range(places), objectives - 1)))  # as in "stars and bars"
    return (np.diff(bars, prepend=-1, append=places) - 1) / partitions


def _filled_up(points: Floats, count: int) -> Floats:
    """Keep adding the point of a fixed random sample that is farthest from all the others."""
    missing = count - len(points)
    if not missing:
        return points
    sample_size = _FEWEST_CANDIDATES + _CANDIDATES_PER_GAP * missing
    streams = streams_at(seed=0, generation=0, pool=_CANDIDATES_POOL, count=sample_size)
    cuts = np.sort(uniform_rows(streams, points.shape[1] - 1))
    candidates = np.diff(cuts, prepend=0, append=1)
    chosen = list(points)
    gaps = np.full(len(candidates), np.inf)  # the squared distance to the nearest chosen point
    for row in range(count):
        if row == len(chosen):
            chosen.append(candidates[gaps.argmax()])
        gaps = np.minimum(gaps, ((candidates - chosen[row]) ** 2).sum(axis=1))
    return np.array(chosen)
