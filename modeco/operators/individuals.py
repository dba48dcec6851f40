"""MODECO's operators on single individuals, for a plain DEAP loop.

An individual is any sequence that holds one solution. `generator` is a `random.Random`, or that module.
"""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import numpy as np

from modeco.core.arrays import Streams
from modeco.core.problem import Problem, Sets
from modeco.errors import InputError
from modeco.operators.mutation import FORMULAS, mutated_sets


class Generator(Protocol):
    def getrandbits(self, count: int, /) -> int: ...


def random_solution(*, problem: Problem, generator: Generator) -> list[Any]:
    return problem.random_solutions(_stream(generator))[0].tolist()


def fitness_of(individual: Sequence[Any], *, problem: Problem) -> tuple[float, ...]:
    """Return the objectives in their own signs."""
    values = problem.evaluate(problem.canonical(np.array([individual])))
    return tuple((values[0] * problem.signs).tolist())


def mutant_set(
    base: Sequence[Any],
    first: Sequence[Any],
    second: Sequence[Any],
    *,
    problem: Problem,
    generator: Generator,
    scale_factor: float = 0.9,
    formula: str = "3.3.9",
) -> set[int]:
    """Return the numbers of the mutant's elements."""
    if formula not in FORMULAS or not 0 <= scale_factor <= 1:
        raise InputError(
            f"the formula must be one of {', '.join(FORMULAS)}, and the scale factor from 0 to 1"
        )
    sets = problem.elements(problem.canonical(np.array([base, first, second])))
    donors, scale = np.array([[0, 1, 2]]), np.array([scale_factor], float)
    elements, sizes = mutated_sets(*sets, donors, scale, _stream(generator), *FORMULAS[formula])
    return set(elements[0, : sizes[0]].tolist())


def repaired(
    elements: Iterable[int], *, problem: Problem, generator: Generator, objective: int | None = None
) -> list[Any]:
    """Return a solution made greedily on an objective, counted from 0, or else at random."""
    if objective is not None and objective not in range(len(problem.objective_names)):
        raise InputError(
            f"the objective must be from 0 to {len(problem.objective_names) - 1}, not {objective!r}"
        )
    numbers = sorted(set(elements))
    sets = Sets(np.array([[*numbers, 0]], np.int32), np.array([len(numbers)]))
    objectives, at_random = np.array([objective or 0]), np.array([objective is None])
    return problem.repair(sets, objectives, at_random, _stream(generator))[0].tolist()


def _stream(generator: Generator) -> Streams:
    return np.array([generator.getrandbits(64)], np.uint64)
