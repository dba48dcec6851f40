"""What becomes of a trial before it competes. The problem does the searching."""

from collections.abc import Sequence

import numpy as np

from modeco.arrays import Array
from modeco.dominance import ideal_tree
from modeco.operators.brood import Brood
from modeco.problems.protocol import LocalSearch


def unimproved(trials: Array, brood: Brood) -> Array:
    """The thesis has no local search."""
    return trials


def local_search(trials: Array, brood: Brood, *, problem: LocalSearch) -> Sequence[Array]:
    """Return for each trial its best version under its weights, and then its neighbours that are new."""
    if (aims := brood.aims) is None:
        raise ValueError("local search needs a brood with aims")
    front, found = ideal_tree(aims.front), []
    for row, solution in enumerate(trials):
        weights, stream = aims.weights[row], brood.streams[row : row + 1]
        if effort := aims.descending[row]:
            solution = problem.descend(solution, weights, effort, stream)
        else:
            solution = brood.parents.solutions[brood.targets[row]]
        if effort := aims.exploring[row]:
            neighbours = problem.neighbours(solution, weights, aims.ceilings[row], front, effort, stream)
            solution = np.concatenate([solution[np.newaxis], neighbours])
        found.append(solution)
    return found
