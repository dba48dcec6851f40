"""The state of a proof, and its rounds of enumerations, each in the direction that suits some open boxes."""

from dataclasses import dataclass, fields
from functools import partial
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats
from modeco.core.dominance import along_front, front_rows, ideal_tree
from modeco.core.exact import Map, Memory
from modeco.problems.knapsack.exact.corners import cut_out
from modeco.problems.knapsack.exact.directions import CLOSED, Directions
from modeco.problems.knapsack.exact.enumeration import enumerate_within
from modeco.problems.knapsack.exact.model import Model
from modeco.problems.knapsack.exact.multipliers import multipliers_for
from modeco.problems.knapsack.exact.parameters import ExactParameters

_WORK_PER_TASK = 30_000  # for setting it up
_WORK_PER_NEW_DIRECTION = 10_000  # besides that of choosing its multipliers
_GOLDEN_RATIO = 0.6180339887498949  # whose multiples scatter evenly, modulo 1


class _Turn(NamedTuple):
    """A direction that has its turn in a round."""

    row: int
    deepest_corner: Floats
    needed_depth: float
    """The depth that would close that corner's box."""


@dataclass(kw_only=True)
class Proof:
    """A working copy of the method's memory. Every solution is covered by a point, or lies in an open box."""

    model: Model
    parameters: ExactParameters
    directions: Directions
    corners: Floats
    """Those of the open boxes."""
    points: Floats
    is_cut_out: Flags
    """Whether a point has been cut out of the boxes. One that has not only makes them larger."""
    work: int = 0
    """In the current step."""

    @classmethod
    def started(cls, model: Model, parameters: ExactParameters) -> "Proof":
        """Return a proof with no points, and one box that holds every solution."""
        corner = model.worst
        multipliers, _, work = multipliers_for(model, corner, np.zeros(model.terms.shape[1]), parameters)
        return cls(
            model=model,
            parameters=parameters,
            directions=Directions.single(model, multipliers, parameters),
            corners=corner[np.newaxis],
            points=np.zeros((0, len(corner))),
            is_cut_out=np.zeros(0, np.bool_),
            work=work,
        )

    @classmethod
    def restored(cls, model: Model, parameters: ExactParameters, memory: Memory) -> "Proof":
        return cls(
            model=model,
            parameters=parameters,
            directions=Directions(**{field.name: memory[field.name].copy() for field in fields(Directions)}),
            corners=memory["corners"],
            points=memory["points"],
            is_cut_out=memory["is_cut_out"].copy(),
        )

    def memory(self) -> Memory:
        return vars(self.directions) | {
            "corners": self.corners,
            "points": self.points,
            "is_cut_out": self.is_cut_out,
        }

    @property
    def is_complete(self) -> bool:
        return len(self.corners) == 0

    def add_points(self, points: Floats) -> Flags:
        """Add points to those that are known, and tell which of them are new to the front."""
        known = len(self.points)
        merged = np.concatenate([self.points, points])
        kept = front_rows(merged) if len(points) else np.arange(known)
        self.points = merged[kept]
        self.is_cut_out = np.append(self.is_cut_out, np.zeros(len(points), np.bool_))[kept]
        self.work += merged.size * min(merged.shape[1], 8) ** 2 // 2
        return np.isin(np.arange(known, len(merged)), kept)

    def run_round(self, map_tasks: Map) -> Array:
        """Deepen the directions that have had the least work, and return the new solutions."""
        self._cut_out_points()
        for turn in self._plan_turns():
            self._try_new_direction(turn)
        turns = self._plan_turns()
        if not turns:
            return np.zeros((0, len(self.model.terms)), np.uint8)

        front = ideal_tree(self.points[along_front(self.points)])
        run_task = partial(enumerate_within, self.model, front, self.parameters.most_found)
        tasks = [self.directions.plan_task(turn.row, turn.needed_depth, self.parameters) for turn in turns]
        outcomes = list(map_tasks(run_task, tasks))
        for turn, outcome in zip(turns, outcomes, strict=True):
            self.directions.advance(turn.row, outcome, self.parameters)
            self.work += outcome.work + _WORK_PER_TASK + outcome.solutions.size // 2
        is_new = self.add_points(np.concatenate([outcome.points for outcome in outcomes]))
        return np.concatenate([outcome.solutions for outcome in outcomes])[is_new]

    def _cut_out_points(self) -> None:
        """Cut the new points out of the boxes, in a scattered order, as room or time may not last for all."""
        rows = np.flatnonzero(~self.is_cut_out)
        rows = rows[np.argsort(rows * _GOLDEN_RATIO % 1)]
        most_corners = max(len(self.corners), self.parameters.most_corner_cells // self.corners.shape[1])
        budget = self.parameters.work_per_step
        self.corners, used, work = cut_out(self.corners, self.points[rows], most_corners, budget)
        self.is_cut_out[rows[:used]] = True
        self.work += work

    def _try_new_direction(self, turn: _Turn) -> None:
        """Find the best direction for a turn's deepest box, and add it if it saves enough effort."""
        parameters = self.parameters
        if len(self.directions) >= parameters.most_directions:
            return
        start = self.directions.multipliers[turn.row]
        multipliers, corner, work = multipliers_for(self.model, turn.deepest_corner, start, parameters)
        self.work += work + _WORK_PER_NEW_DIRECTION
        new = Directions.single(self.model, multipliers, parameters)
        if new.least_effort(corner) < self.directions.least_effort(corner) - parameters.least_saving:
            self.directions.extend(new)

    def _plan_turns(self) -> list[_Turn]:
        """Drop the closed boxes, and choose as many of the others' directions as a round has room for."""
        box_rows, depths = self.directions.rows_for(self.model, self.corners, self.parameters)
        self.work += self.corners.size * (len(self.directions) + 30) // 16
        is_open = box_rows != CLOSED
        self.corners = self.corners[is_open]
        box_rows = box_rows[is_open]
        depths = depths[is_open]

        deepest_first = np.argsort(-depths, kind="stable")
        rows, first_places = np.unique(box_rows[deepest_first], return_index=True)
        deepest_boxes = deepest_first[first_places]

        budgets = self.directions.budgets[rows]
        chosen = np.lexsort([self.directions.depths[rows], budgets])[: self.parameters.most_tasks]
        work_per_step = self.parameters.work_per_step
        work_left = max(work_per_step, 2 * work_per_step - self.work)
        chosen = chosen[budgets[chosen].cumsum() <= work_left]
        return [
            _Turn(row, self.corners[box], depths[box])
            for row, box in zip(rows[chosen].tolist(), deepest_boxes[chosen], strict=True)
        ]
