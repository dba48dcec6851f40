"""The early test problems, of few variables and two objectives. Most of the functions are DEAP's."""

import math
from collections.abc import Callable, Sequence

import moocore
import numpy as np
from deap import benchmarks

from modeco.core.arrays import Floats
from modeco.core.streams import normal_rows, streams_at, uniform_rows, uniforms
from modeco.problems.benchmarks.problem import Benchmark, StreamPool, dense_steps

# The search for a front that has no formula.
_FIRST_POINTS = 50_000
_ROUNDS = 40
_POINTS_PER_ROUND = 8000
_ROUNDS_PER_DECADE = 6  # after which the shortest steps are ten times shorter


class _Diagonal(Benchmark):
    """A problem whose optimal solutions have all variables equal, and between two `ends`."""

    ends: tuple[float, float]

    def near_front(self) -> Floats:
        return self.function(np.column_stack([dense_steps(*self.ends)] * self.size))


class _Searched(Benchmark):
    """A problem for whose front no formula is known."""

    is_front_known = False

    def near_front(self) -> Floats:
        """Take random steps of all sizes from the best of many points."""
        rows = self._uniform_in_box(streams_at(0, 0, StreamPool.FRONT_SAMPLE, _FIRST_POINTS))
        values = self.function(rows)
        for number in range(_ROUNDS):
            is_best = moocore.is_nondominated(values)
            best = rows[is_best]
            streams = streams_at(0, number, StreamPool.FRONT_STEPS, _POINTS_PER_ROUND)
            decades = 1 + number / _ROUNDS_PER_DECADE
            steps = normal_rows(streams, self.size)
            steps *= 10 ** (-decades * uniform_rows(streams, self.size))
            starts = best[(uniforms(streams) * len(best)).astype(np.int64)]
            moved = (starts + steps).clip(*self._box)
            rows = np.vstack([best, moved])
            values = np.vstack([values[is_best], self.function(moved)])
        return values


class Schaffer1(_Diagonal):
    interval = (-1000, 1000)
    ends = (0, 2)

    def function(self, rows: Floats) -> Floats:
        return _row_by_row(benchmarks.schaffer_mo, rows)


class Schaffer2(_Diagonal):
    interval = (-5, 10)
    ends = (1, 5)

    def function(self, rows: Floats) -> Floats:
        x = rows[:, 0]
        first = np.select([x <= 1, x <= 3, x <= 4], [-x, x - 2, 4 - x], x - 4)
        return np.column_stack([first, (x - 5) ** 2])


class Fonseca(_Diagonal):
    interval = (-4, 4)
    ends = (-(3**-0.5), 3**-0.5)

    def function(self, rows: Floats) -> Floats:
        return _row_by_row(benchmarks.fonseca, rows)


class Poloni(_Searched):
    interval = (-math.pi, math.pi)

    def function(self, rows: Floats) -> Floats:
        return _row_by_row(benchmarks.poloni, rows)


class Kursawe(_Searched):
    interval = (-5, 5)

    def function(self, rows: Floats) -> Floats:
        return _row_by_row(benchmarks.kursawe, rows)


def _row_by_row(function: Callable[[list[float]], Sequence[float]], rows: Floats) -> Floats:
    return np.array(list(map(function, rows.tolist())))
