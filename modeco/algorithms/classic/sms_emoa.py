"""SMS-EMOA, selection by dominated hypervolume (Beume, Naujoks and Emmerich, 2007).

Whole fronts survive while they fit. From the last, the point that adds least to its hypervolume is
dropped, again and again. The contributions are exact, which limits it to six objectives.

The original is steady-state: it breeds one child of random parents and drops one point. Here, as in pymoo,
parents win tournaments on dominance and a generation breeds a child per member, so that workers can share
them. As many points are then dropped, one at a time.
"""

import moocore
import numpy as np
from deap.base import Toolbox

from modeco.algorithms.base import GENETIC_OPERATORS, GeneticAlgorithm
from modeco.core.arrays import Flags, Floats, Integers, scaled
from modeco.core.dominance import gains_and_losses
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.streams import StreamsFor, uniform_rows
from modeco.errors import InputError
from modeco.jit.compiled import helper, kernel
from modeco.operators.mating import batch_of_pairs
from modeco.operators.survival.replacement import pareto

MAX_OBJECTIVES = 6
REFERENCE = 11.0
"""Each coordinate of the reference point, for a front scaled from 0 to 1. So far out, it keeps the ends."""
_SWEPT_OBJECTIVES = 3
_NO_ROW = -1


class SmsEmoa(GeneticAlgorithm):
    name = "sms-emoa"
    summary = "SMS-EMOA, which drops the point that adds least hypervolume; up to six objectives"
    parts = GENETIC_OPERATORS
    optional_parts = ("archive",)

    def min_population(self, problem: Problem, settings: Settings) -> int:
        return 1

    def validate(self, problem: Problem, settings: Settings) -> None:
        objectives = len(problem.objective_names)
        if objectives > MAX_OBJECTIVES:
            raise InputError(
                f"{self.name} takes up to {MAX_OBJECTIVES} objectives, as exact hypervolume contributions "
                f"are too slow for more, but this problem has {objectives}; use nsga3 or moead"
            )

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", binary_tournaments)
        toolbox.register("select", pareto, pruning=by_contribution)


ALGORITHMS = [SmsEmoa()]


