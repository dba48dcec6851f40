"""From a batch to its trials: mutation, repair, crossover and evaluation. This is what workers run."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.dominance import front_rows, gains_and_losses
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population, new_members
from modeco.core.problem import Problem
from modeco.core.streams import uniforms

WORKER_SLOTS = ("vary", "mutate", "repair", "mate", "improve", "evaluate")


class Offspring(NamedTuple):
    members: Population
    """One for each target."""
    extras: Population
    """What else local search came upon. These are offered only to the archive."""
    evaluations: int
    seconds: float


def breed(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> Offspring:
    """Make one trial per target. The batch is left as it was, so doing this twice gives the same trials."""
    started = time.perf_counter()
    batch = replace(batch, streams=batch.streams.copy())
    children = [problem.canonical(child) for child in toolbox.vary(toolbox, problem, batch)]
    solutions, values = _best_child(
        children, [evaluated(toolbox, child) for child in children], batch.streams
    )
    objective = batch.parents.objective[batch.targets]
    trials = new_members(solutions, values, objective, batch.scale_factor, batch.crossover_rate)
    extras, evaluations = trials[:0], len(children) * len(batch)
    if (improved := toolbox.improve(solutions, batch)) is not solutions:
        trials, extras = _sorted_out(toolbox, problem, trials, improved)
        evaluations += len(trials) + len(extras)
        extras = extras[np.sort(front_rows(extras.values))] if len(extras) else extras
    return Offspring(trials, extras, evaluations, time.perf_counter() - started)


def evaluated(toolbox: Toolbox, solutions: Array) -> Floats:
    """Return the solutions' values, checked: a single NaN would evict valid points from the archive."""
    values = np.asarray(toolbox.evaluate(solutions), np.float64)
    if values.ndim != 2 or len(values) != len(solutions):
        raise ValueError(f"evaluate returned shape {values.shape} for {len(solutions)} solutions")
    if not np.isfinite(values).all():
        raise ValueError("evaluate returned a value that is not finite")
    return values


def _sorted_out(
    toolbox: Toolbox, problem: Problem, trials: Population, improved: Iterable[Array]
) -> tuple[Population, Population]:
    """Part what `improve` made of each trial into its first solution and the others."""
    groups = [np.atleast_2d(group) for group in improved]
    if len(groups) != len(trials) or not all(map(len, groups)):
        raise ValueError(f"improve must return one solution or more for each of {len(trials)} trials")
    origins = np.repeat(np.arange(len(trials)), [len(group) for group in groups])
    solutions = problem.canonical(np.concatenate(groups))
    inherited = trials.objective[origins], trials.scale_factor[origins], trials.crossover_rate[origins]
    everyone = new_members(solutions, evaluated(toolbox, solutions), *inherited)
    is_first = np.diff(origins, prepend=-1) > 0
    return everyone[np.flatnonzero(is_first)], everyone[np.flatnonzero(~is_first)]


def _best_child(
    children: Sequence[Array], values: Sequence[Floats], streams: Streams
) -> tuple[Array, Floats]:
    """Keep the child that dominates the other, or toss a coin where neither does."""
    best, best_values = children[0], values[0]
    for child, child_values in zip(children[1:], values[1:], strict=True):
        gains, loses = gains_and_losses(child_values, best_values)
        wins = np.where(gains == loses, uniforms(streams) < 0.5, gains)[:, np.newaxis]
        best, best_values = np.where(wins, child, best), np.where(wins, child_values, best_values)
    return best, best_values
