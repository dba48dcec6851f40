"""The test problems by name, with their true fronts and Drozdík's rotations."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from itertools import combinations

import moocore
import numpy as np
from deap import benchmarks

from modeco.core.arrays import Array, Floats, Streams, scaled
from modeco.core.compiled import kernel
from modeco.core.streams import normal_rows, streams_at, uniform_rows, uniforms
from modeco.problems.benchmarks import functions
from modeco.problems.common import dot
from modeco.problems.vectors import Vectors

_FUNCTIONS: dict[str, Callable[[Floats, int], Floats]] = {
    "sch1": partial(functions.row_by_row, benchmarks.schaffer_mo),
    "sch2": functions.schaffer_2,
    "fon": partial(functions.row_by_row, benchmarks.fonseca),
    "pol": partial(functions.row_by_row, benchmarks.poloni),
    "kur": partial(functions.row_by_row, benchmarks.kursawe),
    **{f"zdt{number}": partial(functions.zdt, number) for number in (1, 2, 3, 4, 6)},
    "dtlz1": functions.dtlz1,
    **{f"wfg{number}": partial(functions.wfg, number) for number in (4, 6, 7, 9)},
}
_BOUNDS = {
    "sch1": (-1000, 1000),
    "sch2": (-5, 10),
    "fon": (-4, 4),
    "pol": (-math.pi, math.pi),
    "kur": (-5, 5),
    "zdt4": (-5, 5),
    "q": (-(2**20), 2**20),
}
# Where the optimal solutions lie on a line: its ends in the first variable, and whether the others follow it.
_LINES = {"sch1": (0, 2, True), "sch2": (1, 5, True), "fon": (-(3**-0.5), 3**-0.5, True)}
_DENSE, _CURVE_POINTS, _SURFACE_POINTS = 100_001, 500, 5000


class Benchmark(Vectors):
    """The whole box of solutions turns with the problem, so its front stays the same."""

    kind = "benchmark"

    def __init__(self, name: str, variables: int, objectives: int, rotation: float) -> None:
        box = np.array([_BOUNDS.get(name, (0, 1))] * variables, np.float64)
        box[0] = (0, 1) if name == "zdt4" else box[0]
        box *= 2 * np.arange(1, variables + 1)[:, np.newaxis] if name.startswith("wfg") else 1
        self._box, self._turn = box.T.copy(), rotation_matrix(variables, rotation) if rotation else None
        if self._turn is not None:  # Operators that need bounds get a box around the turned one.
            corners = self._turn[:, :, np.newaxis] * box[:, np.newaxis]
            box = np.sort(corners).sum(axis=0)
        super().__init__(name, [f"f{number + 1}" for number in range(objectives)], box)

    def _upright(self, rows: Floats) -> Floats:
        return rows if self._turn is None else _times(self._turn, rows)

    def _turned(self, rows: Floats) -> Floats:
        return rows if self._turn is None else _times(self._turn.T.copy(), rows)

    def _function(self, rows: Floats) -> Floats:
        return _FUNCTIONS[self.name](rows, len(self.signs))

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
        return self._function(solutions if self._turn is None else self._upright(solutions).clip(*self._box))

    def own_point(self) -> tuple[float, ...] | None:
        """One beyond the true front's worst in each objective, as in Drozdík's section 5.3.3."""
        if self.name in ("pol", "kur"):
            return None
        return tuple(float(column.max().round(6) + 1) for column in self._dense_front.T)

    def best_volume(self) -> float | None:
        """Return the true front's hypervolume at the problem's own point."""
        if (point := self.own_point()) is None:
            return None
        count = len(point)
        if self.name.startswith("wfg"):  # less an orthant of an ellipsoid with the half-axes 2, 4, 6, ...
            orthant = math.factorial(count) * math.pi ** (count / 2) / math.gamma(count / 2 + 1)
            return math.prod(point) - orthant
        if self.name == "dtlz1":
            return math.prod(point) - 0.5**count / math.factorial(count)
        return float(moocore.hypervolume(self._dense_front, ref=point))

    def true_front(self) -> Floats:
        """Return 500 points evenly along a curve, as in Deb et al. (2002), or 5,000 on a surface."""
        if (front := self._dense_front).shape[1] > 2:
            return front
        steps = np.linalg.norm(np.diff(front, axis=0), axis=1)
        is_gap = np.linalg.norm(np.diff(scaled(front), axis=0), axis=1) > 0.02
        lengths = np.concatenate([[0], (steps * ~is_gap).cumsum()])
        return front[np.searchsorted(lengths, np.linspace(0, lengths[-1], _CURVE_POINTS))]

    @cached_property
    def _dense_front(self) -> Floats:
        return np.unique(moocore.filter_dominated(self._near_front()), axis=0)

    def _near_front(self) -> Floats:
        if self.name.startswith("wfg"):
            shares, half_axes = self._shares(), 2 * np.arange(1, len(self.signs) + 1)
            return half_axes * shares / np.linalg.norm(shares, axis=1, keepdims=True)
        if self.name == "dtlz1":
            return self._shares() / 2
        if self.name in ("pol", "kur"):
            return self._searched_front()
        start, stop, is_diagonal = _LINES.get(self.name, (0, 1, False))
        firsts = start + (stop - start) * np.linspace(0, 1, _DENSE) ** 2
        columns = [firsts] * self.size if is_diagonal else [firsts, np.zeros(_DENSE)]
        return self._function(np.column_stack(columns))

    def _shares(self) -> Floats:
        """Return points all over the simplex, with its corners."""
        if (count := len(self.signs)) == 2:
            return np.linspace([0, 1], [1, 0], _DENSE)
        cuts = np.sort(uniform_rows(streams_at(0, 0, 3, _SURFACE_POINTS - count), count - 1))
        return np.vstack([np.eye(count), np.diff(cuts, prepend=0, append=1)])

    def _searched_front(self) -> Floats:
        """Where no formula is known, take random steps of all sizes from the best of many points."""
        rows = self._box[0] + uniform_rows(streams_at(0, 0, 3, 50_000), self.size) * np.ptp(self._box, axis=0)
        values = self._function(rows)
        for turn in range(40):
            rows, values = rows[is_best := moocore.is_nondominated(values)], values[is_best]
            streams = streams_at(0, turn, 4, 8000)
            steps = normal_rows(streams, self.size)
            steps *= 10 ** (-(1 + turn / 6) * uniform_rows(streams, self.size))
            moved = (rows[(uniforms(streams) * len(rows)).astype(np.int64)] + steps).clip(*self._box)
            rows, values = np.vstack([rows, moved]), np.vstack([values, self._function(moved)])
        return values


class Quadratic(Benchmark):
    """Drozdík's Q: ill-conditioned bowls, far from the first population. His centres are not published."""

    def __init__(self, name: str, variables: int, objectives: int, rotation: float) -> None:
        super().__init__(name, variables, objectives, rotation)
        self._centres = _in_ball(streams_at(0, 0, 5, objectives), variables)
        self._curvatures = np.array(
            [np.roll(2.0 ** np.arange(variables), shift) for shift in range(objectives)]
        )
        direction = normal_rows(streams_at(0, 0, 6, 1), variables)
        self._start = 2**14 * direction / math.hypot(*direction[0])

    def _function(self, rows: Floats) -> Floats:
        return ((rows[:, np.newaxis] - self._centres) ** 2 * self._curvatures).sum(axis=2)

    def random_solutions(self, streams: Streams) -> Array:
        return self._start + 2**10 * _in_ball(streams, self.size)

    def best_volume(self) -> float:
        """He measures against the whole box."""
        return math.prod(self.own_point() or ())

    def _near_front(self) -> Floats:
        weights = self._shares()[:, :, np.newaxis] ** 4 * self._curvatures
        return self._function((weights * self._centres).sum(axis=1) / weights.sum(axis=1))


def _in_ball(streams: Streams, size: int) -> Floats:
    points = normal_rows(streams, size)
    return points * (uniforms(streams) ** (1 / size) / np.sqrt((points**2).sum(axis=1)))[:, np.newaxis]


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
