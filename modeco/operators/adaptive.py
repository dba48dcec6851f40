"""The parameter controls that Drozdík compares in his chapter 5, besides jDE.

`largest` is the upper limit of F, since a set cannot be scaled by more than 1. An adaptive control also has a
`_learning` function, which the loop calls after each generation to update the control's memory.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modeco.core.arrays import Floats, Streams
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.portable_math import arctan, cos, exp, powers, sin
from modeco.core.streams import normal_rows, uniforms
from modeco.jit.compiled import kernel

_DECAY = 2.0
_SPREAD, _LEARNING_RATE = 0.1, 0.1
_LEARNING_PERIOD = 50
_DIVERSITY = 1.25
_LEAST_RATE = 0.01


def _with_clipped(
    batch: MatingBatch, scale_factor: Floats, crossover_rate: Floats, largest: float
) -> MatingBatch:
    """Return the batch with these F and CR, clipped to their ranges."""
    return replace(
        batch, scale_factor=scale_factor.clip(0, largest), crossover_rate=crossover_rate.clip(0, 1)
    )


def mdde(batch: MatingBatch, *, largest: float, horizon: int) -> MatingBatch:
    """MDDE: decay F and CR exponentially from 1, until generation `horizon`."""
    both = np.full(len(batch), exp(-_DECAY * min(1, (batch.generation - 1) / horizon)))
    return _with_clipped(batch, both, both, largest)


def spde(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """SPDE: draw F from a normal distribution, and mutate the donors' CR by DE with a normal factor.

    F is made positive, because a set difference has no sign.
    """
    base, first, second = batch.parents.crossover_rate[batch.donors[:, :3]].T
    scale_factor, factor = normal_rows(batch.streams, 2).T
    rate = base + factor * (first - second)
    return _with_clipped(batch, np.abs(scale_factor), np.where(rate == 1, 1, np.abs(rate) % 1), largest)


def spde_first_rates(streams: Streams) -> Floats:
    """Draw SPDE's initial CR from a normal distribution around 0.5."""
    return (0.5 + 0.15 * normal_rows(streams, 1)[:, 0]).clip(0, 1)


