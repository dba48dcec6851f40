"""The WFG problems (Huband et al., 2006), with the fewest position variables: objectives - 1."""

import math
from abc import abstractmethod

import numpy as np

from modeco.core.arrays import Floats
from modeco.problems.benchmarks.problem import Benchmark, shape, simplex_points

_BEST = 0.35  # where the shifts put each variable's optimum


class _Wfg(Benchmark):
    """The front is an orthant of an ellipsoid with the half-axes 2, 4, 6, ..."""

    @abstractmethod
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        """From variables between 0 and 1, return `count` positions on the front and the height above it."""

    def bounds(self, variables: int) -> Floats:
        return super().bounds(variables) * _evens(variables)[:, np.newaxis]

    def function(self, rows: Floats) -> Floats:
        position, height = self.transformed(rows / _evens(rows.shape[1]), self.objectives - 1)
        angles = position.clip(0, 1) * np.pi / 2
        return height[:, np.newaxis] + _evens(self.objectives) * shape(np.sin(angles), np.cos(angles))

    def near_front(self) -> Floats:
        shares = simplex_points(self.objectives)
        return _evens(self.objectives) * shares / np.linalg.norm(shares, axis=1, keepdims=True)

    def front_volume(self, point: tuple[float, ...]) -> float:
        count = self.objectives
        return math.prod(point) - math.factorial(count) * math.pi ** (count / 2) / math.gamma(count / 2 + 1)


class Wfg4(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        return _hills(units[:, :count], 10), _hills(units[:, count:], 10).mean(axis=1)


class Wfg6(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        return units[:, :count], _entangled(_shifted(units[:, count:]))


class Wfg7(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        units = _biased(units, count)
        return units[:, :count], _shifted(units[:, count:]).mean(axis=1)


class Wfg9(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        units = _biased(units, units.shape[1] - 1)
        return _deception(units[:, :count]), _entangled(_hills(units[:, count:], 95))


def _evens(count: int) -> Floats:
    return 2 * np.arange(1, count + 1, dtype=np.float64)


def _shifted(values: Floats) -> Floats:
    return np.abs(values - _BEST) / np.where(values > _BEST, 1 - _BEST, _BEST)


def _biased(units: Floats, count: int) -> Floats:
    """Raise each of the first `count` variables to a power that depends on the mean of all later ones."""
    means = (units[:, :0:-1].cumsum(axis=1)[:, ::-1] / np.arange(units.shape[1] - 1, 0, -1))[:, :count]
    middle = 0.98 / 49.98
    powers = 0.02 + 49.98 * (middle - (1 - 2 * means) * np.abs(np.floor(0.5 - means) + middle))
    return np.hstack([units[:, :count] ** powers, units[:, count:]])


def _hills(values: Floats, size: float) -> Floats:
    offsets = np.abs(values - _BEST) / (2 * (np.floor(_BEST - values) + _BEST))
    return (1 + np.cos(122 * np.pi * (0.5 - offsets)) + 4 * size * offsets**2) / (size + 2)


def _deception(values: Floats) -> Floats:
    width, decoy = 0.001, 0.05
    below = np.floor(values - _BEST + width) * (1 - decoy + (_BEST - width) / width) / (_BEST - width)
    above = np.floor(_BEST + width - values) * (1 - decoy + (1 - _BEST - width) / width) / (1 - _BEST - width)
    return 1 + (np.abs(values - _BEST) - width) * (below + above + 1 / width)


def _entangled(values: Floats) -> Floats:
    """Add up the values and the gaps between all pairs, scaled to at most 1."""
    count, half = values.shape[1], (values.shape[1] + 1) // 2
    factors = 1 + 2 * (2 * np.arange(count) - count + 1)
    return (np.sort(values) * factors).sum(axis=1) / (half * (1 + 2 * count - 2 * half))
