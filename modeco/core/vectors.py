"""Real vectors within bounds, behind the `Problem` interface."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.streams import uniform_rows
from modeco.jit.compiled import kernel


class Vectors(Problem):
    features = Feature.REAL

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

    def encoded(self, solution: Any) -> Array:
        try:
            row = np.array(solution, np.float64)
        except (TypeError, ValueError):
            row = np.empty(0)
        if row.shape != (self.size,) or not ((self.low <= row) & (row <= self.high)).all():
            raise ValueError(f"it must have {self.size} values, each within its bounds")
        return self.canonical(row[np.newaxis])[0]

    def _finite(self, rows: Array) -> Floats:
        rows = self.checked_rows(rows, "iuf")
        if not np.isfinite(rows).all():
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
