"""Planning a round of local search: the starting points on the front, their donors and their weights.

docs/methods/local-search.md describes descents and explorations.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.dominance import along_front
from modeco.core.islands import Surroundings
from modeco.core.mating_batch import LocalSearchPlan, MatingBatch
from modeco.core.population import Population
from modeco.core.portable_math import powers
from modeco.core.streams import uniforms
from modeco.operators.budgets import descent_budget, descent_indices, exploration_budget, round_budget
from modeco.operators.directions import closest_directions, lowest_sums, weights_for
from modeco.operators.donors import distinct_donors

_RECENT_ROUNDS = 5
_RANDOM_START_PROBABILITY = 0.3
# Distances along the front, as fractions of its points: to a descent's donors, and to a revisit's slope.
_BEST_START_REACH, _RANDOM_START_REACH, _WEIGHT_DRIFT = 0.003, 0.5, 0.05
_WINDOW = 4  # points on either side
_LOWEST_CEILING, _HIGHEST_CEILING = 1.5, 3.5  # in multiples of `Front.step_heights`


def whole_population(
    parents: Population, generation: int, streams_for: Callable[[int], Streams]
) -> MatingBatch:
    """For one objective: make every parent a target as DE does, and descend from each trial."""
    count, budget = len(parents), round_budget(generation, parents.solutions.shape[1])
    plan = LocalSearchPlan(
        np.ones((count, 1)), np.full(count, budget), np.zeros(count, int), np.zeros(count), parents.values[:0]
    )
    return replace(distinct_donors(parents, generation, streams_for), plan=plan)


def along_the_front(
    parents: Population,
    generation: int,
    streams_for: Callable[[int], Streams],
    *,
    population: int,
    surroundings: Surroundings | None = None,
) -> MatingBatch:
    """For several objectives: plan weighted-sum descents, and explorations of the least visited points."""
    size = parents.solutions.shape[1]
    descent, exploration = descent_budget(size), exploration_budget(size)
    indices = descent_indices(generation, size, parents.values.shape[1], population)
    explorations = population * round_budget(generation, size) // exploration
    streams = streams_for(len(indices) + explorations + 1)
    front, weight_rows, starts, _ = planned_descents(
        parents, generation, indices, surroundings, _RANDOM_START_PROBABILITY, streams[: len(indices)]
    )
    explorations -= len(starts) * (descent + exploration) // exploration
    explored = np.sort(by_fewest_visits(parents.visits[front.rows], generation)[: max(1, explorations)])

    positions = np.concatenate([starts, explored])
    reach = np.repeat(
        [_BEST_START_REACH, _RANDOM_START_REACH, 0],
        [len(weight_rows), len(starts) - len(weight_rows), len(explored)],
    )
    streams, targets = streams[: len(positions)], front.rows[positions]
    donors = front.rows[nearby_donors(front, positions, reach, streams)]
    weights, ceilings = weights_and_ceilings(
        front, positions, weight_rows, parents.visits[targets] > 0, streams
    )
    budgets = np.where(reach > 0, descent, 0), np.full(len(positions), exploration)
    parameters = parents.scale_factor[targets], parents.crossover_rate[targets]
    return MatingBatch(
        parents,
        targets,
        donors,
        *parameters,
        streams,
        LocalSearchPlan(weights, *budgets, ceilings, front.known),
    )


class Front:
    """The parents sorted along the front. A position is an index into that order.

    `others` are the points of other islands, which count wherever the shape of the whole front matters.
    """

    def __init__(self, parents: Population, others: Floats, directions: int) -> None:
        self.rows = along_front(parents.values)
        self.values = parents.values[self.rows]
        known = np.concatenate([self.values, others])
        self.known = known[along_front(known)] if len(others) else self.values
        self.weights = weights_for(known)[:directions]
        least, self.best_positions = lowest_sums(self.values, self.weights)
        self._least = np.minimum(least, lowest_sums(others, self.weights)[0])
        self._has_best = least == self._least

    def own_directions(self) -> Integers:
        """Return the weight vectors under which a parent is the best point, or else the parents' slopes."""
        if self._has_best.any():
            return np.flatnonzero(self._has_best)
        return np.unique(closest_directions(self.values, self.weights, self._least))

    def slopes(self, positions: Integers) -> Floats:
        """Return for each point the weight vector under which it is closest to being the best."""
        return self.weights[closest_directions(self.values[positions], self.weights, self._least)]

    def near(self, positions: Integers, distances: Floats, streams: Streams) -> Integers:
        """Return a random position within the given distance of each one, favouring small shifts."""
        shifts = np.round((uniforms(streams) - uniforms(streams)) * distances).astype(np.int64)
        return (positions + shifts).clip(0, len(self.rows) - 1)

    def step_heights(self, positions: Integers) -> Floats:
        """Return how far the weighted sum of the highest nearby local nadir point exceeds each point's own.

        A local nadir point is the corner between two consecutive points. New points lie below such corners.
        """
        window = (positions[:, np.newaxis] + np.arange(-_WINDOW, _WINDOW + 1)).clip(0, len(self.rows) - 1)
        corners = np.maximum(self.values[window[:, 1:]], self.values[window[:, :-1]])
        rises = (corners - self.values[positions, np.newaxis]) * self.slopes(positions)[:, np.newaxis]
        return rises.sum(axis=2).max(axis=1)


