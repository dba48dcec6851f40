"""The trajectories of surrogate-assisted search. They are its population, and its way out of local optima.

Each lowers a weighted sum of the objectives by simulated annealing, and begins each epoch
with new weights, at the best point for them.
"""

from collections.abc import Callable

import numpy as np

from modeco.algorithms.surrogate.trial_plan import Plan
from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.portable_math import log
from modeco.core.streams import uniforms
from modeco.operators.directions import lowest_sums, unit_directions

TRAJECTORIES = 4
_EPOCH = 40  # generations
_TEMPERATURE = 0.15  # at the start of an epoch, as a share of the median change
_LEAST_WEIGHT = 0.05


def trajectory_weights(seed: int, generation: int, values: Floats, front: Floats) -> Floats:
    """Return a row of weights for each trajectory: the next of a sequence that covers the front evenly."""
    numbers = _epochs_and_ages(generation)[0] * TRAJECTORIES + np.arange(TRAJECTORIES)[::-1]
    directions = unit_directions(values.shape[1])[values.shape[1] :]
    spans = np.maximum(np.ptp(front, axis=0), 0.5 * np.ptp(values, axis=0))
    chosen = directions[(numbers + seed % len(directions)) % len(directions)] + _LEAST_WEIGHT
    return chosen / np.where(spans > 0, spans, 1)


def _epochs_and_ages(generation: int) -> tuple[Integers, Integers]:
    """The trajectories' epochs are staggered, so that they are not all hot at once."""
    return np.divmod(generation + np.arange(TRAJECTORIES) * _EPOCH // TRAJECTORIES, _EPOCH)


def annealed(
    values: Floats, count: int, *, batch: MatingBatch, streams_for: Callable[[int], Streams]
) -> Integers:
    """For the slot `select`: each trajectory moves to its best trial if that is accepted, or else stays."""
    plan: Plan = batch.trial_plan
    rows, new = np.arange(TRAJECTORIES), np.flatnonzero(plan.is_new)
    ages = _epochs_and_ages(batch.generation)[1]
    if len(new):
        sums = (values * plan.trajectory_weights[:, np.newaxis]).sum(axis=2)
        before = batch.parents.values[batch.targets[new]] * plan.trajectory_weights[:, np.newaxis]
        changes = np.abs(sums[:, count + new] - before.sum(axis=2))
        temperatures = _TEMPERATURE * np.sort(changes)[:, len(new) // 2] * (1 - ages / _EPOCH)
        luck = np.array([-log(1 - draw) for draw in uniforms(streams_for(TRAJECTORIES)).tolist()])
        ceilings = sums[rows, rows] + temperatures * luck
        own = np.where(plan.trajectories[new] == rows[:, np.newaxis], sums[:, count + new], np.inf)
        rows = np.where(own.min(axis=1) <= ceilings, count + new[own.argmin(axis=1)], rows)
    is_restarted = (ages == _EPOCH - 1) | (batch.generation == 1)
    if is_restarted.any():
        weights = trajectory_weights(plan.seed, batch.generation + 1, values[:count], plan.front)
        rows = np.where(is_restarted, lowest_sums(values, weights)[1], rows)
    return rows
