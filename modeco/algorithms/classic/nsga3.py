"""NSGA-III, non-dominated sorting with reference directions (Deb and Jain, 2014).

Parents are paired at random. Whole fronts survive while they fit, and the last is cut by niching: each
point belongs to its nearest direction, and the directions with the fewest survivors choose first. There
is one direction per member. Objectives are normalised from the best values so far to the intercepts of
the hyperplane through the extreme points.

The original is generational too. Its SBX has the distribution index 30, where all algorithms here use 20.
"""

import moocore
import numpy as np
from deap.base import Toolbox

from modeco.algorithms.classic.by_directions import ReferenceDirectionAlgorithm
from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.kernel_helpers import copy, dot
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import Population
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.streams import StreamsFor, uniform_rows
from modeco.jit.compiled import helper, kernel
from modeco.operators.mating import batch_of_pairs
from modeco.operators.reference_directions import unit_directions

_OFF_AXIS_WEIGHT = 1e6  # in the achievement scalarising function
_LEAST_PIVOT = 1e-12
# These two are shares of the population's range, so that no objective's unit matters.
_ON_AXIS_TOLERANCE = 1e-3
_LEAST_INTERCEPT = 1e-6


class Nsga3(ReferenceDirectionAlgorithm):
    name = "nsga3"
    summary = "NSGA-III, which spreads the front along reference directions, for many objectives"

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", random_mating)
        toolbox.register("select", select)
        toolbox.register("learn", remember_anchors)


ALGORITHMS = [Nsga3()]


