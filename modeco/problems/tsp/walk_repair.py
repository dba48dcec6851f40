"""The repair that only walks along a mutant's own edges."""

from modeco.core.arrays import Array
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.problems.tsp.problem import TravellingSalesman


def repair_by_walking(mutants: Sets, batch: MatingBatch, *, problem: TravellingSalesman) -> Array:
    """The thesis's first repair: look for a tour in the mutant, or keep the base (Algorithm 3.6)."""
    return problem.walk(mutants, batch.parents.solutions[batch.donors[:, 0]], batch.streams)
