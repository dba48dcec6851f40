"""The trajectories of surrogate-assisted search. They are its population, and its way out of local optima.

Each lowers a weighted sum of the objectives by simulated annealing, and begins each epoch
with new weights, at the best point for them.
"""

import numpy as np

from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.trial_plan import TrialPlan
from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.portable_math import log
from modeco.core.streams import StreamsFor, uniforms
from modeco.operators.directions import lowest_sums, unit_directions


def trajectory_weights(
    seed: int, generation: int, parent_values: Floats, front: Floats, tuning: SurrogateParameters
) -> Floats:
    """Return a row of weights for each trajectory: the next of a sequence that covers the front evenly."""
    objectives = parent_values.shape[1]
    directions = unit_directions(objectives)[objectives:]  # without the axes
    epochs, _ = _epochs_and_ages(generation, tuning)
    restart_order = np.arange(tuning.trajectories)[::-1]
    turns = epochs * tuning.trajectories + restart_order
    first_direction = seed % len(directions)
    weights = directions[(first_direction + turns) % len(directions)] + tuning.least_weight
    spans = np.maximum(np.ptp(front, axis=0), tuning.least_span_share * np.ptp(parent_values, axis=0))
    return weights / np.where(spans > 0, spans, 1)


def advance_trajectories(
    values: Floats,
    parent_count: int,
    *,
    batch: MatingBatch,
    streams_for: StreamsFor,
    tuning: SurrogateParameters,
) -> Integers:
    """For the slot `select`: return the row of `values` at which each trajectory goes on.

    The rows are the trajectories, the other parents, and then the trials.
    """
    plan: TrialPlan = batch.trial_plan
    _, ages = _epochs_and_ages(batch.generation, tuning)
    if plan.is_new.any():
        rows = _accept_or_stay(values, parent_count, batch, ages, streams_for(tuning.trajectories), tuning)
    else:
        rows = np.arange(tuning.trajectories)

    is_restarted = (ages == tuning.epoch_length - 1) | (batch.generation == 1)
    if not is_restarted.any():
        return rows
    weights = trajectory_weights(plan.seed, batch.generation + 1, values[:parent_count], plan.front, tuning)
    _, best_rows = lowest_sums(values, weights)
    return np.where(is_restarted, best_rows, rows)


def _accept_or_stay(
    values: Floats,
    parent_count: int,
    batch: MatingBatch,
    ages: Integers,
    streams: Streams,
    tuning: SurrogateParameters,
) -> Integers:
    """Return the row of each trajectory's best trial if the Metropolis rule accepts it, or else its own."""
    plan: TrialPlan = batch.trial_plan
    trajectories = np.arange(tuning.trajectories)
    new = np.flatnonzero(plan.is_new)
    sums = _weighted_sums(values, plan.trajectory_weights)
    trial_sums = sums[:, parent_count + new]
    target_sums = _weighted_sums(batch.parents.values[batch.targets[new]], plan.trajectory_weights)

    median_changes = np.sort(np.abs(trial_sums - target_sums))[:, len(new) // 2]
    temperatures = tuning.start_temperature * median_changes * (1 - ages / tuning.epoch_length)
    exponential_draws = np.array([-log(1 - draw) for draw in uniforms(streams).tolist()])
    thresholds = sums.diagonal() + temperatures * exponential_draws

    is_own_trial = plan.trajectories[new] == trajectories[:, np.newaxis]
    own_sums = np.where(is_own_trial, trial_sums, np.inf)
    best_trials = new[own_sums.argmin(axis=1)]
    is_accepted = own_sums.min(axis=1) <= thresholds
    return np.where(is_accepted, parent_count + best_trials, trajectories)


def _weighted_sums(values: Floats, weights: Floats) -> Floats:
    """Return a row for each row of weights, with a column for each point."""
    return (values * weights[:, np.newaxis]).sum(axis=2)


def _epochs_and_ages(generation: int, tuning: SurrogateParameters) -> tuple[Integers, Integers]:
    """Return each trajectory's epoch, and the generations since it began.

    The epochs are staggered, so that the trajectories are not all hot at once.
    """
    head_starts = np.arange(tuning.trajectories) * tuning.epoch_length // tuning.trajectories
    return np.divmod(generation + head_starts, tuning.epoch_length)
