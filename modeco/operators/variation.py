"""How a trial is made: the order of mutation, repair and crossover, and by default no local search."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem


def mutate_then_mate(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> Sequence[Array]:
    """DE's order: mutate, repair, and cross the result with the target."""
    mutants = toolbox.mutate(batch)
    repaired = toolbox.repair(mutants, batch)
    return toolbox.mate(repaired, batch)


def mate_then_mutate(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> Sequence[Array]:
    """A genetic algorithm's order: cross the first donor with the target, then mutate and repair a child."""
    first_donors = batch.parents.solutions[batch.donors[:, 0]]
    children = problem.canonical(toolbox.mate(first_donors, batch)[0])
    # The mutation sees each child as its own target and donors.
    rows = np.arange(len(batch))
    parents = replace(batch.parents[batch.targets], solutions=children)
    child_batch = replace(batch, parents=parents, targets=rows, donors=np.column_stack([rows] * 3))
    mutants = toolbox.mutate(child_batch)
    return (toolbox.repair(mutants, child_batch),)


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
