"""The ways to repair a mutant (thesis, Algorithms 3.8 and 4.2). The problem does the work."""

import numpy as np

from modeco.arrays import Array, Integers
from modeco.operators.brood import Brood
from modeco.problems.protocol import Problem, Sets
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.streams import uniforms


def greedy(mutants: Sets, brood: Brood, *, problem: Problem, objective: int) -> Array:
    """Repair greedily, always on the same objective."""
    objectives = np.full(len(brood), objective)
    return problem.repair(mutants, objectives, np.zeros(len(brood), np.bool_), brood.streams)


def objective_wise(mutants: Sets, brood: Brood, *, problem: Problem) -> Array:
    """Repair greedily on the objective of each mutant's base."""
    return problem.repair(mutants, _base_objectives(brood), np.zeros(len(brood), np.bool_), brood.streams)


def half_and_half(mutants: Sets, brood: Brood, *, problem: Problem) -> Array:
    """Toss a coin between objective-wise repair and adding random elements."""
    return problem.repair(mutants, _base_objectives(brood), uniforms(brood.streams) < 0.5, brood.streams)


def at_random(mutants: Sets, brood: Brood, *, problem: Problem) -> Array:
    """Settle conflicts on a random objective, then add random elements."""
    objectives = (uniforms(brood.streams) * len(problem.objective_names)).astype(np.int64)
    return problem.repair(mutants, objectives, np.ones(len(brood), np.bool_), brood.streams)


def by_walking(mutants: Sets, brood: Brood, *, problem: TravellingSalesman) -> Array:
    """The thesis's first repair: look for a tour in the mutant, or keep the base (Algorithm 3.6)."""
    return problem.walk(mutants, brood.parents.solutions[brood.donors[:, 0]], brood.streams)


def where_needed(mutants: Sets | Array, brood: Brood, *, problem: Problem) -> Array:
    """Repair sets at random, and leave rows as they are."""
    return at_random(Sets(*mutants), brood, problem=problem) if isinstance(mutants, tuple) else mutants


def needless(mutants: Array, brood: Brood) -> Array:
    """For a mutation that gives solutions."""
    return mutants


def _base_objectives(brood: Brood) -> Integers:
    return brood.parents.objective[brood.donors[:, 0]]
