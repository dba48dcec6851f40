"""The WFG problems (Huband et al., 2006), with the fewest position variables: objectives - 1."""

import math
from abc import abstractmethod

import numpy as np

from modeco.core.arrays import Floats
from modeco.problems.benchmarks.problem import Benchmark, front_shape, simplex_points

_OPTIMUM = 0.35  # where the shifts put each variable's optimum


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
        return height[:, np.newaxis] + _evens(self.objectives) * front_shape(np.sin(angles), np.cos(angles))

    def near_front(self) -> Floats:
        shares = simplex_points(self.objectives)
        return _evens(self.objectives) * shares / np.linalg.norm(shares, axis=1, keepdims=True)

    def front_volume(self, point: tuple[float, ...]) -> float:
        count = self.objectives
        return math.prod(point) - math.factorial(count) * math.pi ** (count / 2) / math.gamma(count / 2 + 1)


class Wfg4(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        position = _multimodal_shift(units[:, :count], hill_size=10)
        return position, _multimodal_shift(units[:, count:], hill_size=10).mean(axis=1)


class Wfg6(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        return units[:, :count], _nonseparable_reduction(_linear_shift(units[:, count:]))


class Wfg7(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        units = _dependent_bias(units, count)
        return units[:, :count], _linear_shift(units[:, count:]).mean(axis=1)


class Wfg9(_Wfg):
    def transformed(self, units: Floats, count: int) -> tuple[Floats, Floats]:
        units = _dependent_bias(units, units.shape[1] - 1)
        position = _deceptive_shift(units[:, :count])
        return position, _nonseparable_reduction(_multimodal_shift(units[:, count:], hill_size=95))


def _evens(count: int) -> Floats:
    """Return 2, 4, 6, ..."""
    return 2 * np.arange(1, count + 1, dtype=np.float64)


def _linear_shift(values: Floats) -> Floats:
    """Return the paper's s_linear: the distance from the optimum, scaled to at most 1 on either side."""
    return np.abs(values - _OPTIMUM) / np.where(values > _OPTIMUM, 1 - _OPTIMUM, _OPTIMUM)


def _dependent_bias(units: Floats, count: int) -> Floats:
    """Return the paper's b_param of the first `count` variables, followed by the others.

    Each is raised to a power that depends on the mean of all later ones.
    """
    later_sums = units[:, :0:-1].cumsum(axis=1)[:, ::-1]
    later_counts = np.arange(units.shape[1] - 1, 0, -1)
    means = (later_sums / later_counts)[:, :count]
    middle = 0.98 / 49.98
    powers = 0.02 + 49.98 * (middle - (1 - 2 * means) * np.abs(np.floor(0.5 - means) + middle))
    return np.hstack([units[:, :count] ** powers, units[:, count:]])


def _multimodal_shift(values: Floats, hill_size: float) -> Floats:
    """Return the paper's s_multi, which puts many local minima around the optimum."""
    offsets = np.abs(values - _OPTIMUM) / (2 * (np.floor(_OPTIMUM - values) + _OPTIMUM))
    return (1 + np.cos(122 * np.pi * (0.5 - offsets)) + 4 * hill_size * offsets**2) / (hill_size + 2)


def _deceptive_shift(values: Floats) -> Floats:
    """Return the paper's s_decept: the optimum is in a narrow well, with a deceptive minimum at each end."""
    width = 0.001
    deceptive_value = 0.05
    left = _OPTIMUM - width
    right = 1 - _OPTIMUM - width
    below = np.floor(values - _OPTIMUM + width) * (1 - deceptive_value + left / width) / left
    above = np.floor(_OPTIMUM + width - values) * (1 - deceptive_value + right / width) / right
    return 1 + (np.abs(values - _OPTIMUM) - width) * (below + above + 1 / width)


def _nonseparable_reduction(values: Floats) -> Floats:
    """Return the paper's r_nonsep: the sum of the values and the gaps between all pairs, at most 1."""
    count = values.shape[1]
    half = (count + 1) // 2
    factors = 1 + 2 * (2 * np.arange(count) - count + 1)
    return (np.sort(values) * factors).sum(axis=1) / (half * (1 + 2 * count - 2 * half))
