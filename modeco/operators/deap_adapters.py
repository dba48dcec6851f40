"""Adapters that let DEAP's own operators fill the slots of a MODECO toolbox.

DEAP draws from the global random generators. The adapters seed them for each call, under a lock, and restore
them afterwards, so that a run's seed still fixes its result.
"""

import random
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from deap.base import Fitness

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.features import Feature
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import uniforms
from modeco.errors import InputError

Operator = Callable[..., Any]

_lock = threading.RLock()


def deap_crossover(crossover: Operator, problem: Problem, **arguments: Any) -> Operator:
    """Adapt a DEAP crossover for the `mate` slot.

    Each mutant is crossed with its target with probability CR, and the better child becomes the trial.
    Rows of bits are repaired afterwards. With any other encoding, the crossover must return valid solutions.

    Parameters
    ----------
    crossover
        A function that takes two individuals and returns two, such as ``deap.tools.cxOrdered``.
    problem
        The problem being solved, such as ``toolbox.problem``.
    **arguments
        Keyword arguments for `crossover`.

    Returns
    -------
    callable
        The operator to register as `mate`. It raises `InputError` if the crossover fails with an
        `IndexError`, as one for permutations may on other solutions.
    """
    return partial(_cross, partial(crossover, **arguments), problem)


def deap_mutation(mutation: Operator, problem: Problem, **arguments: Any) -> Operator:
    """Adapt a DEAP mutation for the `mutate` slot.

    It mutates a copy of each trial's first donor. Rows of bits are repaired afterwards. With any other
    encoding, the mutation must return a valid solution.

    Parameters
    ----------
    mutation
        A function that takes an individual and returns a tuple of one, such as
        ``deap.tools.mutShuffleIndexes``.
    problem
        The problem being solved, such as ``toolbox.problem``.
    **arguments
        Keyword arguments for `mutation`, such as ``indpb``.

    Returns
    -------
    callable
        The operator to register as `mutate`.
    """
    return partial(_mutate, partial(mutation, **arguments), problem)


def deap_selection(selection: Operator, **arguments: Any) -> Operator:
    """Adapt a DEAP selection for the `select` slot.

    It chooses the survivors among the parents and trials. The individuals that it sees have only a
    ``fitness``, in which all objectives are minimised.

    Parameters
    ----------
    selection
        A function that takes individuals and a count, such as ``deap.tools.selNSGA2``.
    **arguments
        Keyword arguments for `selection`.

    Returns
    -------
    callable
        The operator to register as `select`.
    """
    return partial(_select, partial(selection, **arguments))


def _cross(crossover: Operator, problem: Problem, mutants: Array, batch: MatingBatch) -> tuple[Array, ...]:
    firsts = mutants.tolist()
    seconds = batch.parents.solutions[batch.targets].tolist()
    is_crossed = uniforms(batch.streams) < batch.crossover_rate
    seeds = _draw_seeds(batch)
    with _restoring_global_generators():
        for row in np.flatnonzero(is_crossed):
            _seed_global_generators(seeds[row])
            try:
                firsts[row], seconds[row] = crossover(firsts[row], seconds[row])
            except IndexError as error:
                raise InputError(
                    f"{problem.name}: its solutions do not suit this DEAP crossover ({error})"
                ) from error
    children = np.array(firsts), np.array(seconds)
    if Feature.BITS not in problem.features:
        return children
    objectives = batch.parents.objective[batch.targets]
    at_random = np.zeros(len(batch), np.bool_)
    return tuple(
        problem.repair(problem.elements(each), objectives, at_random, batch.streams) for each in children
    )


def _mutate(mutation: Operator, problem: Problem, batch: MatingBatch) -> Sets | Array:
    mutants = batch.parents.solutions[batch.donors[:, 0]].tolist()
    with _restoring_global_generators():
        for row, seed in enumerate(_draw_seeds(batch)):
            _seed_global_generators(seed)
            (mutants[row],) = mutation(mutants[row])
    if Feature.BITS in problem.features:
        return problem.elements(np.array(mutants))
    solutions = problem.canonical(np.array(mutants))
    return problem.elements(solutions) if Feature.SETS in problem.features else solutions


class _Minimised(Fitness):
    def __init__(self, values: list[float]) -> None:
        self.weights = (-1.0,) * len(values)
        super().__init__(values)


class _Individual:
    def __init__(self, row: int, values: list[float]) -> None:
        self.row = row
        self.fitness = _Minimised(values)


def _select(selection: Operator, values: Floats, count: int) -> Integers:
    individuals = [_Individual(row, each) for row, each in enumerate(values.tolist())]
    checksum = zlib.crc32(values.astype("<f8").tobytes())
    with _restoring_global_generators():
        _seed_global_generators(checksum)
        chosen = selection(individuals, count)
    return np.array([individual.row for individual in chosen])


def _draw_seeds(batch: MatingBatch) -> list[int]:
    """Draw a whole number of 53 bits from each trial's stream."""
    return (uniforms(batch.streams) * 2**53).astype(np.int64).tolist()


def _seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


@contextmanager
def _restoring_global_generators() -> Iterator[None]:
    """Lock the global generators of `random` and NumPy, and restore their states on exit."""
    with _lock:
        python_state = random.getstate()
        numpy_state = np.random.get_state()  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)  # noqa: NPY002
