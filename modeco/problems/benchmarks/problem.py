"""What all test problems share: a box that may be rotated, a true front and a reference point."""

import math
from abc import abstractmethod
from functools import cached_property
from itertools import combinations

import moocore
import numpy as np

from modeco.core.arrays import Array, Floats, Streams, scaled
from modeco.core.dominance import front_rows
from modeco.core.kernel_helpers import dot
from modeco.core.streams import streams_at, uniform_rows
from modeco.core.vectors import Vectors
from modeco.jit.compiled import kernel

DENSE, SURFACE_POINTS, _CURVE_POINTS = 100_001, 5000, 500


class Benchmark(Vectors):
    """A subclass gives `function` and `near_front`, and a row of `table.BENCHMARKS` names it.

    The whole box of solutions turns with the problem, so its front stays the same.
    """

    kind = "benchmark"
    interval: tuple[float, float] = (0, 1)
    """The bounds of every variable, unless `bounds` is overridden."""
    is_front_known = True
    """Whether `near_front` is exact enough to place a reference point by."""

    def __init__(self, name: str, variables: int, objectives: int, rotation: float) -> None:
        box = self.bounds(variables)
        self._box, self._turn = box.T.copy(), rotation_matrix(variables, rotation) if rotation else None
        if self._turn is not None:  # Operators that need bounds get a box around the turned one.
            corners = self._turn[:, :, np.newaxis] * box[:, np.newaxis]
            box = np.sort(corners).sum(axis=0)
        super().__init__(name, [f"f{number + 1}" for number in range(objectives)], box)
        self.objectives = objectives

    def bounds(self, variables: int) -> Floats:
        """Return a row with the lower and upper bound of each variable, before any rotation."""
        return np.array([self.interval] * variables, np.float64)

    @abstractmethod
    def function(self, rows: Floats) -> Floats:
        """Return the objective values of a batch of solutions, before any rotation."""

    @abstractmethod
    def near_front(self) -> Floats:
        """Return many points that cover the true front. Dominated ones may be among them."""

    @property
    def is_front_a_curve(self) -> bool:
        return self.objectives == 2

    def _upright(self, rows: Floats) -> Floats:
        return rows if self._turn is None else _times(self._turn, rows)

    def _turned(self, rows: Floats) -> Floats:
        return rows if self._turn is None else _times(self._turn.T.copy(), rows)

    def random_solutions(self, streams: Streams) -> Array:
        return self._turned(self._box[0] + uniform_rows(streams, self.size) * np.ptp(self._box, axis=0))

    def canonical(self, rows: Array) -> Array:
        if self._turn is None:
            return super().canonical(rows)
        upright = self._upright(rows := self._finite(rows))
        inside = upright.clip(*self._box)
        is_outside = (np.abs(inside - upright) > 1e-9).any(axis=1, keepdims=True)
        return np.where(is_outside, self._turned(inside), rows)

    def evaluate(self, solutions: Array) -> Floats:
        return self.function(solutions if self._turn is None else self._upright(solutions).clip(*self._box))

    def reference_point(self) -> tuple[float, ...] | None:
        """One beyond the true front's worst in each objective, as in Drozdík's section 5.3.3."""
        if not self.is_front_known:
            return None
        return tuple(float(column.max().round(6) + 1) for column in self._dense_front.T)

    def best_volume(self) -> float | None:
        """Return the true front's hypervolume at the problem's own point."""
        return None if (point := self.reference_point()) is None else self.front_volume(point)

    def front_volume(self, point: tuple[float, ...]) -> float:
        """Measure a dense sample of the front. A subclass that has a formula overrides this."""
        return float(moocore.hypervolume(self._dense_front, ref=point))

    def true_front(self) -> Floats | None:
        """Return 500 points evenly along a curve, as in Deb et al. (2002), or 5,000 on a surface."""
        front = self._dense_front
        if not self.is_front_a_curve:
            return front
        steps = np.linalg.norm(np.diff(front, axis=0), axis=1)
        is_gap = np.linalg.norm(np.diff(scaled(front), axis=0), axis=1) > 0.02
        lengths = np.concatenate([[0], (steps * ~is_gap).cumsum()])
        return front[np.searchsorted(lengths, np.linspace(0, lengths[-1], _CURVE_POINTS))]

    @cached_property
    def _dense_front(self) -> Floats:
        points = self.near_front()
        return points[front_rows(points)]


def simplex_points(objectives: int) -> Floats:
    """Return points all over the unit simplex, with its corners."""
    if objectives == 2:
        return np.linspace([0, 1], [1, 0], DENSE)
    cuts = np.sort(uniform_rows(streams_at(0, 0, 3, SURFACE_POINTS - objectives), objectives - 1))
    return np.vstack([np.eye(objectives), np.diff(cuts, prepend=0, append=1)])


def dense_steps(start: float, stop: float) -> Floats:
    """Return many numbers between these two, closest at the start, where fronts tend to be steep."""
    return start + (stop - start) * np.linspace(0, 1, DENSE) ** 2


def shape(along: Floats, across: Floats) -> Floats:
    """Objective m of M is the product of the first M - m of `along`, times the next of `across`."""
    ones = np.ones((len(along), 1))
    return (np.hstack([ones, along]).cumprod(axis=1) * np.hstack([across, ones]))[:, ::-1]


def rotation_matrix(size: int, degrees: float) -> Floats:
    """Turn by the same angle in the plane of every pair of axes in turn (Drozdík, section 4.3.2)."""
    matrix, cosine, sine = np.eye(size), math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    for first, second in combinations(range(size), 2):
        one, other = matrix[[first, second]]
        matrix[first], matrix[second] = cosine * one - sine * other, sine * one + cosine * other
    return matrix


@kernel
def _times(matrix: Floats, rows: Floats) -> Floats:
    """Unlike a matrix product, this rounds a row alike in any batch."""
    products = np.empty_like(rows)
    for row in range(len(rows)):
        for column in range(len(matrix)):
            products[row, column] = dot(matrix[column], rows[row])
    return products