def binary_tournaments(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """Choose each parent from two random members: the one that dominates, or else the first."""
    streams = streams_for(len(parents))
    shuffles = uniform_rows(streams, 4).T.argsort(kind="stable")
    one, other = shuffles.reshape(2, 2, -1)  # by side, parent and trial
    gains, loses = gains_and_losses(parents.values[other], parents.values[one])
    firsts, seconds = np.where(gains & ~loses, other, one)
    return batch_of_pairs(parents, firsts, seconds, streams)


def by_contribution(front: Floats, count: int) -> Integers:
    """Return the `count` rows that remain when the least contributor is dropped again and again.

    Dropping a point never lowers another's contribution. So an old contribution is a lower bound, and only
    the least has to be measured again. Of equal contributors the first goes, so a child replaces its twin.
    """
    if len(front) <= count or front.shape[1] == 1:
        return np.arange(len(front))[-count:]
    points = scaled(front)
    if points.shape[1] > _SWEPT_OBJECTIVES:
        return np.flatnonzero(_kept_by_moocore(points, count))
    columns = np.zeros((_SWEPT_OBJECTIVES, len(points)))  # A plane figure becomes a prism.
    columns[: points.shape[1]] = points.T
    return np.flatnonzero(_kept_by_sweeps(columns, count))


def _kept_by_moocore(points: Floats, count: int) -> Flags:
    is_kept = np.ones(len(points), np.bool_)
    bounds = np.zeros(len(points))
    for _ in range(len(points) - count):
        measured = _NO_ROW
        least = int(bounds.argmin())
        while least != measured:
            is_kept[least] = False
            bounds[least] = _added_volume(points[least], points[is_kept])
            is_kept[least] = True
            measured = least
            least = int(bounds.argmin())
        is_kept[least] = False
        bounds[least] = np.inf
    return is_kept


def _added_volume(point: Floats, others: Floats) -> float:
    """Return the volume of the point's box less the part of it that the others dominate."""
    if (others <= point).all(axis=1).any():
        return 0.0
    overlaps = moocore.filter_dominated(np.maximum(others, point))
    return float(np.prod(REFERENCE - point) - moocore.hypervolume(overlaps, ref=REFERENCE))


@kernel
def _kept_by_sweeps(columns: Floats, count: int) -> Flags:
    """`columns` has a row for each of three objectives. A dropped point moves to the reference point."""
    size = columns.shape[1]
    is_kept = np.ones(size, np.bool_)
    bounds = np.zeros(size)
    rivals = np.empty(size, np.int64)
    for row in range(size):
        bounds[row] = contribution(columns, row, rivals)
    for _ in range(size - count):
        measured = _NO_ROW
        least = _least(bounds)
        while least != measured:
            bounds[least] = contribution(columns, least, rivals)
            measured = least
            least = _least(bounds)
        is_kept[least] = False
        bounds[least] = np.inf
        for objective in range(_SWEPT_OBJECTIVES):
            columns[objective, least] = REFERENCE
    return is_kept


@helper
def _least(bounds: Floats) -> int:
    least = 0
    lowest = np.inf
    for row in range(len(bounds)):
        if bounds[row] < lowest:
            least = row
            lowest = bounds[row]
    return least


@helper
def contribution(columns: Floats, row: int, rivals: Integers) -> float:
    """Return the volume that one point alone dominates, in O(n + k * k) time for k rivals.

    It sweeps up the third objective through the point's box, which runs from left to right in the first
    objective, from front to back in the second, and up to its top in the third. `rivals` is scratch space.
    """
    right, back, top = _far_corner(columns, row)
    count = _find_rivals(columns, row, right, back, top, rivals)
    volume = 0.0
    level = columns[2, row]
    while level < top:
        area, above = _slice(columns, row, rivals[:count], right, back, level, top)
        volume += area * (above - level)
        level = above
    return volume


@helper
def _far_corner(columns: Floats, row: int) -> tuple[float, float, float]:
    """Bound what a point alone dominates. Another that is no worse in two objectives cuts off the third."""
    x = columns[0, row]
    y = columns[1, row]
    z = columns[2, row]
    right = back = top = REFERENCE
    for other in range(columns.shape[1]):
        in_x = columns[0, other] <= x
        in_y = columns[1, other] <= y
        in_z = columns[2, other] <= z
        lowers_right = in_y & in_z & (columns[0, other] < right)
        lowers_back = in_x & in_z & (columns[1, other] < back)
        lowers_top = in_x & in_y & (columns[2, other] < top)
        if (lowers_right | lowers_back | lowers_top) and other != row:  # seldom, so the branch is cheap
            if lowers_right:
                right = columns[0, other]
            if lowers_back:
                back = columns[1, other]
            if lowers_top:
                top = columns[2, other]
    return right, back, top


@helper
def _find_rivals(columns: Floats, row: int, right: float, back: float, top: float, rivals: Integers) -> int:
    """List the other points that reach into the box, by their first objective, and return how many."""
    count = 0
    for other in range(columns.shape[1]):
        reaches_in = (columns[0, other] < right) & (columns[1, other] < back) & (columns[2, other] < top)
        if reaches_in and other != row:
            place = count
            while place > 0 and columns[0, rivals[place - 1]] > columns[0, other]:
                rivals[place] = rivals[place - 1]
                place -= 1
            rivals[place] = other
            count += 1
    return count


@helper
def _slice(
    columns: Floats, row: int, rivals: Integers, right: float, back: float, level: float, top: float
) -> tuple[float, float]:
    """Return the area that the point alone dominates at this level, and the level at which that changes."""
    area = 0.0
    left = columns[0, row]
    front = columns[1, row]
    for rival in rivals:
        if columns[2, rival] > level:
            top = min(top, columns[2, rival])
        else:
            edge = max(left, columns[0, rival])
            area += (edge - left) * (back - front)
            left = edge
            back = max(front, min(back, columns[1, rival]))
    return area + (right - left) * (back - front), top
