"""The archive of an island, which holds one part of the front."""

from collections.abc import Callable

import numpy as np

from modeco.core.arrays import Flags, Floats
from modeco.core.dominance import ideal_tree, is_covered
from modeco.core.population import Population
from modeco.jit.compiled import kernel


def unless_covered(
    update: Callable[[Population, Population], Population], others: Floats
) -> Callable[[Population, Population], Population]:
    """Return an `archive` operator that first drops the newcomers which one of `others` dominates or equals.

    Otherwise an island would fill the rest of the front with points that other islands have long beaten.
    """
    tree = ideal_tree(others)
    return lambda archive, newcomers: update(
        archive, newcomers[np.flatnonzero(_are_uncovered(tree, newcomers.values))]
    )


@kernel
def _are_uncovered(tree: Floats, points: Floats) -> Flags:
    are_uncovered = np.empty(len(points), np.bool_)
    for row in range(len(points)):
        are_uncovered[row] = not is_covered(tree, points[row])
    return are_uncovered
