"""From a mating batch to its offspring: variation, evaluation and local search."""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.dominance import covers, front_rows
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population, new_members
from modeco.core.problem import Problem
from modeco.core.records import changed
from modeco.core.streams import uniform
from modeco.jit.compiled import kernel

WORKER_SLOTS = ("vary", "mutate", "repair", "mate", "improve", "evaluate")

Evaluate = Callable[[Array], Floats]


class Offspring(NamedTuple):
    members: Population
    """The trials: one for each target."""
    extras: Population
    """The other solutions that local search found. They are offered only to the archive."""
    evaluations: int
    seconds: float = 0.0
    batch: MatingBatch | None = None
    """Set if the trials were made in an earlier generation. It replaces the batch that was asked for."""


def worker_toolbox(toolbox: Toolbox) -> Toolbox:
    """Return a toolbox with only the slots that workers call, so that no other is sent to them."""
    operators = Toolbox()
    vars(operators).update({slot: getattr(toolbox, slot) for slot in WORKER_SLOTS})
    return operators


def breed(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> Offspring:
    """Make one trial per target. The batch is left as it was, so doing this twice gives the same trials."""
    started, evaluate = time.perf_counter(), partial(evaluated, toolbox)
    batch = changed(batch, streams=batch.streams.copy())
    children = [problem.canonical(child) for child in toolbox.vary(toolbox, problem, batch)]
    offspring = best_children(batch, children, list(map(evaluate, children)))
    solutions = offspring.members.solutions
    if (improved := toolbox.improve(solutions, batch)) is not solutions:
        offspring = with_improvements(offspring, improved, problem, evaluate)
    return offspring._replace(seconds=time.perf_counter() - started)


def evaluated(toolbox: Toolbox, solutions: Array) -> Floats:
    """Return the solutions' values, checked: a single NaN would evict valid points from the archive."""
    values = np.asarray(toolbox.evaluate(solutions), np.float64)
    if values.ndim != 2 or len(values) != len(solutions):
        raise ValueError(f"evaluate returned shape {values.shape} for {len(solutions)} solutions")
    if not np.isfinite(values).all():
        raise ValueError("evaluate returned a value that is not finite")
    return values


def best_children(batch: MatingBatch, children: Sequence[Array], values: Sequence[Floats]) -> Offspring:
    """Make each target's best child its trial."""
    solutions, best_values = _best_child(children, values, batch.streams)
    objective = batch.parents.objective[batch.targets]
    trials = new_members(solutions, best_values, objective, batch.scale_factor, batch.crossover_rate)
    return Offspring(trials, trials[:0], len(children) * len(batch))


def with_improvements(
    offspring: Offspring, improved: Iterable[Array], problem: Problem, evaluate: Evaluate
) -> Offspring:
    """Replace each trial by the first solution that `improve` made of it. The others become extras."""
    trials, groups = offspring.members, [np.atleast_2d(group) for group in improved]
    if len(groups) != len(trials) or not all(map(len, groups)):
        raise ValueError(f"improve must return one solution or more for each of {len(trials)} trials")
    origins = np.repeat(np.arange(len(trials)), [len(group) for group in groups])
    solutions = problem.canonical(np.concatenate(groups))
    inherited = trials.objective[origins], trials.scale_factor[origins], trials.crossover_rate[origins]
    everyone = new_members(solutions, evaluate(solutions), *inherited)
    is_first = np.diff(origins, prepend=-1) > 0
    extras = everyone[np.flatnonzero(~is_first)]
    extras = extras[np.sort(front_rows(extras.values))] if len(extras) else extras
    return Offspring(everyone[np.flatnonzero(is_first)], extras, offspring.evaluations + len(everyone))


def _best_child(
    children: Sequence[Array], values: Sequence[Floats], streams: Streams
) -> tuple[Array, Floats]:
    """Keep the child that dominates the other, or a random one where neither does."""
    best, best_values = children[0], values[0]
    for child, child_values in zip(children[1:], values[1:], strict=True):
        best_values = np.concatenate([best_values, child_values])
        rows = _winners(np.ascontiguousarray(best_values), streams)
        best, best_values = np.concatenate([best, child]).take(rows, axis=0), best_values.take(rows, axis=0)
    return best, best_values


@kernel
def _winners(values: Floats, streams: Streams) -> Integers:
    """Return for each row in the first half of `values` either it, or its rival in the second half."""
    rows = np.empty(len(streams), np.int64)
    for row in range(len(rows)):
        own, rival = values[row], values[len(rows) + row]
        gains, loses = not covers(own, rival), not covers(rival, own)
        is_lucky = uniform(streams[row : row + 1]) < 0.5
        rows[row] = row + len(rows) * (is_lucky if gains == loses else gains)
    return rows
