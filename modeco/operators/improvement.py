"""Operators for the `improve` slot, which applies local search to trials before survivor selection."""

from collections.abc import Sequence

import numpy as np

from modeco.core.arrays import Array
from modeco.core.dominance import ideal_tree
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import LocalSearch


def unimproved(trials: Array, brood: MatingBatch) -> Array:
    """Return the trials unchanged. For the `improve` slot of algorithms without local search.

    Parameters
    ----------
    trials
        One solution per trial.
    brood
        The mating batch. It is not used.

    Returns
    -------
    numpy.ndarray
        `trials` itself.
    """
    return trials


def local_search(trials: Array, batch: MatingBatch, *, problem: LocalSearch) -> Sequence[Array]:
    """Run the problem's local search on each trial, as the batch's plan says.

    Each result holds the trial after a weighted-sum descent, followed by any neighbours that the front does
    not weakly dominate. A trial with no budget for a descent is replaced by its target.
    """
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