def random_mating(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """Pair two shuffles of the population, so that every member is a parent twice."""
    streams = streams_for(len(parents))
    firsts, seconds = uniform_rows(streams, 2).T.argsort(kind="stable")
    return batch_of_pairs(parents, firsts, seconds, streams)


def select(values: Floats, count: int, *, memory: Floats, streams_for: StreamsFor) -> Integers:
    """Keep the best fronts, and cut the last of them by niching."""
    ranks = moocore.pareto_rank(values)
    last_rank = np.partition(ranks, count - 1)[count - 1]
    sure = np.flatnonzero(ranks < last_rank)
    contested = np.flatnonzero(ranks == last_rank)
    points = normalised(values, ranks == ranks.min(), anchors(memory, values, count))
    directions = unit_directions(values.shape[1], count)
    niches, distances = associated(points[np.concatenate([sure, contested])], directions)
    niche_counts = np.bincount(niches[: len(sure)], minlength=count)
    draws = uniform_rows(streams_for(len(contested)), 2)
    order = niching_order(niches[len(sure) :], distances[len(sure) :], niche_counts, draws)
    return np.concatenate([sure, contested[order[: count - len(sure)]]])


def remember_anchors(feedback: Feedback) -> Floats:
    """Return the ideal point and the extreme points so far, which the population may have lost."""
    values = np.concatenate([feedback.before.values, *feedback.trial_values])
    return anchors(feedback.memory, values, len(feedback.before)).ravel()


def anchors(memory: Floats, values: Floats, count: int) -> Floats:
    """Return a row for the ideal point, and then one for the extreme point on each axis."""
    known = memory.reshape(-1, values.shape[1])
    candidates = np.concatenate([known[1:], values])
    ideal = -_greatest(-np.concatenate([known[:1], values]))
    extremes = extreme_rows(candidates, ideal, _spans(values[:count], ideal))
    return np.concatenate([ideal[np.newaxis], candidates[extremes]])


def normalised(values: Floats, is_on_front: Flags, anchors: Floats) -> Floats:
    """Return the values with the ideal point at 0 and the intercepts at 1.

    An intercept goes no further than the worst value. Where the extreme points span no plane that cuts
    every axis, the front's worst values stand in, and the worst of all where the front has no range.
    """
    ideal = anchors[0]
    spans = _spans(values, ideal)
    reach = intercepts((anchors[1:] - ideal) / spans)
    if not (reach > _LEAST_INTERCEPT).all():
        reach = (_greatest(values[is_on_front]) - ideal) / spans
    reach = np.where(reach > _LEAST_INTERCEPT, np.minimum(reach, 1), 1)
    return (values - ideal) / (spans * reach)


def _spans(values: Floats, ideal: Floats) -> Floats:
    spans = _greatest(values) - ideal
    return np.where(spans > 0, spans, 1)


def niching_order(niches: Integers, distances: Floats, niche_counts: Integers, draws: Floats) -> Integers:
    """Return the candidates in the order in which niching takes them. `draws` has two numbers for each.

    An empty niche takes its nearest candidate first, and otherwise the choice is random. A candidate's
    turn is the size that its niche has by then, so sorting by turns always serves the smallest niche.
    """
    within_niche = draws[:, 0]
    between_niches = draws[:, 1]
    by_distance = np.lexsort((within_niche, distances, niches))
    ordered = niches[by_distance]
    places = np.arange(len(niches)) - np.searchsorted(ordered, ordered)
    turns = niche_counts[ordered] + places
    is_random = turns > 0
    queue = by_distance[np.lexsort((within_niche[by_distance], is_random, ordered))]
    return queue[np.lexsort((between_niches[queue], turns))]


@kernel
def _greatest(values: Floats) -> Floats:
    """Return each column's maximum. NumPy is slow at this on short rows."""
    greatest = np.empty(values.shape[1])
    for objective in range(len(greatest)):
        most = -np.inf
        for row in range(len(values)):
            most = max(most, values[row, objective])
        greatest[objective] = most
    return greatest


@kernel
def extreme_rows(values: Floats, ideal: Floats, spans: Floats) -> Integers:
    """Return for each axis the first row with the least achievement scalarising function."""
    rows = np.zeros(len(ideal), np.int64)
    least = np.empty(len(ideal))
    point = np.empty(len(ideal))
    for row in range(len(values)):
        for axis in range(len(ideal)):
            point[axis] = (values[row, axis] - ideal[axis]) / spans[axis]
        for axis in range(len(ideal)):
            achievement = _achievement(point, axis)
            if row == 0 or achievement < least[axis]:
                rows[axis] = row
                least[axis] = achievement
    return rows


@helper
def _achievement(point: Floats, axis: int) -> float:
    """Return the achievement scalarising function of a point, for the direction of one axis.

    Points that are all but on the axis count as on it, so that the best converged of them wins.
    """
    worst = point[axis]
    for objective in range(len(point)):
        if objective != axis and point[objective] >= _ON_AXIS_TOLERANCE:
            worst = max(worst, _OFF_AXIS_WEIGHT * point[objective])
    return worst


@kernel
def intercepts(extremes: Floats) -> Floats:
    """Return where the hyperplane through these points cuts each axis, or zeros if they span none.

    This is Gauss-Jordan elimination. Unlike LAPACK's, it rounds alike on every machine.
    """
    size = len(extremes)
    system = np.ones((size, size + 1))
    cuts = np.zeros(size)
    for row in range(size):
        copy(extremes[row], system[row])
    for column in range(size):
        _bring_up_pivot(system, column)
        if abs(system[column, column]) < _LEAST_PIVOT:
            return cuts
        _eliminate(system, column)
    for axis in range(size):
        cuts[axis] = system[axis, axis] / system[axis, size]
    return cuts


@helper
def _bring_up_pivot(system: Floats, column: int) -> None:
    pivot = column
    for row in range(column, len(system)):
        if abs(system[row, column]) > abs(system[pivot, column]):
            pivot = row
    for place in range(system.shape[1]):
        system[column, place], system[pivot, place] = system[pivot, place], system[column, place]


@helper
def _eliminate(system: Floats, column: int) -> None:
    for row in range(len(system)):
        factor = 0.0 if row == column else system[row, column] / system[column, column]
        for place in range(column, system.shape[1]):
            system[row, place] -= factor * system[column, place]


@kernel
def associated(points: Floats, directions: Floats) -> tuple[Integers, Floats]:
    """Return the unit vector whose line is nearest to each point, and the squared distance from that line."""
    niches = np.empty(len(points), np.int64)
    squares = np.zeros(len(points))
    for row in range(len(points)):
        niche, length = _longest_projection(points[row], directions)
        niches[row] = niche
        for objective in range(points.shape[1]):
            squares[row] += (points[row, objective] - length * directions[niche, objective]) ** 2
    return niches, squares


@helper
def _longest_projection(point: Floats, directions: Floats) -> tuple[int, float]:
    """Return the direction on which a point's projection is longest, and that length. Its line is nearest."""
    nearest = 0
    longest = 0.0
    for niche in range(len(directions)):
        length = dot(point, directions[niche])
        if length > longest:
            nearest = niche
            longest = length
    return nearest, longest
