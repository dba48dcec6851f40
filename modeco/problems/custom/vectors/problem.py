"""A user-defined problem over real vectors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Floats
from modeco.core.features import Feature
from modeco.core.user_code import short_repr
from modeco.core.vectors import Vectors
from modeco.errors import InputError
from modeco.problems.custom.base import CustomProblem, Function
from modeco.problems.custom.validation import checked_objectives

_MAX_BOUND = 1e150  # whose square is still finite


class RealProblem(CustomProblem, Vectors):
    """Choose a real number within each pair of bounds.

    Parameters
    ----------
    bounds : sequence of (float, float)
        The lowest and the highest value of each variable. Equal bounds fix it.
    objectives : callable, optional
        Gets the variables as a NumPy array. It returns a number for each of the `names`, in
        their order or as a dictionary. It is called only on feasible solutions, and never twice on one.
        Leave it out only for `Optimiser`.
    names : sequence of str
        The names of the objectives.
    maximise : sequence of str, optional
        The names of the objectives that are maximised. The others are minimised.
    constraints : callable, optional
        Gets a solution as `objectives` does, and returns one violation or several. 0 or less is satisfied.
        The size of a violation guides the search towards feasibility. It is called several times as often
        as `objectives`, so it should be cheap.
    batch : bool, default False
        Whether `objectives` and `constraints` take many solutions at once, as the rows of an array, and
        return a row for each. A function compiled by Numba gets one such row, and needs no flag.
        A row holds the variables.
    noisy : bool, default False
        Whether the values of one solution vary. It may then be evaluated again, and its values are the mean.
    name : str, optional
        The name in messages, pictures and run folders.

    Examples
    --------
    >>> problem = modeco.RealProblem([(0, 1)] * 2, lambda x: (x[0], 1 - x[0] + x[1]), names=["a", "b"])
    """

    kind = "vector"
    features = Feature.REAL | Feature.BLACK_BOX

    def __init__(
        self,
        bounds: Sequence[tuple[float, float]],
        objectives: Function | None = None,
        *,
        names: Sequence[str],
        maximise: Sequence[str] = (),
        constraints: Function | None = None,
        batch: bool = False,
        noisy: bool = False,
        name: str = "problem",
    ) -> None:
        names, maximised = checked_objectives(names, maximise)
        super().__init__(name, names, _checked_bounds(bounds), maximised)
        self._set_functions(objectives, constraints, batch=batch, noisy=noisy)

    def arguments(self, solutions: Array) -> list[Any]:
        return list(solutions.copy())

    def _as_array(self, solutions: Array) -> Array:
        return solutions.copy()

    def _variables_text(self) -> str:
        return repr([self.low.tolist(), self.high.tolist()])


def _checked_bounds(given: Any) -> Floats:
    try:
        bounds = np.array(given, np.float64)
    except (TypeError, ValueError):
        bounds = np.empty(0)
    are_pairs = bounds.ndim == 2 and bounds.shape[1] == 2
    if not are_pairs or not 0 < len(bounds) <= limits.MAX_VARIABLES:
        raise InputError(
            f"bounds must be 1 to {limits.MAX_VARIABLES:,} pairs of low and high, not {short_repr(given)}"
        )
    for variable, pair in enumerate(bounds.tolist()):
        low, high = pair
        if not -_MAX_BOUND < low <= high < _MAX_BOUND:
            raise InputError(f"the bounds of x[{variable}] must be finite with the lower first, not {pair}")
    return bounds
