"""The ways to repair a mutant (thesis, Algorithms 3.8 and 4.2). The problem does the work."""

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import uniforms
from modeco.problems.tsp.problem import TravellingSalesman


def greedy(mutants: Sets, batch: MatingBatch, *, problem: Problem, objective: int) -> Array:
    """Repair greedily, always on the same objective."""
    objectives = np.full(len(batch), objective)
    return problem.repair(mutants, objectives, np.zeros(len(batch), np.bool_), batch.streams)


def objective_wise(mutants: Sets, brood: MatingBatch, *, problem: Problem) -> Array:
    """Repair greedily on the objective of each mutant's base."""
    return problem.repair(mutants, _base_objectives(brood), np.zeros(len(brood), np.bool_), brood.streams)


def half_and_half(mutants: Sets, batch: MatingBatch, *, problem: Problem) -> Array:
    """Toss a coin between objective-wise repair and adding random elements."""
    return problem.repair(mutants, _base_objectives(batch), uniforms(batch.streams) < 0.5, batch.streams)


def at_random(mutants: Sets, batch: MatingBatch, *, problem: Problem) -> Array:
    """Settle conflicts on a random objective, then add random elements."""
    objectives = (uniforms(batch.streams) * len(problem.objective_names)).astype(np.int64)
    return problem.repair(mutants, objectives, np.ones(len(batch), np.bool_), batch.streams)


def by_walking(mutants: Sets, batch: MatingBatch, *, problem: TravellingSalesman) -> Array:
    """The thesis's first repair: look for a tour in the mutant, or keep the base (Algorithm 3.6)."""
    return problem.walk(mutants, batch.parents.solutions[batch.donors[:, 0]], batch.streams)


def where_needed(mutants: Sets | Array, batch: MatingBatch, *, problem: Problem) -> Array:
    """Repair sets at random, and leave rows as they are."""
    return at_random(Sets(*mutants), batch, problem=problem) if isinstance(mutants, tuple) else mutants


def needless(mutants: Array, batch: MatingBatch) -> Array:
    """For a mutation that gives solutions."""
    return mutants


def _base_objectives(batch: MatingBatch) -> Integers:
    return batch.parents.objective[batch.donors[:, 0]]
