"""What all test problems share: a box that may be rotated, a true front and a reference point."""

import math
from abc import abstractmethod
from enum import IntEnum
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

DENSE_POINTS = 100_001
"""The size of a sample of a curve that is exact enough to measure its hypervolume."""
SURFACE_POINTS = 5000
_CURVE_POINTS = 500
_LEAST_GAP = 0.02  # between two pieces of a curve, with each objective scaled to a range of 1
_BOUNDS_TOLERANCE = 1e-9  # for the rounding errors of a rotation


class StreamPool(IntEnum):
    """The addresses of the random numbers that are part of a problem, and that no seed affects."""

    FRONT_SAMPLE = 3
    FRONT_STEPS = 4
    CENTRES = 5
    START = 6


class Benchmark(Vectors):
    """A subclass gives `function` and `near_front`, and a row of `table.BENCHMARKS` names it.

    The whole box of solutions rotates with the problem, so its front stays the same.
    """

    kind = "benchmark"
    is_compiled = True
    interval: tuple[float, float] = (0, 1)
    """The bounds of every variable, unless `bounds` is overridden."""
    is_front_known = True
    """Whether `near_front` is exact enough to place a reference point by."""

    def __init__(self, name: str, variables: int, objectives: int, rotation: float) -> None:
        box = self.bounds(variables)
        self._box = box.T.copy()
        """A row of lower and a row of upper bounds, before any rotation."""
        self._rotation = rotation_matrix(variables, rotation) if rotation else None
        if self._rotation is not None:  # Operators that need bounds get a box around the rotated one.
            corners = self._rotation[:, :, np.newaxis] * box[:, np.newaxis]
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

    def _unrotated(self, rows: Floats) -> Floats:
        return rows if self._rotation is None else _times(self._rotation, rows)

    def _rotated(self, rows: Floats) -> Floats:
        return rows if self._rotation is None else _times(self._rotation.T.copy(), rows)

    def _uniform_in_box(self, streams: Streams) -> Floats:
        """Draw a solution from each stream, before any rotation."""
        return self._box[0] + uniform_rows(streams, self.size) * np.ptp(self._box, axis=0)

    def random_solutions(self, streams: Streams) -> Array:
        return self._rotated(self._uniform_in_box(streams))

    def canonical(self, rows: Array) -> Array:
        if self._rotation is None:
            return super().canonical(rows)
        rows = self._finite(rows)
        unrotated = self._unrotated(rows)
        inside = unrotated.clip(*self._box)
        is_outside = (np.abs(inside - unrotated) > _BOUNDS_TOLERANCE).any(axis=1, keepdims=True)
        return np.where(is_outside, self._rotated(inside), rows)

    def evaluate(self, solutions: Array) -> Floats:
        if self._rotation is None:
            return self.function(solutions)
        return self.function(self._unrotated(solutions).clip(*self._box))

    def reference_point(self) -> tuple[float, ...] | None:
        """Return 1 more than the true front's worst in each objective, as in Drozdík's section 5.3.3."""
        if not self.is_front_known:
            return None
        return tuple(float(column.max().round(6) + 1) for column in self._dense_front.T)

    def best_volume(self) -> float | None:
        """Return the true front's hypervolume at the problem's own point."""
        point = self.reference_point()
        return None if point is None else self.front_volume(point)

    def front_volume(self, point: tuple[float, ...]) -> float:
        """Measure a dense sample of the front. A subclass that has a formula overrides this."""
        return float(moocore.hypervolume(self._dense_front, ref=point))

    def true_front(self) -> Floats | None:
        """Return 500 points evenly along a curve, as in Deb et al. (2002), or 5,000 on a surface."""
        front = self._dense_front
        if not self.is_front_a_curve:
            return front
        steps = np.linalg.norm(np.diff(front, axis=0), axis=1)
        is_gap = np.linalg.norm(np.diff(scaled(front), axis=0), axis=1) > _LEAST_GAP
        lengths = np.concatenate([[0], np.where(is_gap, 0.0, steps).cumsum()])
        return front[np.searchsorted(lengths, np.linspace(0, lengths[-1], _CURVE_POINTS))]

    @cached_property
    def _dense_front(self) -> Floats:
        points = self.near_front()
        return points[front_rows(points)]


def simplex_points(objectives: int) -> Floats:
    """Return points all over the unit simplex, with its corners."""
    if objectives == 2:
        return np.linspace([0, 1], [1, 0], DENSE_POINTS)
    streams = streams_at(0, 0, StreamPool.FRONT_SAMPLE, SURFACE_POINTS - objectives)
    cuts = np.sort(uniform_rows(streams, objectives - 1))
    return np.vstack([np.eye(objectives), np.diff(cuts, prepend=0, append=1)])


def dense_steps(start: float, stop: float) -> Floats:
    """Return many numbers between these two, closest at the start, where fronts tend to be steep."""
    return start + (stop - start) * np.linspace(0, 1, DENSE_POINTS) ** 2


def front_shape(along: Floats, across: Floats) -> Floats:
    """Return the products that give DTLZ's and WFG's fronts their shapes.

    Objective m of M is the product of the first M - m of `along`, times the next of `across`.
    """
    ones = np.ones((len(along), 1))
    return (np.hstack([ones, along]).cumprod(axis=1) * np.hstack([across, ones]))[:, ::-1]


def rotation_matrix(size: int, degrees: float) -> Floats:
    """Return the rotation by one angle in the plane of each pair of axes in turn (Drozdík, section 4.3.2)."""
    cosine = math.cos(math.radians(degrees))
    sine = math.sin(math.radians(degrees))
    matrix = np.eye(size)
    for first, second in combinations(range(size), 2):
        first_row, second_row = matrix[[first, second]]  # which are copies
        matrix[first] = cosine * first_row - sine * second_row
        matrix[second] = sine * first_row + cosine * second_row
    return matrix


@kernel
def _times(matrix: Floats, rows: Floats) -> Floats:
    """Multiply the matrix by each row. Unlike NumPy's product, this rounds a row alike in any batch."""
    products = np.empty_like(rows)
    for row in range(len(rows)):
        for column in range(len(matrix)):
            products[row, column] = dot(matrix[column], rows[row])
    return products
