"""Stock DEAP operators in MODECO's loop. Each adapter returns what to register in a slot.

DEAP draws from the global generator. It is seeded for each call, one thread at a time, and put back.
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
    """For `mate`: cross mutant and target with probability CR. The better child is the trial."""
    return partial(_cross, partial(crossover, **arguments), problem)


def deap_mutation(mutation: Operator, problem: Problem, **arguments: Any) -> Operator:
    """For `mutate`: mutate a copy of each trial's base."""
    return partial(_mutate, partial(mutation, **arguments), problem)


def deap_selection(selection: Operator, **arguments: Any) -> Operator:
    """For `select`: choose among parents and trials, by a fitness in which all objectives are minimised."""
    return partial(_select, partial(selection, **arguments))


def _cross(crossover: Operator, problem: Problem, mutants: Array, batch: MatingBatch) -> tuple[Array, ...]:
    firsts, seconds = mutants.tolist(), batch.parents.solutions[batch.targets].tolist()
    is_crossed, seeds = uniforms(batch.streams) < batch.crossover_rate, _seeds(batch)
    with _borrowed_generators():
        for row in np.flatnonzero(is_crossed):
            _seed(seeds[row])
            try:
                firsts[row], seconds[row] = crossover(firsts[row], seconds[row])
            except IndexError as error:
                raise InputError(
                    f"{problem.name}: its solutions do not suit this DEAP crossover ({error})"
                ) from error
    children = np.array(firsts), np.array(seconds)
    if Feature.BITS not in problem.features:
        return children
    objectives, at_random = batch.parents.objective[batch.targets], np.zeros(len(batch), np.bool_)
    return tuple(
        problem.repair(problem.elements(each), objectives, at_random, batch.streams) for each in children
    )


def _mutate(mutation: Operator, problem: Problem, batch: MatingBatch) -> Sets | Array:
    mutants = batch.parents.solutions[batch.donors[:, 0]].tolist()
    with _borrowed_generators():
        for row, seed in enumerate(_seeds(batch)):
            _seed(seed)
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
        self.row, self.fitness = row, _Minimised(values)


def _select(selection: Operator, values: Floats, count: int) -> Integers:
    with _borrowed_generators():
        _seed(zlib.crc32(values.astype("<f8").tobytes()))
        chosen = selection([_Individual(row, each) for row, each in enumerate(values.tolist())], count)
    return np.array([individual.row for individual in chosen])


def _seeds(batch: MatingBatch) -> list[int]:
    return (uniforms(batch.streams) * 2**53).astype(np.int64).tolist()


def _seed(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


@contextmanager
def _borrowed_generators() -> Iterator[None]:
    with _lock:
        states = random.getstate(), np.random.get_state()  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])  # noqa: NPY002
