"""The parameter controls that Drozdík compares in his chapter 5, besides jDE.

`largest` is the upper limit of F, since a set cannot be scaled by more than 1. A control that adapts to
feedback also has a `_learning` function, which the loop calls after each generation for the new memory.
The constants are those of each control's source.
"""

import math
from dataclasses import replace

import numpy as np

from modeco.core.arrays import Floats, Streams
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.portable_math import arctan, cos, exp, powers, sin
from modeco.core.streams import normal_rows, uniforms
from modeco.jit.compiled import kernel

_INITIAL_VALUE = 0.5  # of F and of CR, before a control has learnt anything

_MDDE_DECAY = 2.0
_SPDE_INITIAL_DEVIATION = 0.15
_SAMDE_LOWEST_FACTOR = 0.7
_SAMDE_FACTOR_RANGE = 0.3
_JADE_SPREAD = 0.1
_JADE_LEARNING_RATE = 0.1
_MOSADE_SCALE_MEAN = 0.5
_MOSADE_SCALE_DEVIATION = 0.3
_MOSADE_RATE_DEVIATION = 0.1
_MOSADE_LEARNING_PERIOD = 50  # generations
_PDCADE_DIVERSITY = 1.25  # the multiple of the lost variance that it aims to restore
_PDCADE_LARGEST_SCALE = 2
_PDCADE_LOWEST_RATE = 0.01

# These keep divisions finite.
_LEAST_DIVISOR = 1e-300
_LEAST_VARIANCE = 1e-150
_MOST_GROWTH = 1e6


def mdde(batch: MatingBatch, *, largest: float, horizon: int) -> MatingBatch:
    """MDDE: decay F and CR exponentially from 1, until generation `horizon`."""
    progress = min(1, (batch.generation - 1) / horizon)
    decayed = np.full(len(batch), exp(-_MDDE_DECAY * progress))
    return _with_clipped(batch, decayed, decayed, largest)


