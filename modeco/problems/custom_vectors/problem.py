"""A user-defined problem over real vectors, in plain Python."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Floats
from modeco.core.features import Feature
from modeco.errors import InputError
from modeco.problems import user_code
from modeco.problems.vectors import Vectors


class RealProblem(Vectors):
    """Choose a number within each pair of `bounds`.

    `objectives(x)` gets them as a NumPy array, and returns a number for each of the `names`. Those not in
    `maximise` are minimised.
    """

    kind, features = "vector", Feature.REAL | Feature.BLACK_BOX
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
        names, maximised = user_code.directions(names, maximise)
        super().__init__(name, names, _bounds(bounds), maximised)
        if not callable(objectives):
            raise InputError(f"{name}: objectives must be a function, not {user_code.shown(objectives)}")
        self._objectives = objectives

    def evaluate(self, solutions: Array) -> Floats:
        role = f"{self.name}: objectives"
        return self.signs * [
            user_code.objective_values(self._objectives, role, self.objective_names, row.copy())
            for row in solutions
        ]


def _bounds(given: Any) -> Floats:
    try:
        bounds = np.array(given, np.float64)
    except (TypeError, ValueError):
        bounds = np.empty(0)
    if bounds.ndim != 2 or bounds.shape[1] != 2 or not 0 < len(bounds) <= limits.MAX_VARIABLES:
        raise InputError(
            f"bounds must be 1 to {limits.MAX_VARIABLES:,} pairs of low and high, "
            f"not {user_code.shown(given)}"
        )
    for variable, pair in enumerate(bounds.tolist()):
        if not -1e150 < pair[0] < pair[1] < 1e150:
            raise InputError(f"the bounds of x[{variable}] must be finite with the lower first, not {pair}")
    return bounds
