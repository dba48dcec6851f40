"""The DTLZ problems (Deb, Thiele, Laumanns and Zitzler, 2002), for any number M of objectives.

The first M - 1 variables are a position along the front. The others give g, the distance from it.
"""

import math

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.streams import streams_at, uniform_rows
from modeco.problems.benchmarks.problem import (
    DENSE_POINTS,
    SURFACE_POINTS,
    Benchmark,
    StreamPool,
    front_shape,
    simplex_points,
)


class Dtlz1(Benchmark):
    """The front is the simplex on which the objectives add up to 0.5."""

    def function(self, rows: Floats) -> Floats:
        position, rest = _position_and_rest(rows, self.objectives)
        return 0.5 * (1 + _rastrigin(rest)) * front_shape(position, 1 - position)

    def near_front(self) -> Floats:
        return simplex_points(self.objectives) / 2

    def front_volume(self, point: tuple[float, ...]) -> float:
        return math.prod(point) - 0.5**self.objectives / math.factorial(self.objectives)


class _Spherical(Benchmark):
    """The objectives are a point at the distance 1 + g from the origin."""

    def function(self, rows: Floats) -> Floats:
        position, rest = _position_and_rest(rows, self.objectives)
        g = self.g(rest)
        angles = self.angle_shares(position, g) * np.pi / 2
        return (1 + g) * front_shape(np.cos(angles), np.sin(angles))

    def g(self, rest: Floats) -> Floats:
        return ((rest - 0.5) ** 2).sum(axis=1, keepdims=True)

    def angle_shares(self, position: Floats, g: Floats) -> Floats:
        """Return the point's angles, as shares of a right angle."""
        return position


class Dtlz2(_Spherical):
    """The front is an orthant of the unit sphere."""

    def near_front(self) -> Floats:
        shares = simplex_points(self.objectives)
        return shares / np.linalg.norm(shares, axis=1, keepdims=True)

    def front_volume(self, point: tuple[float, ...]) -> float:
        half = self.objectives / 2
        return math.prod(point) - (math.pi / 4) ** half / math.gamma(half + 1)


class Dtlz3(Dtlz2):
    def g(self, rest: Floats) -> Floats:
        return _rastrigin(rest)


class Dtlz4(Dtlz2):
    def angle_shares(self, position: Floats, g: Floats) -> Floats:
        return position**100


class Dtlz5(_Spherical):
    """The front is an arc of the unit sphere. Past three objectives it has more parts, with no formula."""

    def __init__(self, name: str, variables: int, objectives: int, rotation: float) -> None:
        super().__init__(name, variables, objectives, rotation)
        self.is_front_known = objectives <= 3

    @property
    def is_front_a_curve(self) -> bool:
        return self.is_front_known

    def angle_shares(self, position: Floats, g: Floats) -> Floats:
        return np.hstack([position[:, :1], (1 + 2 * g * position[:, 1:]) / (2 * (1 + g))])

    def near_front(self) -> Floats:
        angles = np.full((DENSE_POINTS, self.objectives - 1), np.pi / 4)
        angles[:, 0] = np.linspace(0, np.pi / 2, DENSE_POINTS)
        return front_shape(np.cos(angles), np.sin(angles))

    def true_front(self) -> Floats | None:
        return super().true_front() if self.is_front_known else None


class Dtlz6(Dtlz5):
    def g(self, rest: Floats) -> Floats:
        return (rest**0.1).sum(axis=1, keepdims=True)


class Dtlz7(Benchmark):
    """The positions are the first objectives, and each lowers the last by its `_gain`.

    A position is optimal where no smaller one gains as much. That holds in two intervals, so the front has
    2 ** (M - 1) pieces.
    """

    def function(self, rows: Floats) -> Floats:
        position, rest = _position_and_rest(rows, self.objectives)
        g = 1 + 9 * rest.mean(axis=1)
        return np.column_stack([position, (1 + g) * self.objectives - _gain(position).sum(axis=1)])

    def near_front(self) -> Floats:
        steps = np.linspace(0, 1, DENSE_POINTS)
        optimal = steps[_gain(steps) == np.maximum.accumulate(_gain(steps))]
        if self.objectives == 2:
            position = optimal[:, np.newaxis]
        else:
            streams = streams_at(0, 0, StreamPool.FRONT_SAMPLE, SURFACE_POINTS)
            draws = uniform_rows(streams, self.objectives - 1)
            position = optimal[(draws * len(optimal)).astype(np.int64)]
            # The objectives are at their worst at these two.
            position[0] = optimal[0]
            position[1] = optimal[-1]
        return self.function(np.column_stack([position, np.zeros(len(position))]))

    def front_volume(self, point: tuple[float, ...]) -> float:
        """Above any position, the front dominates from 2M less the best gains so far up to the point."""
        *sides, top = point
        mean_gain = sum(map(_mean_best_gain, sides))
        return math.prod(sides) * float(top - 2 * self.objectives + mean_gain)


def _position_and_rest(rows: Floats, objectives: int) -> tuple[Floats, Floats]:
    return rows[:, : objectives - 1], rows[:, objectives - 1 :]


def _rastrigin(rest: Floats) -> Floats:
    offsets = rest - 0.5
    return 100 * (1 + offsets**2 - np.cos(20 * np.pi * offsets)).sum(axis=1, keepdims=True)


def _gain(position: Floats) -> Floats:
    return position * (1 + np.sin(3 * np.pi * position))


def _mean_best_gain(side: float) -> np.float64:
    """Return the mean, over the positions from 0 to `side`, of the best gain up to each.

    It is a NumPy number, because the way that `sum` rounds Python's floats depends on the version.
    """
    positions = np.linspace(0, side, DENSE_POINTS).clip(max=1)
    best_gains = np.maximum.accumulate(_gain(positions))
    return np.float64(np.trapezoid(best_gains, dx=1 / (DENSE_POINTS - 1)))
