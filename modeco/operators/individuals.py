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
    """What these operators use of `random.Random`."""

    def getrandbits(self, count: int, /) -> int: ...


def random_solution(*, problem: Problem, generator: Generator) -> list[Any]:
    """Draw a random solution, for a plain DEAP loop.

    Parameters
    ----------
    problem
        The problem to draw a solution of.
    generator
        A `random.Random`, or the `random` module.

    Returns
    -------
    list
        The solution in the problem's encoding, such as a tour of cities counted from 0.
    """
    return problem.random_solutions(_draw_stream(generator))[0].tolist()


def fitness_of(individual: Sequence[Any], *, problem: Problem) -> tuple[float, ...]:
    """Evaluate one individual, for a plain DEAP loop.

    Parameters
    ----------
    individual
        A sequence that holds one solution in the problem's encoding.
    problem
        The problem whose objectives are computed.

    Returns
    -------
    tuple of float
        The objective values in their original signs: maximised ones are not negated.

    Raises
    ------
    ValueError
        If the individual is not a valid solution.
    """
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
    """Apply the set mutation to three individuals, for a plain DEAP loop.

    Parameters
    ----------
    base
        The solution to mutate.
    first
        The first solution of the difference.
    second
        The second solution of the difference.
    problem
        A problem whose solutions are sets of elements.
    generator
        A `random.Random`, or the `random` module.
    scale_factor
        F, from 0 to 1: the fraction of the difference that is used.
    formula
        The set operations, from ``"3.3.2"`` to ``"3.3.9"``. `set_mutation` lists them.

    Returns
    -------
    set of int
        The numbers of the mutant's elements. Pass them to `repaired` to get a solution.

    Raises
    ------
    InputError
        If the formula is unknown, or the scale factor is out of range.
    """
    if formula not in FORMULAS or not 0 <= scale_factor <= 1:
        raise InputError(
            f"the formula must be one of {', '.join(FORMULAS)}, and the scale factor from 0 to 1"
        )
    sets = problem.elements(problem.canonical(np.array([base, first, second])))
    donors = np.array([[0, 1, 2]])
    factors = np.array([scale_factor], float)
    elements, sizes = mutated_sets(sets, donors, factors, _draw_stream(generator), FORMULAS[formula])
    return set(elements[0, : sizes[0]].tolist())


def repaired(
    elements: Iterable[int], *, problem: Problem, generator: Generator, objective: int | None = None
) -> list[Any]:
    """Repair a set of elements into a solution, for a plain DEAP loop.

    Parameters
    ----------
    elements
        The numbers of the elements, such as `mutant_set` returns.
    problem
        A problem whose solutions are sets of elements.
    generator
        A `random.Random`, or the `random` module.
    objective
        The objective, counted from 0, on which to repair greedily. By default, the elements to add are
        chosen at random.

    Returns
    -------
    list
        The solution in the problem's encoding.

    Raises
    ------
    InputError
        If the problem has no such objective.
    ValueError
        If a number is not an element of the problem.
    """
    count = len(problem.objective_names)
    if objective is not None and objective not in range(count):
        raise InputError(f"the objective must be from 0 to {count - 1}, not {objective!r}")
    numbers = sorted(set(elements))
    row = np.array([[*numbers, 0]], np.int32)  # padded, so that an empty set still has a column
    sets = Sets(row, np.array([len(numbers)]))
    objectives = np.array([objective or 0])
    at_random = np.array([objective is None])
    return problem.repair(sets, objectives, at_random, _draw_stream(generator))[0].tolist()


def _draw_stream(generator: Generator) -> Streams:
    """Seed one random stream from the caller's generator."""
    return np.array([generator.getrandbits(64)], np.uint64)
