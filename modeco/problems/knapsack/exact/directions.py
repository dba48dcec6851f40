"""The weighted sums under which solutions are enumerated, and how far each has come."""

from dataclasses import dataclass, fields

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.kernel_helpers import dot, weighted
from modeco.jit.compiled import kernel
from modeco.problems.knapsack.exact.enumeration import Outcome, Task
from modeco.problems.knapsack.exact.model import Model
from modeco.problems.knapsack.exact.multipliers import affordable_effort, entropy
from modeco.problems.knapsack.exact.parameters import ExactParameters

CLOSED = -1
"""In place of a direction, for a box that needs none."""
_TINY = 1e-9  # which keeps a margin or a divisor above zero


@dataclass
class Directions:
    """Each field has a row for each direction. A corner's gap is its weighted sum less the bound.

    The names of the fields are keys in checkpoints.
    """

    multipliers: Floats
    """For the capacities, and then the objectives' weights."""
    bounds: Floats
    """No solution has a lower weighted sum."""
    margins: Floats
    """More than the rounding error of any gap or loss."""
    overheads: Floats
    """What the effort for a corner has beyond its gap."""
    depths: Floats
    """Every solution with at most this loss is covered by a known point."""
    aims: Floats
    """The depth of the enumeration that is under way, or else of the next."""
    budgets: Integers
    """The work that one task may take."""
    cursors: Array
    """Where the enumeration that is under way goes on, or else zeros."""

    @classmethod
    def single(cls, model: Model, multipliers: Floats, parameters: ExactParameters) -> "Directions":
        """Return one direction, at its start."""
        reduced_costs = weighted(model.terms, multipliers)
        prices = multipliers[: len(model.capacities)]
        bound = reduced_costs.clip(max=0).sum() - (prices * model.capacities).sum()
        magnitude = ((np.abs(model.terms).sum(axis=0) + 1) * multipliers).sum()
        margin = 8 * (sum(model.terms.shape) + 8) * np.finfo(float).eps * magnitude + _TINY
        return cls(
            multipliers=np.array([multipliers]),
            bounds=np.array([bound]),
            margins=np.array([margin]),
            overheads=np.array([entropy(reduced_costs) + 3 * margin]),
            depths=np.zeros(1),
            aims=np.array([parameters.first_depth], np.float64),
            budgets=np.array([parameters.least_budget]),
            cursors=np.zeros((1, len(model.terms)), np.uint8),
        )

    def __len__(self) -> int:
        return len(self.bounds)

    def extend(self, other: "Directions") -> None:
        for field in fields(self):
            rows = np.concatenate([getattr(self, field.name), getattr(other, field.name)])
            setattr(self, field.name, rows)

    def least_effort(self, corner: Floats) -> float:
        """Return the effort of closing a box, in the direction that suits it best."""
        gaps = weighted(self._objective_weights(len(corner)), corner) - self.bounds
        return (gaps + self.overheads).min()

    def _objective_weights(self, objectives: int) -> Floats:
        return np.ascontiguousarray(self.multipliers[:, -objectives:])

    def rows_for(self, model: Model, corners: Floats, parameters: ExactParameters) -> tuple[Integers, Floats]:
        """Return each corner's direction, or CLOSED, and the depth that would close its box."""
        weights = self._objective_weights(corners.shape[1])
        ideal = model.ideal
        closed_sums = self.bounds + self.depths - self.margins
        affordable_sums = self.bounds - self.overheads + affordable_effort(model, parameters)
        rows, sums = _best_rows(corners, weights, closed_sums, affordable_sums, weighted(weights, ideal))
        rows[(corners < ideal).any(axis=1)] = CLOSED
        return rows, sums - self.bounds[rows] + 2 * self.margins[rows]

    def plan_task(self, row: int, needed_depth: float, parameters: ExactParameters) -> Task:
        """Return a direction's next task. One under way starts again if much less depth is now needed."""
        is_under_way = self.cursors[row].any()
        if not is_under_way or needed_depth < parameters.restart_share * self.aims[row]:
            if needed_depth < parameters.most_stretch * self.aims[row]:
                self.aims[row] = needed_depth
            self.cursors[row] = 0
        return Task(
            multipliers=self.multipliers[row],
            depth=float(self.aims[row] + self.margins[row]),
            budget=int(self.budgets[row]),
            cursor=self.cursors[row],
        )

    def advance(self, row: int, outcome: Outcome, parameters: ExactParameters) -> None:
        """Deepen a direction whose task is complete. Else start again with a larger table, or go on."""
        if outcome.cursor is None:
            self._deepen(row, outcome.work, parameters)
        elif self.budgets[row] < parameters.most_budget:
            self.budgets[row] = min(parameters.most_budget, parameters.budget_growth * self.budgets[row])
        else:
            self.cursors[row] = outcome.cursor

    def _deepen(self, row: int, last_work: int, parameters: ExactParameters) -> None:
        self.depths[row] = max(self.depths[row], self.aims[row])
        self.cursors[row] = 0
        growth = parameters.fast_growth if last_work < parameters.least_budget else parameters.growth
        self.aims[row] = max(parameters.first_depth, growth * self.depths[row])
        while self.budgets[row] < min(parameters.most_budget, parameters.budget_headroom * last_work):
            self.budgets[row] *= 2


@kernel
def _best_rows(
    corners: Floats, weights: Floats, closed_sums: Floats, affordable_sums: Floats, ideal_sums: Floats
) -> tuple[Integers, Floats]:
    """Return each corner's direction and its weighted sum. The other arguments have a row for each direction.

    A corner whose sum is at most a closed one gets CLOSED. Otherwise it gets the direction of least effort,
    or if none is affordable, the first that becomes so as the box shrinks towards the ideal point.
    """
    rows = np.empty(len(corners), np.int64)
    sums = np.empty(len(corners))
    for box in range(len(corners)):
        least = np.inf
        for row in range(len(weights)):
            total = dot(corners[box], weights[row])
            if total <= closed_sums[row]:
                rows[box] = CLOSED
                sums[box] = total
                break
            excess = total - affordable_sums[row]
            if excess > 0:
                excess /= max(total - ideal_sums[row], _TINY)
            if excess < least or row == 0:
                least = excess
                rows[box] = row
                sums[box] = total
    return rows, sums
