"""MOEA/D, the multi-objective evolutionary algorithm based on decomposition (Zhang and Li, 2007).

Member i is the best solution so far to subproblem i, which minimises a scalar function of the objectives
under weight vector i: Tchebycheff's up to two objectives, and penalty-based boundary intersection (PBI)
above. Each objective is normalised from the best value so far to the worst in the population. With many
objectives a range can then shrink for good, and part of the front is lost.

The original is steady-state: a child can be a parent of the very next one. Here each subproblem has one
child per generation, all bred from the same population so that workers can share them. The children then
replace their neighbours one after another, in random order. Each replaces at most two (Li and Zhang, 2009),
as in jMetalPy. pymoo sets no limit, but with normalisation that lets one end of the front take over.
"""

from functools import lru_cache

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.classic.by_directions import ReferenceDirectionAlgorithm
from modeco.algorithms.classic.parameters import MoeadParameters
from modeco.core.arrays import Floats, Integers
from modeco.core.kernel_helpers import dot
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import Population
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.streams import StreamsFor, uniform_rows, uniforms
from modeco.jit.compiled import helper, kernel
from modeco.operators.mating import batch_of_pairs
from modeco.operators.reference_directions import reference_directions, unit_directions
from modeco.operators.survival.pruning import nearest_neighbours

_DEFAULTS = MoeadParameters()
_MOST_TCHEBYCHEFF_OBJECTIVES = 2


class Moead(ReferenceDirectionAlgorithm):
    name = "moead"
    summary = "MOEA/D, which solves a scalar subproblem for each weight vector"

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("pair", neighbourhood_mating)
        toolbox.register("select", select)
        toolbox.register("learn", remember_ideal)


ALGORITHMS = [Moead()]


@lru_cache(8)
def neighbourhoods(objectives: int, count: int, size: int) -> Integers:
    """Return a row of at most `size` for each subproblem: itself, and those with the nearest weights."""
    own = np.arange(count)[:, np.newaxis]
    if count == 1:
        return own
    # With one objective all weights are equal, and the subproblems lie in a row.
    places = reference_directions(objectives, count).copy() if objectives > 1 else own.astype(np.float64)
    others, _ = nearest_neighbours(places, min(size, count) - 1)
    return np.hstack([own, others])


def neighbourhood_mating(
    parents: Population, generation: int, streams_for: StreamsFor, parameters: MoeadParameters = _DEFAULTS
) -> MatingBatch:
    """Draw two different parents for each subproblem: from its neighbours, or now and then from all."""
    count, objectives = parents.values.shape
    streams = streams_for(count)
    neighbours = neighbourhoods(objectives, count, parameters.neighbours)
    scope_draws, first_draws, second_draws = uniform_rows(streams, 3).T
    is_local = scope_draws < parameters.neighbour_mating
    choices = np.full(count, count)
    choices[is_local] = neighbours.shape[1]
    first = (first_draws * choices).astype(np.int64)
    offset = 1 + (second_draws * (choices - 1)).astype(np.int64)
    drawn = np.array([first, (first + offset) % choices])
    drawn_neighbours = neighbours[np.arange(count), np.where(is_local, drawn, 0)]
    firsts, seconds = np.where(is_local, drawn_neighbours, drawn)
    return batch_of_pairs(parents, firsts, seconds, streams)


def select(
    values: Floats,
    count: int,
    *,
    memory: Floats,
    streams_for: StreamsFor,
    parameters: MoeadParameters = _DEFAULTS,
) -> Integers:
    """Let child i replace neighbours of subproblem i that it beats on their own subproblems."""
    objectives = values.shape[1]
    if objectives <= _MOST_TCHEBYCHEFF_OBJECTIVES:
        weights = reference_directions(objectives, count)
    else:
        weights = unit_directions(objectives, count)
    streams = streams_for(count)
    neighbours = neighbourhoods(objectives, count, parameters.neighbours)
    shuffles = uniform_rows(streams, neighbours.shape[1]).argsort(kind="stable")
    order = uniforms(streams).argsort(kind="stable")
    return final_holders(
        _normalised(values, count, _ideal(memory, values)),
        weights,
        np.take_along_axis(neighbours, shuffles, axis=1),
        order,
        parameters.most_replaced,
        parameters.utopian_margin,
        parameters.pbi_penalty,
    )


def _normalised(values: Floats, count: int, ideal: Floats) -> Floats:
    """Scale each objective from the ideal point to the worst parent, or failing a range the worst child."""
    spans = values[:count].max(axis=0) - ideal
    spans = np.where(spans > 0, spans, values.max(axis=0) - ideal)
    return (values - ideal) / np.where(spans > 0, spans, 1)


def remember_ideal(feedback: Feedback) -> Floats:
    """Return the best value so far of each objective, which the population may have lost."""
    return _ideal(feedback.memory, np.concatenate([feedback.before.values, *feedback.trial_values]))


def _ideal(memory: Floats, values: Floats) -> Floats:
    return np.minimum(memory, values.min(axis=0)) if len(memory) else values.min(axis=0)


@kernel
def final_holders(
    points: Floats,
    weights: Floats,
    neighbours: Integers,
    order: Integers,
    most_replaced: int,
    margin: float,
    penalty: float,
) -> Integers:
    """Return the row that each subproblem holds once the children have had their turns in this order."""
    count = len(weights)
    holders = np.empty(count, np.int64)
    costs = np.empty(count)
    for subproblem in range(count):
        holders[subproblem] = subproblem
        costs[subproblem] = _cost(points[subproblem], weights[subproblem], margin, penalty)
    for child in order:
        wins = 0
        for subproblem in neighbours[child]:
            cost = _cost(points[count + child], weights[subproblem], margin, penalty)
            if cost < costs[subproblem]:
                holders[subproblem] = count + child
                costs[subproblem] = cost
                wins += 1
                if wins == most_replaced:
                    break
    return holders


@helper
def _cost(point: Floats, weights: Floats, margin: float, penalty: float) -> float:
    if len(point) <= _MOST_TCHEBYCHEFF_OBJECTIVES:
        return _tchebycheff(point, weights, margin)
    return _boundary_intersection(point, weights, penalty)


@helper
def _tchebycheff(point: Floats, weights: Floats, margin: float) -> float:
    worst = 0.0
    for objective in range(len(point)):
        worst = max(worst, weights[objective] * (point[objective] + margin))
    return worst


@helper
def _boundary_intersection(point: Floats, direction: Floats, penalty: float) -> float:
    """Return the distance along a unit vector plus a penalty on the distance from its line."""
    along = dot(point, direction)
    square = 0.0
    for objective in range(len(point)):
        square += (point[objective] - along * direction[objective]) ** 2
    return along + penalty * np.sqrt(square)
