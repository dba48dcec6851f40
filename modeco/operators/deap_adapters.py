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

from modeco.arrays import Array, Floats, Integers
from modeco.errors import InputError
from modeco.operators.brood import Brood
from modeco.problems.protocol import Problem, Sets
from modeco.streams import uniforms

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


def _cross(crossover: Operator, problem: Problem, mutants: Array, brood: Brood) -> tuple[Array, ...]:
    firsts, seconds = mutants.tolist(), brood.parents.solutions[brood.targets].tolist()
    is_crossed, seeds = uniforms(brood.streams) < brood.crossover_rate, _seeds(brood)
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
    if problem.encoding != "bits":
        return children
    objectives, at_random = brood.parents.objective[brood.targets], np.zeros(len(brood), np.bool_)
    return tuple(
        problem.repair(problem.elements(each), objectives, at_random, brood.streams) for each in children
    )


def _mutate(mutation: Operator, problem: Problem, brood: Brood) -> Sets | Array:
    mutants = brood.parents.solutions[brood.donors[:, 0]].tolist()
    with _borrowed_generators():
        for row, seed in enumerate(_seeds(brood)):
            _seed(seed)
            (mutants[row],) = mutation(mutants[row])
    if problem.encoding == "bits":
        return problem.elements(np.array(mutants))
    solutions = problem.canonical(np.array(mutants))
    return solutions if problem.encoding == "vector" else problem.elements(solutions)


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


def _seeds(brood: Brood) -> list[int]:
    return (uniforms(brood.streams) * 2**53).astype(np.int64).tolist()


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
