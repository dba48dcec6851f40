"""The order in which mutation, repair and crossover are applied."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem


def mutate_then_mate(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> Sequence[Array]:
    """DE's order: mutate, repair, and cross the result with the target."""
    return toolbox.mate(toolbox.repair(toolbox.mutate(batch), batch), batch)


def mate_then_mutate(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> Sequence[Array]:
    """A genetic algorithm's order: cross the first donor with the target, then mutate and repair a child."""
    children = problem.canonical(toolbox.mate(batch.parents.solutions[batch.donors[:, 0]], batch)[0])
    rows, parents = np.arange(len(batch)), replace(batch.parents[batch.targets], solutions=children)
    offspring = replace(batch, parents=parents, targets=rows, donors=np.column_stack([rows] * 3))
    return (toolbox.repair(toolbox.mutate(offspring), offspring),)
