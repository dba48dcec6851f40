"""Parameter control: the F and CR of each trial (thesis, section 4.6).

A batch arrives with its targets' F and CR. A trial that survives keeps the values that produced it.
"""

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.records import changed
from modeco.core.streams import uniforms

_JDE_REDRAW_PROBABILITY = 0.1
_JDE_LOWEST_SCALE = 0.1


def fixed(batch: MatingBatch, *, scale_factor: float, crossover_rate: float) -> MatingBatch:
    """Give every trial the same F and CR."""
    count = len(batch)
    return changed(
        batch, scale_factor=np.full(count, scale_factor), crossover_rate=np.full(count, crossover_rate)
    )


def jde(batch: MatingBatch) -> MatingBatch:
    """jDE: redraw each of F and CR with probability 0.1 (Brest et al., 2006; equations 4.6.1 and 4.6.2)."""
    fresh_scale = _JDE_LOWEST_SCALE + (1 - _JDE_LOWEST_SCALE) * uniforms(batch.streams)
    redraws_scale = uniforms(batch.streams) < _JDE_REDRAW_PROBABILITY
    fresh_rate = uniforms(batch.streams)
    redraws_rate = uniforms(batch.streams) < _JDE_REDRAW_PROBABILITY
    return changed(
        batch,
        scale_factor=np.where(redraws_scale, fresh_scale, batch.scale_factor),
        crossover_rate=np.where(redraws_rate, fresh_rate, batch.crossover_rate),
    )


def evolved(batch: MatingBatch) -> MatingBatch:
    """Apply DE's own mutation to the donors' F and CR (equations 4.6.4 and 4.6.5)."""
    scale_factor = _mutated(batch.parents.scale_factor, batch)
    crossover_rate = _mutated(batch.parents.crossover_rate, batch)
    return changed(batch, scale_factor=scale_factor, crossover_rate=crossover_rate)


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
    scale_factor = _mutated(brood.parents.scale_factor, brood)
    crossover_rate = uniforms(brood.streams)
    return changed(brood, scale_factor=scale_factor, crossover_rate=crossover_rate)


def at_random(batch: MatingBatch) -> MatingBatch:
    """Draw F and CR anew for every trial."""
    scale_factor = uniforms(batch.streams)
    crossover_rate = uniforms(batch.streams)
    return changed(batch, scale_factor=scale_factor, crossover_rate=crossover_rate)


def no_learning(feedback: Feedback) -> Floats:
    """Return the memory unchanged, for controls that do not adapt from feedback."""
    return feedback.memory


def _mutated(parameter: Floats, batch: MatingBatch) -> Floats:
    """Apply DE/rand/1 with a random factor to the donors' values of a parameter."""
    base, first, second = parameter.take(batch.donors.T[:3])
    mutated = base + uniforms(batch.streams) * (first - second)
    return np.minimum(np.maximum(mutated, 0.0), 1.0)  # faster than `clip` on short arrays
