"""How close solutions have come to satisfying a user's constraints, for the message when none does."""

import math
from collections.abc import Callable, Sequence

from modeco.core.arrays import Array

_MOST_NAMED = 3  # rules in one message


def total_violation(values: Sequence[float]) -> float:
    """Add up the values above 0. It is a loop because `sum` rounds differently from Python 3.12 on."""
    total = 0.0
    for value in values:
        if value > 0:
            total += value
    return total


class NearMisses:
    """Keeps the least violations so far. They are of no use once one solution satisfies every rule."""

    def __init__(self) -> None:
        self.has_seen_feasible = False
        self._least: list[float] = []
        """The least violation of each rule."""
        self._nearest: Array | None = None
        self._nearest_values: Sequence[float] = (math.inf,)

    def record(self, solution: Array, values: Sequence[float]) -> None:
        total = total_violation(values)
        self.has_seen_feasible |= total == 0
        if self._nearest is None or total < total_violation(self._nearest_values):
            self._nearest = solution.copy()
            self._nearest_values = values
        self._least += values[len(self._least) :]  # The number of rules may vary.
        self._least[: len(values)] = map(min, self._least, values)

    def description(self, shown: Callable[[Array], str]) -> str:
        """Name the rules that nothing satisfies, and what the nearest solution breaks."""
        if self.has_seen_feasible or self._nearest is None:
            return ""
        broken_by_nearest = _broken_rules(self._nearest_values)
        nearest = f"the nearest solution, {shown(self._nearest)}, breaks {broken_by_nearest}"
        if max(self._least) > 0:
            broken_by_all = _broken_rules(self._least, " at best")
            return f"all that were tried break the constraints' {broken_by_all}; {nearest}"
        return f"each rule of the constraints can be met alone, but {nearest}"


def _broken_rules(values: Sequence[float], qualifier: str = "") -> str:
    """List the broken rules. They are counted from 1, in the order in which `constraints` returns them."""
    broken = [
        f"rule {number} by {value:.6g}{qualifier}" for number, value in enumerate(values, 1) if value > 0
    ]
    if len(broken) > _MOST_NAMED:
        broken[_MOST_NAMED:] = [f"{len(broken) - _MOST_NAMED:,} more"]
    return " and ".join(broken)
