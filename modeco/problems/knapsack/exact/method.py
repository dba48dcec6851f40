"""The exact method's steps: rounds of enumerations, each in the direction that suits some open boxes."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.dominance import along_front, front_rows, ideal_tree
from modeco.core.exact import ExactMethod, ExactStep, Map, Memory, Status, TrueValues
from modeco.core.population import Population
from modeco.core.portable_math import rounded_power
from modeco.core.rounding import LARGEST_WHOLE_FLOAT
from modeco.problems.additive_costs import whole_costs
from modeco.problems.knapsack.exact.corners import split
from modeco.problems.knapsack.exact.directions import Directions
from modeco.problems.knapsack.exact.enumeration import enumerate_within
from modeco.problems.knapsack.exact.model import Model, divisors_of, reduced
from modeco.problems.knapsack.exact.multipliers import multipliers_for
from modeco.problems.knapsack.items import MAX_ITEMS, totals
from modeco.problems.knapsack.weights import Weights
from modeco.problems.whole_numbers import Sums

_WORK_PER_STEP = 2**25  # after which no round begins. The last may take as much again.
_WORK_PER_TASK = 30_000  # for setting it up
_MOST_TASKS = 128
_MOST_DIRECTIONS = 2048
_MOST_CORNER_CELLS = 2**19
_MOST_POINTS = 250_000
_STEPS_BY_DEFAULT = 60
_FEW_ITEMS, _FEW_CAPACITIES = 50, 3
_SEARCHED_ITEMS, _SEARCHED_GENERATIONS = 2500, (5, 25)  # items x generations of a search that comes first
_MOST_ITEMS = {1: MAX_ITEMS, 2: 5000, 3: 300, 4: 150, 5: 70, 6: 45, 7: 30}  # by objectives
_MOST_ITEMS_OTHERWISE = 22


class ExactKnapsack(ExactMethod):
    first_search = 2

    def __init__(self, costs: Floats, decimals: int | None, weights: Weights) -> None:
        sums = Sums(np.ones(len(costs), np.int64), len(costs))
        whole, self._true_values = whole_costs(costs, decimals, sums, LARGEST_WHOLE_FLOAT, _packed_items)
        self._costs = whole // divisors_of(whole)
        self._decimals = decimals
        self._weights = weights
        self._model, self._numbers = reduced(self._costs, weights.rounded_down, weights.capacities)
        size, objectives = self._model.costs.shape
        capacities = max(1, self._model.terms[:, :-objectives].any(axis=0).sum())
        self.steps = _STEPS_BY_DEFAULT if size <= _most_items(objectives, capacities) else 0
        if not self.steps or (capacities > _FEW_CAPACITIES and size > _FEW_ITEMS):
            # The first steps find little here, so a short run does better to search.
            self.first_step = 1 + int(np.clip(_SEARCHED_ITEMS // size, *_SEARCHED_GENERATIONS))

    @property
    def true_values(self) -> TrueValues | None:
        return self._true_values

    @property
    def continues_earlier_release(self) -> bool:
        return self._true_values is None and self._decimals is not None and self._weights.are_whole

    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        model, numbers = self._model, self._numbers
        proof = _Proof.restored(model, memory) if memory else _Proof.started(model)
        proof.learn(totals(archive.solutions, self._costs).astype(np.float64))
        found = [np.zeros((0, len(numbers)), np.uint8)]
        while len(proof.corners) and proof.work < _WORK_PER_STEP:
            found.append(proof.round(map_tasks))
        solutions = np.zeros((sum(map(len, found)), len(self._costs)), np.uint8)
        solutions[:, numbers] = np.concatenate(found)
        solutions = solutions[front_rows(totals(solutions, self._costs).astype(np.float64))]
        fits = self._weights.fit(solutions)
        doubt = "" if fits.all() else "the weights have too many digits to tell quickly what fits; round them"
        solutions = solutions[fits]
        if not len(proof.corners):
            return ExactStep(solutions, {}, Status.DONE, doubt)
        memory = proof.memory()
        is_full = (
            len(proof.points) > _MOST_POINTS
            or sum(array.nbytes for array in memory.values()) > 8 * limits.MAX_EXACT_CELLS
        )
        return ExactStep(solutions, memory, Status.GIVEN_UP if is_full else Status.RUNNING, doubt)


def _packed_items(solutions: Array) -> Iterator[Integers]:
    return map(np.flatnonzero, solutions)


def _most_items(objectives: int, capacities: int) -> float:
    """Return the size up to which the method usually finishes, or gives a better front than the search.

    The front grows with the objectives. With each capacity, fewer of the enumerated subsets fit.
    """
    hardness = capacities * 2 / 3 if objectives == 1 else capacities + (objectives > 2)
    by_capacities = _FEW_ITEMS + 20_000 / rounded_power(hardness, 3)
    return min(_MOST_ITEMS.get(objectives, _MOST_ITEMS_OTHERWISE), by_capacities)


@dataclass
class _Proof:
    """A working copy of the memory. Every solution is covered by a point, or lies in an open box."""

    model: Model
    directions: Directions
    corners: Floats
    points: Floats
    is_cut_out: Flags
    """Whether a point has been cut out of the boxes. One that has not only makes them larger."""
    work: int = 0

    @classmethod
    def started(cls, model: Model) -> "_Proof":
        worst = model.costs.clip(min=0).sum(axis=0).astype(np.float64)
        multipliers, _, work = multipliers_for(model, worst, np.zeros(model.terms.shape[1]))
        corners = worst[np.newaxis]
        return cls(
            model, Directions.of(model, multipliers), corners, corners[:0], np.zeros(0, np.bool_), work
        )

    @classmethod
    def restored(cls, model: Model, memory: Memory) -> "_Proof":
        directions = Directions(*(memory[field.name].copy() for field in fields(Directions)))
        return cls(model, directions, memory["corners"], memory["points"], memory["is_cut_out"].copy())

    def memory(self) -> Memory:
        return vars(self.directions) | {
            "corners": self.corners,
            "points": self.points,
            "is_cut_out": self.is_cut_out,
        }

    def learn(self, points: Floats) -> Flags:
        """Add points to those that are known, and tell which of them are new to the front."""
        known, both = len(self.points), np.concatenate([self.points, points])
        rows = front_rows(both) if len(points) else np.arange(known)
        self.points, self.is_cut_out = (
            both[rows],
            np.append(self.is_cut_out, np.zeros(len(points), np.bool_))[rows],
        )
        self.work += both.size * min(both.shape[1], 8) ** 2 // 2
        return np.isin(np.arange(known, len(both)), rows)

    def round(self, map_tasks: Map) -> Array:
        """Deepen the directions that have had the least work, and return the new solutions."""
        self._cut_out_points()
        for row, corner, _ in self._next_directions():
            if len(self.directions) < _MOST_DIRECTIONS:
                multipliers, shrunk, work = multipliers_for(
                    self.model, corner, self.directions.multipliers[row]
                )
                self.directions.add_if_better(Directions.of(self.model, multipliers), shrunk)
                self.work += work + _WORK_PER_TASK // 3
        if not (chosen := self._next_directions()):
            return np.zeros((0, len(self.model.terms)), np.uint8)
        front = ideal_tree(self.points[along_front(self.points)])
        tasks = [self.directions.task(row, needed) for row, _, needed in chosen]
        outcomes = list(map_tasks(partial(enumerate_within, self.model, front), tasks))
        for (row, _, _), outcome in zip(chosen, outcomes, strict=True):
            self.directions.advance(row, outcome)
            self.work += outcome.work + _WORK_PER_TASK + outcome.solutions.size // 2
        is_new = self.learn(np.concatenate([outcome.points for outcome in outcomes]))
        return np.concatenate([outcome.solutions for outcome in outcomes])[is_new]

    def _cut_out_points(self) -> None:
        """Points are taken in a scattered order, as there may not be room or time for all."""
        rows = np.flatnonzero(~self.is_cut_out)
        rows = rows[np.argsort(rows * 0.6180339887498949 % 1)]
        most = _MOST_CORNER_CELLS // self.corners.shape[1]
        self.corners, used, work = split(self.corners, self.points[rows], most, _WORK_PER_STEP)
        self.is_cut_out[rows[:used]] = True
        self.work += work

    def _next_directions(self) -> list[tuple[int, Floats, float]]:
        """Drop the closed boxes. Return a round's directions, each with its deepest corner and its depth."""
        owners, depths = self.directions.assign(self.model, self.corners)
        self.work += self.corners.size * (len(self.directions) + 30) // 16
        is_open = owners >= 0
        self.corners, owners, depths = self.corners[is_open], owners[is_open], depths[is_open]
        order = np.argsort(-depths, kind="stable")
        rows, firsts = np.unique(owners[order], return_index=True)
        budgets = self.directions.budgets[rows]
        turns = np.lexsort([self.directions.depths[rows], budgets])[:_MOST_TASKS]
        turns = turns[budgets[turns].cumsum() <= max(_WORK_PER_STEP, 2 * _WORK_PER_STEP - self.work)]
        return [
            (row, self.corners[deepest], depths[deepest])
            for row, deepest in zip(rows[turns].tolist(), order[firsts[turns]], strict=True)
        ]
