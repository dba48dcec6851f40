"""Drozdík's problem Q."""

import math

import numpy as np

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.streams import normal_rows, streams_at, uniforms
from modeco.problems.benchmarks.problem import Benchmark, simplex_points


class Quadratic(Benchmark):
    """Ill-conditioned bowls, far from the first population. Drozdík's centres are not published."""

    interval = (-(2**20), 2**20)

    def __init__(self, name: str, variables: int, objectives: int, rotation: float) -> None:
        super().__init__(name, variables, objectives, rotation)
        self._centres = _in_ball(streams_at(0, 0, 5, objectives), variables)
        self._curvatures = np.array(
            [np.roll(2.0 ** np.arange(variables), shift) for shift in range(objectives)]
        )
        direction = normal_rows(streams_at(0, 0, 6, 1), variables)
        self._start = 2**14 * direction / math.hypot(*direction[0])

    def function(self, rows: Floats) -> Floats:
        return ((rows[:, np.newaxis] - self._centres) ** 2 * self._curvatures).sum(axis=2)

    def random_solutions(self, streams: Streams) -> Array:
        return self._start + 2**10 * _in_ball(streams, self.size)

    def front_volume(self, point: tuple[float, ...]) -> float:
        """He measures against the whole box."""
        return math.prod(point)

    def near_front(self) -> Floats:
        weights = simplex_points(self.objectives)[:, :, np.newaxis] ** 4 * self._curvatures
        return self.function((weights * self._centres).sum(axis=1) / weights.sum(axis=1))


def _in_ball(streams: Streams, size: int) -> Floats:
    points = normal_rows(streams, size)
    return points * (uniforms(streams) ** (1 / size) / np.sqrt((points**2).sum(axis=1)))[:, np.newaxis]
