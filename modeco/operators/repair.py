"""Operators for the `repair` slot (thesis, Algorithms 3.8 and 4.2). Most delegate to `Problem.repair`."""

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import uniforms


def greedy(mutants: Sets, batch: MatingBatch, *, problem: Problem, objective: int) -> Array:
    """Repair greedily, always on the same objective."""
    objectives = np.full(len(batch), objective)
    is_random = np.zeros(len(batch), np.bool_)
    return problem.repair(mutants, objectives, is_random, batch.streams)


def objective_wise(mutants: Sets, brood: MatingBatch, *, problem: Problem) -> Array:
    """Repair each mutant greedily, on the objective assigned to its base. For the `repair` slot.

    Every member of the population is assigned one objective, and the base is a trial's first donor. So
    different members pull the search towards different ends of the front.

    Parameters
    ----------
    mutants
        The pair ``(elements, sizes)`` that `mutate` returns.
    brood
        The mating batch: the ``parents`` (with ``solutions`` and ``values``) and, for each trial, its entry
        in ``targets``, ``donors``, ``scale_factor``, ``crossover_rate`` and ``streams``. This operator uses
        ``parents``, ``donors`` and ``streams``.
    problem
        A problem whose solutions are sets of elements.

    Returns
    -------
    numpy.ndarray
        One solution per mutant.

    References
    ----------
    Guerreiro's thesis (2017), Algorithms 3.8 and 4.2.
    """
    is_random = np.zeros(len(brood), np.bool_)
    return problem.repair(mutants, _base_objectives(brood), is_random, brood.streams)


def half_and_half(mutants: Sets, batch: MatingBatch, *, problem: Problem) -> Array:
    """Repair each mutant objective-wise or by adding random elements, with equal probability."""
    is_random = uniforms(batch.streams) < 0.5
    return problem.repair(mutants, _base_objectives(batch), is_random, batch.streams)


def at_random(mutants: Sets, batch: MatingBatch, *, problem: Problem) -> Array:
    """Resolve conflicts between elements on a random objective, then add random elements."""
    objectives = (uniforms(batch.streams) * len(problem.objective_names)).astype(np.int64)
    is_random = np.ones(len(batch), np.bool_)
    return problem.repair(mutants, objectives, is_random, batch.streams)


def at_random_if_sets(mutants: Sets | Array, batch: MatingBatch, *, problem: Problem) -> Array:
    """Repair mutants at random if they are sets, and return them unchanged if they are solutions."""
    if isinstance(mutants, tuple):
        return at_random(Sets(*mutants), batch, problem=problem)
    return mutants


def no_repair(mutants: Array, batch: MatingBatch) -> Array:
    """Return the mutants unchanged, for a mutation that always gives valid solutions."""
    return mutants


def _base_objectives(batch: MatingBatch) -> Integers:
    return batch.parents.objective[batch.donors[:, 0]]
