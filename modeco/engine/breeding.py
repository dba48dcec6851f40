"""From a mating batch to its offspring: variation, evaluation and local search."""

import time
from collections.abc import Callable, Iterable, Sequence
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
from modeco.engine.slots import WORKER_SLOTS
from modeco.jit.compiled import kernel

Evaluate = Callable[[Array], Floats]


class Offspring(NamedTuple):
    members: Population
    """The trials: one for each target."""
    extras: Population
    """The other solutions that local search found. They are offered only to the archive."""
    evaluations: int
    seconds: float = 0.0
    earlier_batch: MatingBatch | None = None
    """Set if the trials were made in an earlier generation. It replaces the batch that was asked for."""


class Improvements(NamedTuple):
    """What the slot `improve` made of some trials."""

    solutions: Array
    origins: Integers
    """The trial that each solution came from, in ascending order."""


def worker_toolbox(toolbox: Toolbox) -> Toolbox:
    """Return a toolbox with only the slots that workers call, so that no other is sent to them."""
    operators = Toolbox()
    vars(operators).update({slot: getattr(toolbox, slot) for slot in WORKER_SLOTS if hasattr(toolbox, slot)})
    return operators


def breed(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> Offspring:
    """Make one trial per target. The batch is left as it was, so doing this twice gives the same trials."""
    started = time.perf_counter()
    batch, children = vary(toolbox, problem, batch)
    offspring = best_children(batch, children, [evaluate(toolbox, each) for each in children])
    trials = offspring.members.solutions
    improved = toolbox.improve(trials, batch)
    if improved is not trials:
        improvements = improvements_of(improved, len(trials), problem)
        offspring = with_improvements(offspring, improvements, evaluate(toolbox, improvements.solutions))
    return offspring._replace(seconds=time.perf_counter() - started)


def vary(toolbox: Toolbox, problem: Problem, batch: MatingBatch) -> tuple[MatingBatch, list[Array]]:
    """Return a copy of the batch with the streams as variation has left them, and the arrays of children."""
    batch = changed(batch, streams=batch.streams.copy())
    return batch, [problem.canonical(children) for children in toolbox.vary(toolbox, problem, batch)]


def evaluate(toolbox: Toolbox, solutions: Array) -> Floats:
    """Return the solutions' values, checked: a single NaN would evict valid points from the archive."""
    values = np.asarray(toolbox.evaluate(solutions), np.float64)
    if values.ndim != 2 or len(values) != len(solutions):
        raise ValueError(f"evaluate returned shape {values.shape} for {len(solutions)} solutions")
    if not np.isfinite(values).all():
        raise ValueError("evaluate returned a value that is not finite")
    return values


def best_children(batch: MatingBatch, children: Sequence[Array], values: Sequence[Floats]) -> Offspring:
    """Make each target's best child its trial: the one that dominates the other, or else a random one."""
    best = children[0]
    best_values = values[0]
    for rivals, rival_values in zip(children[1:], values[1:], strict=True):
        both_values = np.concatenate([best_values, rival_values])
        rows = _winners(np.ascontiguousarray(both_values), batch.streams)
        best = np.concatenate([best, rivals]).take(rows, axis=0)
        best_values = both_values.take(rows, axis=0)
    objective = batch.parents.objective[batch.targets]
    trials = new_members(best, best_values, objective, batch.scale_factor, batch.crossover_rate)
    return Offspring(members=trials, extras=trials[:0], evaluations=len(children) * len(batch))


def improvements_of(improved: Iterable[Array], trials: int, problem: Problem) -> Improvements:
    """Check what the slot `improve` returned for so many trials, and put it in canonical form."""
    groups = [np.atleast_2d(group) for group in improved]
    sizes = [len(group) for group in groups]
    if len(groups) != trials or 0 in sizes:
        raise ValueError(f"improve must return one solution or more for each of {trials} trials")
    return Improvements(problem.canonical(np.concatenate(groups)), np.repeat(np.arange(trials), sizes))


def with_improvements(offspring: Offspring, improvements: Improvements, values: Floats) -> Offspring:
    """Replace each trial by the first solution that was made of it. The others become extras."""
    trials = offspring.members
    solutions, origins = improvements
    everyone = new_members(
        solutions,
        values,
        trials.objective[origins],
        trials.scale_factor[origins],
        trials.crossover_rate[origins],
    )
    is_first = np.diff(origins, prepend=-1) > 0
    extras = everyone[np.flatnonzero(~is_first)]
    if len(extras):
        extras = extras[np.sort(front_rows(extras.values))]
    return Offspring(everyone[np.flatnonzero(is_first)], extras, offspring.evaluations + len(everyone))


@kernel
def _winners(values: Floats, streams: Streams) -> Integers:
    """Return for each row in the first half of `values` either it, or its rival in the second half."""
    count = len(streams)
    rows = np.empty(count, np.int64)
    for row in range(count):
        rival = count + row
        rival_gains = not covers(values[row], values[rival])
        rival_loses = not covers(values[rival], values[row])
        is_lucky = uniform(streams[row : row + 1]) < 0.5
        rival_wins = is_lucky if rival_gains == rival_loses else rival_gains
        rows[row] = rival if rival_wins else row
    return rows
