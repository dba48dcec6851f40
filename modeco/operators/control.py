"""Parameter control: the F and CR of each trial (thesis, section 4.6).

A batch arrives with its targets' F and CR. A trial that survives keeps the values that produced it.
"""

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.records import changed
from modeco.core.streams import uniforms

_JDE_CHANGE = 0.1
_JDE_LOWEST_SCALE = 0.1


def fixed(batch: MatingBatch, *, scale_factor: float, crossover_rate: float) -> MatingBatch:
    """Give every trial the same F and CR."""
    return _with_parameters(batch, np.full(len(batch), scale_factor), np.full(len(batch), crossover_rate))


def jde(batch: MatingBatch) -> MatingBatch:
    """jDE: redraw each of F and CR with probability 0.1 (Brest et al., 2006; equations 4.6.1 and 4.6.2)."""
    fresh_scale = _JDE_LOWEST_SCALE + (1 - _JDE_LOWEST_SCALE) * uniforms(batch.streams)
    scale_factor = np.where(uniforms(batch.streams) < _JDE_CHANGE, fresh_scale, batch.scale_factor)
    fresh_rate = uniforms(batch.streams)
    crossover_rate = np.where(uniforms(batch.streams) < _JDE_CHANGE, fresh_rate, batch.crossover_rate)
    return _with_parameters(batch, scale_factor, crossover_rate)


def evolved(batch: MatingBatch) -> MatingBatch:
    """Apply DE's own mutation to the donors' F and CR (equations 4.6.4 and 4.6.5)."""
    parents = batch.parents
    return _with_parameters(
        batch, _mutated(parents.scale_factor, batch), _mutated(parents.crossover_rate, batch)
    )


def evolved_scale(brood: MatingBatch) -> MatingBatch:
    """Evolve each trial's F from its donors' values, and draw its CR at random. For the `adapt` slot.

    F is ``base + u * (first - second)``, clipped to [0, 1], where the three terms are the donors' F and u is
    uniform on [0, 1). CR is uniform on [0, 1).

    Parameters
    ----------
    brood
        The mating batch: the ``parents`` (with ``solutions`` and ``values``) and, for each trial, its entry
        in ``targets``, ``donors``, ``scale_factor``, ``crossover_rate`` and ``streams``. This operator uses
        ``parents``, ``donors`` and ``streams``.

    Returns
    -------
    MatingBatch
        A copy of the batch with new ``scale_factor`` and ``crossover_rate``.

    References
    ----------
    Guerreiro's thesis (2017), equations 4.6.4 and 4.6.6.
    """
    return _with_parameters(brood, _mutated(brood.parents.scale_factor, brood), uniforms(brood.streams))


def at_random(batch: MatingBatch) -> MatingBatch:
    """Draw F and CR anew for every trial."""
    return _with_parameters(batch, uniforms(batch.streams), uniforms(batch.streams))


def no_learning(feedback: Feedback) -> Floats:
    """Return the memory unchanged, for controls that do not adapt from feedback."""
    return feedback.memory


def _mutated(parameter: Floats, batch: MatingBatch) -> Floats:
    """Apply DE/rand/1 with a random factor to the donors' values of a parameter."""
    base, first, second = parameter.take(batch.donors.T[:3])
    return np.minimum(np.maximum(base + uniforms(batch.streams) * (first - second), 0.0), 1.0)


def _with_parameters(batch: MatingBatch, scale_factor: Floats, crossover_rate: Floats) -> MatingBatch:
    return changed(batch, scale_factor=scale_factor, crossover_rate=crossover_rate)
