"""What the local searches of several kinds of problem share."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.dominance import covers, is_covered
from modeco.core.kernel_helpers import copy
from modeco.jit.compiled import helper

Prepared = TypeVar("Prepared")

MAX_NEIGHBOURS = 256  # the most that one exploration returns
_MAX_CACHED_WEIGHTS = 512
_MAX_CACHED_BYTES = 2**27


def cached_by_weights(prepare: Callable[[Floats], Prepared], size_in_bytes: int) -> Callable[..., Prepared]:
    """Wrap a function of a weight vector in an LRU cache.

    `size_in_bytes` is the size of one result, which limits how many are kept. The wrapper takes the weights
    as separate arguments, so that they can be hashed.
    """
    count = min(_MAX_CACHED_WEIGHTS, _MAX_CACHED_BYTES // (size_in_bytes + 1) + 1)
    return lru_cache(count)(lambda *weights: prepare(np.array(weights)))


@helper
def record_if_new(point: Floats, front: Floats, found: Floats, count: int) -> int:
    """Store a point in `found`, unless `front` or one of the first `count` found weakly dominates it.

    It overwrites a found point that it dominates, or else is appended. Return its row, or -1 if it is
    dominated or there is no space.
    """
    if is_covered(front, point):
        return -1
    index = count
    for row in range(count):
        if covers(found[row], point):
            return -1
        if covers(point, found[row]):
            index = row
    if index == len(found):
        return -1
    copy(point, found[index])
    return index
