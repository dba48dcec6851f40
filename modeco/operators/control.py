"""Parameter control: the F and CR of each trial (thesis, section 4.6).

A brood arrives with its targets' values. A trial that survives keeps the values that made it.
"""

from dataclasses import replace

import numpy as np

from modeco.arrays import Floats
from modeco.operators.brood import Brood, Lesson
from modeco.streams import uniforms

_JDE_CHANGE = 0.1
_JDE_LOWEST_SCALE = 0.1


def fixed(brood: Brood, *, scale_factor: float, crossover_rate: float) -> Brood:
    """Give every trial the same F and CR."""
    return _using(brood, np.full(len(brood), scale_factor), np.full(len(brood), crossover_rate))


def jde(brood: Brood) -> Brood:
    """Draw each parameter anew one time in ten (Brest et al., 2006; equations 4.6.1 and 4.6.2)."""
    fresh_scale = _JDE_LOWEST_SCALE + (1 - _JDE_LOWEST_SCALE) * uniforms(brood.streams)
    scale_factor = np.where(uniforms(brood.streams) < _JDE_CHANGE, fresh_scale, brood.scale_factor)
    fresh_rate = uniforms(brood.streams)
    crossover_rate = np.where(uniforms(brood.streams) < _JDE_CHANGE, fresh_rate, brood.crossover_rate)
    return _using(brood, scale_factor, crossover_rate)


def evolved(brood: Brood) -> Brood:
    """Apply DE's own mutation to the donors' F and CR (equations 4.6.4 and 4.6.5)."""
    parents = brood.parents
    return _using(brood, _mutated(parents.scale_factor, brood), _mutated(parents.crossover_rate, brood))


def evolved_scale(brood: Brood) -> Brood:
    """Evolve F, and draw CR at random (equations 4.6.4 and 4.6.6)."""
    return _using(brood, _mutated(brood.parents.scale_factor, brood), uniforms(brood.streams))


def at_random(brood: Brood) -> Brood:
    """Draw F and CR anew for every trial."""
    return _using(brood, uniforms(brood.streams), uniforms(brood.streams))


def no_learning(lesson: Lesson) -> Floats:
    return lesson.memory


def _mutated(parameter: Floats, brood: Brood) -> Floats:
    base, first, second = parameter[brood.donors[:, :3]].T
    return (base + uniforms(brood.streams) * (first - second)).clip(0, 1)


def _using(brood: Brood, scale_factor: Floats, crossover_rate: Floats) -> Brood:
    return replace(brood, scale_factor=scale_factor, crossover_rate=crossover_rate)
