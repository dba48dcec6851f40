"""From a brood to its trials: mutation, repair, crossover and evaluation. This is what workers run."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from deap.base import Toolbox

from modeco.arrays import Array, Floats, Streams
from modeco.operators.brood import Brood
from modeco.population import Population
from modeco.problems.protocol import Problem
from modeco.streams import uniforms

WORKER_SLOTS = ("mutate", "repair", "mate", "improve", "evaluate")


class Trials(NamedTuple):
    members: Population
    evaluations: int
    seconds: float


def breed(toolbox: Toolbox, problem: Problem, brood: Brood) -> Trials:
    """Make one trial per target. The brood is left as it was, so doing this twice gives the same trials."""
    started = time.perf_counter()
    brood = replace(brood, streams=brood.streams.copy())
    mutants = toolbox.repair(toolbox.mutate(brood), brood)
    children = [problem.canonical(child) for child in toolbox.mate(mutants, brood)]
    solutions, values = _best_child(
        children, [evaluated(toolbox, child) for child in children], brood.streams
    )
    objective = brood.parents.objective[brood.targets]
    trials = Population(solutions, values, objective, brood.scale_factor, brood.crossover_rate)
    return Trials(toolbox.improve(trials, brood), len(children) * len(brood), time.perf_counter() - started)


def evaluated(toolbox: Toolbox, solutions: Array) -> Floats:
    """Return the solutions' values, checked: a single NaN would evict valid points from the archive."""
    values = np.asarray(toolbox.evaluate(solutions), np.float64)
    if values.ndim != 2 or len(values) != len(solutions):
        raise ValueError(f"evaluate returned shape {values.shape} for {len(solutions)} solutions")
    if not np.isfinite(values).all():
        raise ValueError("evaluate returned a value that is not finite")
    return values


def unimproved(trials: Population, brood: Brood) -> Population:
    """The thesis has no local search."""
    return trials


def _best_child(
    children: Sequence[Array], values: Sequence[Floats], streams: Streams
) -> tuple[Array, Floats]:
    """Keep the child that dominates the other, or toss a coin where neither does."""
    best, best_values = children[0], values[0]
    for child, child_values in zip(children[1:], values[1:], strict=True):
        gains, loses = (child_values < best_values).any(axis=1), (child_values > best_values).any(axis=1)
        wins = np.where(gains == loses, uniforms(streams) < 0.5, gains)[:, np.newaxis]
        best, best_values = np.where(wins, child, best), np.where(wins, child_values, best_values)
    return best, best_values
