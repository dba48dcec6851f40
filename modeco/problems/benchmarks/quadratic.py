"""Drozdík's problem Q."""

import math

import numpy as np

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.streams import normal_rows, streams_at, uniforms
from modeco.problems.benchmarks.problem import Benchmark, StreamPool, simplex_points

# The first population lies in a ball.
_START_DISTANCE = 2**14  # of its centre from the origin
_START_RADIUS = 2**10


class Quadratic(Benchmark):
    """Ill-conditioned bowls, far from the first population. Drozdík's centres are not published."""

    interval = (-(2**20), 2**20)

    def __init__(self, name: str, variables: int, objectives: int, rotation: float) -> None:
        super().__init__(name, variables, objectives, rotation)
        self._centres = _in_unit_ball(streams_at(0, 0, StreamPool.CENTRES, objectives), variables)
        powers_of_two = 2.0 ** np.arange(variables)
        self._curvatures = np.array([np.roll(powers_of_two, shift) for shift in range(objectives)])
        direction = normal_rows(streams_at(0, 0, StreamPool.START, 1), variables)
        self._start = _START_DISTANCE * direction / math.hypot(*direction[0])

    def function(self, rows: Floats) -> Floats:
        return ((rows[:, np.newaxis] - self._centres) ** 2 * self._curvatures).sum(axis=2)

    def random_solutions(self, streams: Streams) -> Array:
        return self._start + _START_RADIUS * _in_unit_ball(streams, self.size)

    def front_volume(self, point: tuple[float, ...]) -> float:
        """Return the volume of the whole box below the point, which is what Drozdík measures against."""
        return math.prod(point)

    def near_front(self) -> Floats:
        weights = simplex_points(self.objectives)[:, :, np.newaxis] ** 4 * self._curvatures
        return self.function((weights * self._centres).sum(axis=1) / weights.sum(axis=1))


def _in_unit_ball(streams: Streams, size: int) -> Floats:
    """Draw a uniform point from each stream."""
    points = normal_rows(streams, size)
    lengths = np.sqrt((points**2).sum(axis=1))
    radii = uniforms(streams) ** (1 / size)
    return points * (radii / lengths)[:, np.newaxis]
