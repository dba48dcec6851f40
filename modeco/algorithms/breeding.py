"""From a brood to its trials: mutation, repair, crossover and evaluation. This is what workers run."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from deap.base import Toolbox

from modeco.arrays import Array, Floats, Streams
from modeco.dominance import gains_and_losses
from modeco.operators.brood import Brood
from modeco.population import Population, newborn
from modeco.problems.protocol import Problem
from modeco.selection.archive import front_rows
from modeco.streams import uniforms

WORKER_SLOTS = ("vary", "mutate", "repair", "mate", "improve", "evaluate")


class Trials(NamedTuple):
    members: Population
    """One for each target."""
    finds: Population
    """What else local search came upon. These are offered only to the archive."""
    evaluations: int
    seconds: float


def breed(toolbox: Toolbox, problem: Problem, brood: Brood) -> Trials:
    """Make one trial per target. The brood is left as it was, so doing this twice gives the same trials."""
    started = time.perf_counter()
    brood = replace(brood, streams=brood.streams.copy())
    children = [problem.canonical(child) for child in toolbox.vary(toolbox, problem, brood)]
    solutions, values = _best_child(
        children, [evaluated(toolbox, child) for child in children], brood.streams
    )
    objective = brood.parents.objective[brood.targets]
    trials = newborn(solutions, values, objective, brood.scale_factor, brood.crossover_rate)
    finds, evaluations = trials[:0], len(children) * len(brood)
    if (improved := toolbox.improve(solutions, brood)) is not solutions:
        trials, finds = _sorted_out(toolbox, problem, trials, improved)
        evaluations += len(trials) + len(finds)
        finds = finds[np.sort(front_rows(finds.values))] if len(finds) else finds
    return Trials(trials, finds, evaluations, time.perf_counter() - started)


def mutate_then_mate(toolbox: Toolbox, problem: Problem, brood: Brood) -> Sequence[Array]:
    return toolbox.mate(toolbox.repair(toolbox.mutate(brood), brood), brood)


def mate_then_mutate(toolbox: Toolbox, problem: Problem, brood: Brood) -> Sequence[Array]:
    """Cross each first donor with its target, and make the first child the base of the mutation."""
    children = problem.canonical(toolbox.mate(brood.parents.solutions[brood.donors[:, 0]], brood)[0])
    rows, parents = np.arange(len(brood)), replace(brood.parents[brood.targets], solutions=children)
    young = replace(brood, parents=parents, targets=rows, donors=np.column_stack([rows] * 3))
    return (toolbox.repair(toolbox.mutate(young), young),)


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
    everyone = newborn(solutions, evaluated(toolbox, solutions), *inherited)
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