class Descents(NamedTuple):
    front: Front
    weight_rows: Integers
    """The weight vectors of the first descents, which start from the best points."""
    starts: Integers
    """The positions that all descents start from."""
    progress: float
    """The share of the weight vectors whose best point is recent."""


def planned_descents(
    parents: Population,
    generation: int,
    indices: Integers,
    surroundings: Surroundings | None,
    random_start_probability: float,
    streams: Streams,
) -> Descents:
    """Choose where the descents with these indices start, and which of them are dropped.

    Each descent uses the next weight vector, and starts from the point with the lowest weighted sum. As those
    best points stop improving, a growing share of descents start from a random point instead, or give their
    budget to explorations. An island takes only the weight vectors that aim at its own part of the front.
    """
    island = surroundings or Surroundings(0, 1, len(parents), parents.values[:0])
    in_run = indices * island.islands + island.number  # Islands number their descents in turn.
    front = Front(parents, island.others, directions=(indices[-1] + 1) * island.islands)
    if surroundings is None or generation == 1:  # A front of random solutions says nothing of directions.
        aims: Integers = np.arange(len(front.weights))
        directions = in_run % len(aims)
    else:
        aims = front.own_directions()
        directions = aims[(indices + island.number) % len(aims)]
    progress = (parents.born[front.rows[front.best_positions[aims]]] >= generation - _RECENT_ROUNDS).mean()
    starts_at_best = (uniforms(streams) < progress) | (in_run < len(front.weights))
    starts_at_random = ~starts_at_best & (uniforms(streams) < random_start_probability)
    weight_rows = directions[starts_at_best]
    random_starts = (uniforms(streams)[starts_at_random] * len(parents)).astype(np.int64)
    return Descents(
        front, weight_rows, np.concatenate([front.best_positions[weight_rows], random_starts]), progress
    )


def by_fewest_visits(visits: Integers, generation: int) -> Integers:
    """Order the positions by their visits. A golden-ratio sequence spreads ties over the front."""
    ties = (np.arange(len(visits)) + generation) * 0.6180339887498949 % 1
    return np.argsort(visits + ties, kind="stable")


def nearby_donors(front: Front, positions: Integers, reach: Floats, streams: Streams) -> Integers:
    """Use each target as its own base, with two more donors at a log-uniform distance within `reach`."""
    distances = (reach > 0) * powers(2 + reach * len(front.rows), uniforms(streams))
    return np.column_stack(
        [positions, front.near(positions, distances, streams), front.near(positions, distances, streams)]
    )


def weights_and_ceilings(
    front: Front, positions: Integers, weight_rows: Integers, is_revisit: Flags, streams: Streams
) -> tuple[Floats, Floats]:
    """Return each search's weights, and the weighted sum above which it ignores neighbours.

    The first searches use the weight vectors that `weight_rows` gives, and the others the front's slope. A
    revisit takes the slope at some distance, since a long move looks best under the slope at its midpoint.
    """
    weights = front.slopes(front.near(positions, is_revisit * _WEIGHT_DRIFT * len(front.rows), streams))
    weights[: len(weight_rows)] = front.weights[weight_rows]
    multiples = _LOWEST_CEILING + (_HIGHEST_CEILING - _LOWEST_CEILING) * uniforms(streams)
    sums = (front.values[positions] * weights).sum(axis=1)
    return weights, sums + multiples * front.step_heights(positions)
