"""Parameter control: the F and CR of each trial (thesis, section 4.6).

A batch arrives with its targets' values. A trial that survives keeps the values that made it.
"""

from dataclasses import replace

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.streams import uniforms

_JDE_CHANGE = 0.1
_JDE_LOWEST_SCALE = 0.1


def fixed(batch: MatingBatch, *, scale_factor: float, crossover_rate: float) -> MatingBatch:
    """Give every trial the same F and CR."""
    return _using(batch, np.full(len(batch), scale_factor), np.full(len(batch), crossover_rate))


def jde(batch: MatingBatch) -> MatingBatch:
    """Draw each parameter anew one time in ten (Brest et al., 2006; equations 4.6.1 and 4.6.2)."""
    fresh_scale = _JDE_LOWEST_SCALE + (1 - _JDE_LOWEST_SCALE) * uniforms(batch.streams)
    scale_factor = np.where(uniforms(batch.streams) < _JDE_CHANGE, fresh_scale, batch.scale_factor)
    fresh_rate = uniforms(batch.streams)
    crossover_rate = np.where(uniforms(batch.streams) < _JDE_CHANGE, fresh_rate, batch.crossover_rate)
    return _using(batch, scale_factor, crossover_rate)


def evolved(batch: MatingBatch) -> MatingBatch:
    """Apply DE's own mutation to the donors' F and CR (equations 4.6.4 and 4.6.5)."""
    parents = batch.parents
    return _using(batch, _mutated(parents.scale_factor, batch), _mutated(parents.crossover_rate, batch))


def evolved_scale(brood: MatingBatch) -> MatingBatch:
    """Evolve F, and draw CR at random (equations 4.6.4 and 4.6.6)."""
    return _using(brood, _mutated(brood.parents.scale_factor, brood), uniforms(brood.streams))


def at_random(batch: MatingBatch) -> MatingBatch:
    """Draw F and CR anew for every trial."""
    return _using(batch, uniforms(batch.streams), uniforms(batch.streams))


def no_learning(feedback: Feedback) -> Floats:
    return feedback.memory


def _mutated(parameter: Floats, batch: MatingBatch) -> Floats:
    base, first, second = parameter[batch.donors[:, :3]].T
    return (base + uniforms(batch.streams) * (first - second)).clip(0, 1)


def _using(batch: MatingBatch, scale_factor: Floats, crossover_rate: Floats) -> MatingBatch:
    return replace(batch, scale_factor=scale_factor, crossover_rate=crossover_rate)
