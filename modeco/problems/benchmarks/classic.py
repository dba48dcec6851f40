"""The early test problems, of few variables and two objectives. Most of the functions are DEAP's."""

import math
from collections.abc import Callable, Sequence

import moocore
import numpy as np
from deap import benchmarks

from modeco.core.arrays import Floats
from modeco.core.streams import normal_rows, streams_at, uniform_rows, uniforms
from modeco.problems.benchmarks.problem import Benchmark, dense_steps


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
        rows = self._box[0] + uniform_rows(streams_at(0, 0, 3, 50_000), self.size) * np.ptp(self._box, axis=0)
        values = self.function(rows)
        for turn in range(40):
            rows, values = rows[is_best := moocore.is_nondominated(values)], values[is_best]
            streams = streams_at(0, turn, 4, 8000)
            steps = normal_rows(streams, self.size)
            steps *= 10 ** (-(1 + turn / 6) * uniform_rows(streams, self.size))
            moved = (rows[(uniforms(streams) * len(rows)).astype(np.int64)] + steps).clip(*self._box)
            rows, values = np.vstack([rows, moved]), np.vstack([values, self.function(moved)])
        return values


class Schaffer1(_Diagonal):
    interval, ends = (-1000, 1000), (0, 2)

    def function(self, rows: Floats) -> Floats:
        return _row_by_row(benchmarks.schaffer_mo, rows)


class Schaffer2(_Diagonal):
    interval, ends = (-5, 10), (1, 5)

    def function(self, rows: Floats) -> Floats:
        x = rows[:, 0]
        first = np.select([x <= 1, x <= 3, x <= 4], [-x, x - 2, 4 - x], x - 4)
        return np.column_stack([first, (x - 5) ** 2])


class Fonseca(_Diagonal):
    interval, ends = (-4, 4), (-(3**-0.5), 3**-0.5)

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
