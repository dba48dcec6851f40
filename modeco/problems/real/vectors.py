"""Real vectors within bounds, behind the `Problem` interface."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from modeco import limits
from modeco.arrays import Array, Floats, Streams
from modeco.compiled import kernel
from modeco.errors import InputError
from modeco.problems import own
from modeco.problems.protocol import Problem
from modeco.streams import uniform_rows


class Vectors(Problem):
    kind, encoding = "vector", "vector"

    def __init__(
        self, name: str, names: Sequence[str], bounds: Floats, maximised: Sequence[bool] = ()
    ) -> None:
        super().__init__(name, names, len(bounds), maximised)
        self.low, self.high = np.ascontiguousarray(bounds.T)

    def random_solutions(self, streams: Streams) -> Array:
        return self.low + uniform_rows(streams, self.size) * (self.high - self.low)

    def canonical(self, rows: Array) -> Array:
        """What lies outside the bounds is moved to the nearest point within."""
        return _clipped(self._finite(rows), self.low, self.high)

    def labelled(self, solutions: Array) -> Array:
        return solutions.copy()

    def _finite(self, rows: Array) -> Floats:
        if not np.isfinite(rows := self._checked(rows, "iuf")).all():
            raise ValueError("an operator returned a variable that is not finite")
        return np.ascontiguousarray(rows, np.float64)


@kernel
def _clipped(rows: Floats, low: Floats, high: Floats) -> Floats:
    """NumPy's clip is slow on short rows."""
    within = np.empty(rows.shape)
    for row in range(len(rows)):
        for place in range(len(low)):
            within[row, place] = min(max(rows[row, place], low[place]), high[place])
    return within


class RealProblem(Vectors):
    """Choose a number within each pair of `bounds`.

    `objectives(x)` gets them as a NumPy array, and returns a number for each of the `names`. Those not in
    `maximise` are minimised.
    """

    is_compiled, sample_size = False, 100

    def __init__(
        self,
        bounds: Sequence[tuple[float, float]],
        objectives: Callable[[Floats], Any],
        *,
        names: Sequence[str],
        maximise: Sequence[str] = (),
        name: str = "problem",
    ) -> None:
        names, maximised = own.directions(names, maximise)
        super().__init__(name, names, _bounds(bounds), maximised)
        if not callable(objectives):
            raise InputError(f"{name}: objectives must be a function, not {own.shown(objectives)}")
        self._objectives = objectives

    def evaluate(self, solutions: Array) -> Floats:
        role = f"{self.name}: objectives"
        return self.signs * [
            own.objective_values(self._objectives, role, self.objective_names, row.copy())
            for row in solutions
        ]


def _bounds(given: Any) -> Floats:
    try:
        bounds = np.array(given, np.float64)
    except (TypeError, ValueError):
        bounds = np.empty(0)
    if bounds.ndim != 2 or bounds.shape[1] != 2 or not 0 < len(bounds) <= limits.MAX_VARIABLES:
        raise InputError(
            f"bounds must be 1 to {limits.MAX_VARIABLES:,} pairs of low and high, not {own.shown(given)}"
        )
    for variable, pair in enumerate(bounds.tolist()):
        if not -1e150 < pair[0] < pair[1] < 1e150:
            raise InputError(f"the bounds of x[{variable}] must be finite with the lower first, not {pair}")
    return bounds
