"""What islands exchange: who gets which part of the front, and which members migrate where."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.streams import uniform_rows

# How many points of other islands an island is told of.
_NEARBY_POINTS = 256  # on either side of its own
_SPREAD_POINTS = 512  # over the whole front


def shares(count: int, islands: int) -> list[range]:
    """Cut `count` positions into a stretch for each island. If they are too few, some islands share one."""
    bounds = [count * number // islands for number in range(islands + 1)]
    return [range(start, max(stop, min(start + 1, count))) for start, stop in pairwise(bounds)]


def around(share: range, count: int) -> Integers:
    """Return a sample of the positions outside a stretch, ascending: all that are near, and some others."""
    sampled = min(count, _SPREAD_POINTS)
    spread = np.arange(sampled) * (count - 1) // max(1, sampled - 1)
    low = max(0, share.start - _NEARBY_POINTS)
    high = min(count, share.stop + _NEARBY_POINTS)
    just_before = np.arange(low, share.start)
    just_after = np.arange(share.stop, high)
    return np.concatenate([spread[spread < low], just_before, just_after, spread[spread >= high]])


def migrated(populations: Sequence[Integers], streams: Streams, *, everyone: bool = False) -> list[Integers]:
    """Move a random half of each population to the others, so that no member is lost or copied.

    A migrant keeps its place in the population, to which an algorithm may attach a meaning. All members in
    one place move on by the same random number of islands. `streams` has one for each place that all have.
    With `everyone`, each place is moved by any number, which mixes the populations evenly.
    """
    islands = len(populations)
    places = len(streams)
    priority, distance = uniform_rows(streams, 2).T
    if everyone:
        shifts = (distance * islands).astype(np.int64)
    else:
        shifts = 1 + (distance * (islands - 1)).astype(np.int64)
        staying = priority.argsort(kind="stable")[(places + 1) // 2 :]
        shifts[staying] = 0
    table = np.array([population[:places] for population in populations])
    origins = (np.arange(islands)[:, np.newaxis] - shifts) % islands
    moved = np.take_along_axis(table, origins, axis=0)
    return [np.concatenate([new, old[places:]]) for new, old in zip(moved, populations, strict=True)]
