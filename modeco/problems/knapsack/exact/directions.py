"""The weighted sums under which solutions are enumerated, and how far each has come."""

from dataclasses import dataclass, fields

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.kernel_helpers import dot, weighted
from modeco.jit.compiled import kernel
from modeco.problems.knapsack.exact.enumeration import Outcome, Task
from modeco.problems.knapsack.exact.model import Model
from modeco.problems.knapsack.exact.multipliers import affordable_effort, entropy

_LEAST_BUDGET, _MOST_BUDGET = 2**15, 2**24
_FIRST_DEPTH, _GROWTH, _FAST_GROWTH = 3.0, 1.2, 1.5
_LEAST_SAVING = 1.0  # of effort, which is a logarithm, for which a direction is added


@dataclass
class Directions:
    """Each field has a row for each direction. A corner's gap is its weighted sum less the bound."""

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
    cursors: Array

    @classmethod
    def of(cls, model: Model, multipliers: Floats) -> "Directions":
        """Return one direction, at its start."""
        reduced_costs, prices = weighted(model.terms, multipliers), multipliers[: len(model.capacities)]
        magnitude = ((np.abs(model.terms).sum(axis=0) + 1) * multipliers).sum()
        margin = 8 * (sum(model.terms.shape) + 8) * np.finfo(float).eps * magnitude + 1e-9
        bound = reduced_costs.clip(max=0).sum() - (prices * model.capacities).sum()
        cursor = np.zeros(len(model.terms), np.uint8)
        overhead = entropy(reduced_costs) + 3 * margin
        row = multipliers, bound, margin, overhead, 0.0, _FIRST_DEPTH, _LEAST_BUDGET, cursor
        return cls(*(np.array([value]) for value in row))

    def __len__(self) -> int:
        return len(self.bounds)

    def slopes(self, objectives: int) -> Floats:
        return np.ascontiguousarray(self.multipliers[:, -objectives:])

    def add_if_better(self, other: "Directions", corner: Floats) -> None:
        if other._efforts(corner)[0] < self._efforts(corner).min() - _LEAST_SAVING:
            for field in fields(self):
                setattr(
                    self, field.name, np.concatenate([getattr(each, field.name) for each in (self, other)])
                )

    def _efforts(self, corner: Floats) -> Floats:
        return weighted(self.slopes(len(corner)), corner) - self.bounds + self.overheads

    def assign(self, model: Model, corners: Floats) -> tuple[Integers, Floats]:
        """Return each corner's direction, or -1 if its box is closed, and the depth that would close it."""
        slopes, ideal = self.slopes(corners.shape[1]), model.ideal
        reaches = self.bounds + self.depths - self.margins
        affordable = self.bounds - self.overheads + affordable_effort(model)
        owners, sums = _owners(corners, slopes, reaches, affordable, weighted(slopes, ideal))
        owners[(corners < ideal).any(axis=1)] = -1
        return owners, sums - self.bounds[owners] + 2 * self.margins[owners]

    def task(self, row: int, needed: float) -> Task:
        """Return a direction's next task. One under way starts again if much less depth is now needed."""
        if not self.cursors[row].any() or needed < 0.85 * self.aims[row]:
            self.aims[row] = needed if needed < 1.05 * self.aims[row] else self.aims[row]
            self.cursors[row] = 0
        depth = float(self.aims[row] + self.margins[row])
        return Task(self.multipliers[row], depth, int(self.budgets[row]), self.cursors[row])

    def advance(self, row: int, outcome: Outcome) -> None:
        """Deepen a direction whose task is complete. Else start again with a larger table, or go on."""
        budget = self.budgets[row]
        if outcome.cursor is None:
            self.depths[row], self.cursors[row] = max(self.depths[row], self.aims[row]), 0
            growth = _FAST_GROWTH if outcome.work < _LEAST_BUDGET else _GROWTH
            self.aims[row] = max(_FIRST_DEPTH, growth * self.depths[row])
            while self.budgets[row] < min(_MOST_BUDGET, 3 * outcome.work):
                self.budgets[row] *= 2
        elif budget < _MOST_BUDGET:
            self.budgets[row] = min(_MOST_BUDGET, 4 * budget)
        else:
            self.cursors[row] = outcome.cursor


@kernel
def _owners(
    corners: Floats, slopes: Floats, reaches: Floats, affordable: Floats, ideals: Floats
) -> tuple[Integers, Floats]:
    """Return each corner's direction and its weighted sum. The last three arguments are weighted sums too.

    A corner within some direction's reach gets -1. Otherwise it gets the direction of least effort, or if
    none is affordable, the first that becomes so as the box shrinks towards the ideal point.
    """
    owners, sums = np.empty(len(corners), np.int64), np.empty(len(corners))
    for row in range(len(corners)):
        least = np.inf
        for direction in range(len(slopes)):
            total = dot(corners[row], slopes[direction])
            if total <= reaches[direction]:
                owners[row], sums[row] = -1, total
                break
            excess = total - affordable[direction]
            excess /= max(total - ideals[direction], 1e-9) if excess > 0 else 1.0
            if excess < least or direction == 0:
                least, owners[row], sums[row] = excess, direction, total
    return owners, sums