def demowsa(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """DEMOwSA: average the F and CR of the target and donors, and multiply by log-normal noise."""
    parents, four = batch.parents, np.column_stack([batch.targets, batch.donors[:, :3]])
    noise = powers(math.e, normal_rows(batch.streams, 2).T / math.sqrt(2 * parents.solutions.shape[1]))
    means = parents.scale_factor[four].mean(axis=1), parents.crossover_rate[four].mean(axis=1)
    return _with_clipped(batch, means[0] * noise[0], means[1] * noise[1], largest)


def samde(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """SAMDE: mutate the donors' F and CR by DE, with one random factor from 0.7 to 1."""
    base, first, second = batch.donors[:, :3].T
    both = np.array([batch.parents.scale_factor, batch.parents.crossover_rate])
    factor = 0.7 + 0.3 * uniforms(batch.streams)
    scale_factor, crossover_rate = both[:, base] + factor * (both[:, first] - both[:, second])
    return _with_clipped(batch, scale_factor, crossover_rate, largest)


def jade2(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """JADE2: draw F from a Cauchy and CR from a normal distribution, around the centres in memory.

    F's distribution is truncated at 0, and F is capped at 1.
    """
    scale_centre, rate_centre = batch.memory if len(batch.memory) else (0.5, 0.5)
    lowest = arctan(-scale_centre / _SPREAD)
    angles = lowest + (math.pi / 2 - lowest) * uniforms(batch.streams)
    scale_factor = scale_centre + _SPREAD * _tangents(angles)
    crossover_rate = rate_centre + _SPREAD * normal_rows(batch.streams, 1)[:, 0]
    return _with_clipped(batch, scale_factor, crossover_rate, min(1, largest))


@kernel
def _tangents(angles: Floats) -> Floats:
    tangents = np.empty(len(angles))
    for place in range(len(angles)):
        tangents[place] = sin(angles[place]) / cos(angles[place])
    return tangents


def jade2_learning(feedback: Feedback) -> Floats:
    """Move the centres towards the values of the trials that dominate their targets."""
    centres = feedback.memory if len(feedback.memory) else np.array([0.5, 0.5])
    gains, scales, rates = _outcomes(feedback.batches, feedback.trial_values)
    if not (wins := (gains >= 0).all(axis=1) & gains.any(axis=1)).any():
        return centres
    means = np.array([(scales[wins] ** 2).sum() / max(scales[wins].sum(), 1e-300), rates[wins].mean()])
    return centres + _LEARNING_RATE * (means - centres)


def ow_mosade(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """OW-MOSaDE: draw CR around the mean of recently successful values, and F around 0.5.

    Each generation chooses at random what counts as success: improving one given objective, or all of them.
    """
    criterion, centre = int(uniforms(batch.streams)[0] * (batch.parents.values.shape[1] + 1)), 0.5
    if len(batch.memory) == _LEARNING_PERIOD:
        total, count = batch.memory[:, :, criterion].sum(axis=0)
        centre = total / count if count else centre
    scale_noise, rate_noise = normal_rows(batch.streams, 2).T
    return _with_clipped(batch, np.abs(0.5 + 0.3 * scale_noise), centre + _SPREAD * rate_noise, largest)


def ow_mosade_learning(feedback: Feedback) -> Floats:
    """Record the sum and count of successful CRs, per criterion of success, for each recent generation."""
    gains, _, rates = _outcomes(feedback.batches, feedback.trial_values)
    wins = np.column_stack([gains > 0, (gains > 0).all(axis=1)])
    latest = np.array([[(wins * rates[:, np.newaxis]).sum(axis=0), wins.sum(axis=0)]])
    return (
        np.concatenate([feedback.memory[1 - _LEARNING_PERIOD :], latest]) if len(feedback.memory) else latest
    )


def pdcade(batch: MatingBatch, *, largest: float) -> MatingBatch:
    """PDCaDE: give each variable its own F and CR, from the two rows of the memory."""
    both = batch.memory if len(batch.memory) else np.full((2, batch.parents.solutions.shape[1]), 0.5)
    means = np.full(len(batch), both[0].mean()), np.full(len(batch), both[1].mean())
    return replace(_with_clipped(batch, *means, largest), by_variable=both)


def pdcade_learning(feedback: Feedback) -> Floats:
    """Update F and CR in alternate generations, to restore the variance that the population just lost.

    The new values solve Zaharie's equation (Drozdík's equation 6).
    """
    used = feedback.batches[0].by_variable
    assert used is not None
    (scales, rates), count = used, len(feedback.after)
    before, after = (
        members.solutions.var(axis=0).clip(min=1e-150) for members in (feedback.before, feedback.after)
    )
    growth = (_DIVERSITY * before / after).clip(max=1e6)
    if feedback.batches[0].generation % 2:
        squares = (count * (growth - 1) + rates * (2 - rates)) / (2 * count * rates)
        return np.array([np.sqrt(squares.clip(1 / count, 4)), rates])
    middle = count * scales**2 - 1
    roots = np.sqrt(middle**2 + count * (growth - 1).clip(min=0)) - middle
    return np.array([scales, roots.clip(_LEAST_RATE, 1)])


def _outcomes(
    batches: Sequence[MatingBatch], trial_values: Sequence[Floats]
) -> tuple[Floats, Floats, Floats]:
    """Return by how much each trial is better than its target, with its F and CR."""
    gains = np.vstack([batch.parents.values[batch.targets] for batch in batches]) - np.vstack(trial_values)
    return (
        gains,
        np.concatenate([batch.scale_factor for batch in batches]),
        np.concatenate([batch.crossover_rate for batch in batches]),
    )
