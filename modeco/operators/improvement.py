"""What becomes of a trial before it competes. The problem does the searching."""

from collections.abc import Sequence

import numpy as np

from modeco.core.arrays import Array
from modeco.core.dominance import ideal_tree
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import LocalSearch


def unimproved(trials: Array, brood: MatingBatch) -> Array:
    """The thesis has no local search."""
    return trials


def local_search(trials: Array, batch: MatingBatch, *, problem: LocalSearch) -> Sequence[Array]:
    """Return for each trial its best version under its weights, and then its neighbours that are new."""
    if (plan := batch.plan) is None:
        raise ValueError("local search needs a batch with plan")
    front, found = ideal_tree(plan.front), []
    for row, solution in enumerate(trials):
        weights, stream = plan.weights[row], batch.streams[row : row + 1]
        if budget := plan.descending[row]:
            solution = problem.descend(solution, weights, budget, stream)
        else:
            solution = batch.parents.solutions[batch.targets[row]]
        if budget := plan.exploring[row]:
            neighbours = problem.neighbours(solution, weights, plan.ceilings[row], front, budget, stream)
            solution = np.concatenate([solution[np.newaxis], neighbours])
        found.append(solution)
    return found