def spde(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """SPDE: draw F from a normal distribution, and mutate the donors' CR by DE with a normal factor.

    F is made positive, because a set difference has no sign. CR wraps around above 1.
    """
    base, first, second = batch.parents.crossover_rate[batch.donors[:, :3]].T
    scale_factor, factor = normal_rows(batch.streams, 2).T
    rate = base + factor * (first - second)
    wrapped_rate = np.where(rate == 1, 1, np.abs(rate) % 1)
    return _with_clipped(batch, np.abs(scale_factor), wrapped_rate, largest)


def spde_first_rates(streams: Streams) -> Floats:
    """Draw SPDE's initial CR from a normal distribution around 0.5."""
    return (_INITIAL_VALUE + _SPDE_INITIAL_DEVIATION * normal_rows(streams, 1)[:, 0]).clip(0, 1)


def demowsa(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """DEMOwSA: average the F and CR of the target and donors, and multiply by log-normal noise."""
    parents = batch.parents
    rows = np.column_stack([batch.targets, batch.donors[:, :3]])
    exponents = normal_rows(batch.streams, 2).T / math.sqrt(2 * parents.solutions.shape[1])
    scale_noise, rate_noise = powers(math.e, exponents)
    scale_factor = parents.scale_factor[rows].mean(axis=1) * scale_noise
    crossover_rate = parents.crossover_rate[rows].mean(axis=1) * rate_noise
    return _with_clipped(batch, scale_factor, crossover_rate, largest)


def samde(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """SAMDE: mutate the donors' F and CR by DE, with one random factor from 0.7 to 1."""
    base, first, second = batch.donors[:, :3].T
    both = np.array([batch.parents.scale_factor, batch.parents.crossover_rate])
    factor = _SAMDE_LOWEST_FACTOR + _SAMDE_FACTOR_RANGE * uniforms(batch.streams)
    scale_factor, crossover_rate = both[:, base] + factor * (both[:, first] - both[:, second])
    return _with_clipped(batch, scale_factor, crossover_rate, largest)


def jade2(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """JADE2: draw F from a Cauchy and CR from a normal distribution, around the two centres in memory.

    F's distribution is truncated at 0, and F is capped at 1.
    """
    scale_centre, rate_centre = _jade_centres(batch.memory)
    lowest = arctan(-scale_centre / _JADE_SPREAD)
    angles = lowest + (math.pi / 2 - lowest) * uniforms(batch.streams)
    scale_factor = scale_centre + _JADE_SPREAD * _tangents(angles)
    crossover_rate = rate_centre + _JADE_SPREAD * normal_rows(batch.streams, 1)[:, 0]
    return _with_clipped(batch, scale_factor, crossover_rate, min(1, largest))


def jade2_learning(feedback: Feedback) -> Floats:
    """Move the centres towards the values of the trials that dominate their targets."""
    centres = _jade_centres(feedback.memory)
    gains = _gains(feedback)
    wins = (gains >= 0).all(axis=1) & gains.any(axis=1)
    if not wins.any():
        return centres
    scales = np.concatenate([batch.scale_factor for batch in feedback.batches])[wins]
    rates = np.concatenate([batch.crossover_rate for batch in feedback.batches])[wins]
    lehmer_mean = (scales**2).sum() / max(scales.sum(), _LEAST_DIVISOR)
    means = np.array([lehmer_mean, rates.mean()])
    return centres + _JADE_LEARNING_RATE * (means - centres)


def _jade_centres(memory: Floats) -> Floats:
    return memory if len(memory) else np.full(2, _INITIAL_VALUE)


@kernel
def _tangents(angles: Floats) -> Floats:
    tangents = np.empty(len(angles))
    for place in range(len(angles)):
        tangents[place] = sin(angles[place]) / cos(angles[place])
    return tangents


def ow_mosade(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """OW-MOSaDE: draw CR around the mean of recently successful values, and F around 0.5.

    Each generation chooses at random what counts as success: improving one given objective, or all of them.
    """
    criteria = batch.parents.values.shape[1] + 1
    criterion = int(uniforms(batch.streams)[0] * criteria)
    rate_centre = _INITIAL_VALUE
    if len(batch.memory) == _MOSADE_LEARNING_PERIOD:
        total, count = batch.memory[:, :, criterion].sum(axis=0)
        if count:
            rate_centre = total / count
    scale_noise, rate_noise = normal_rows(batch.streams, 2).T
    scale_factor = np.abs(_MOSADE_SCALE_MEAN + _MOSADE_SCALE_DEVIATION * scale_noise)
    crossover_rate = rate_centre + _MOSADE_RATE_DEVIATION * rate_noise
    return _with_clipped(batch, scale_factor, crossover_rate, largest)


def ow_mosade_learning(feedback: Feedback) -> Floats:
    """Return the sum and count of successful CRs, per criterion of success, for each recent generation."""
    is_better = _gains(feedback) > 0
    wins = np.column_stack([is_better, is_better.all(axis=1)])
    rates = np.concatenate([batch.crossover_rate for batch in feedback.batches])
    totals = (wins * rates[:, np.newaxis]).sum(axis=0)
    latest = np.array([[totals, wins.sum(axis=0)]])
    if not len(feedback.memory):
        return latest
    return np.concatenate([feedback.memory[1 - _MOSADE_LEARNING_PERIOD :], latest])


def pdcade(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """PDCaDE: give each variable its own F and CR, from the two rows of the memory.

    The operators read them from `by_variable`. A trial's own F and CR are the means over its variables.
    """
    variables = batch.parents.solutions.shape[1]
    by_variable = batch.memory if len(batch.memory) else np.full((2, variables), _INITIAL_VALUE)
    scales, rates = by_variable
    scale_factor = np.full(len(batch), scales.mean())
    crossover_rate = np.full(len(batch), rates.mean())
    return replace(_with_clipped(batch, scale_factor, crossover_rate, largest), by_variable=by_variable)


def pdcade_learning(feedback: Feedback) -> Floats:
    """Return new F or new CR in alternate generations, to restore the variance that the population just lost.

    The new values solve Zaharie's equation (Drozdík's equation 6).
    """
    batch = feedback.batches[0]
    assert batch.by_variable is not None
    scales, rates = batch.by_variable
    count = len(feedback.after)
    before = feedback.before.solutions.var(axis=0).clip(min=_LEAST_VARIANCE)
    after = feedback.after.solutions.var(axis=0).clip(min=_LEAST_VARIANCE)
    growth = (_PDCADE_DIVERSITY * before / after).clip(max=_MOST_GROWTH)
    if batch.generation % 2:
        squares = (count * (growth - 1) + rates * (2 - rates)) / (2 * count * rates)
        return np.array([np.sqrt(squares.clip(1 / count, _PDCADE_LARGEST_SCALE**2)), rates])
    middle = count * scales**2 - 1
    roots = np.sqrt(middle**2 + count * (growth - 1).clip(min=0)) - middle
    return np.array([scales, roots.clip(_PDCADE_LOWEST_RATE, 1)])


def _gains(feedback: Feedback) -> Floats:
    """Return by how much each trial is better than its target, in each objective."""
    target_values = [batch.parents.values[batch.targets] for batch in feedback.batches]
    return np.vstack(target_values) - np.vstack(feedback.trial_values)


def _with_clipped(
    batch: MatingBatch, scale_factor: Floats, crossover_rate: Floats, largest: float
) -> MatingBatch:
    """Return the batch with these F and CR, clipped to their ranges."""
    return replace(
        batch, scale_factor=scale_factor.clip(0, largest), crossover_rate=crossover_rate.clip(0, 1)
    )
