"""Planning a round of local search: where on the front to work, with which donors and under which weights."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.dominance import along_front
from modeco.core.mating_batch import LocalSearchPlan, MatingBatch
from modeco.core.population import Population
from modeco.core.streams import uniforms
from modeco.operators.budgets import descent_budget, descent_turns, exploration_budget, round_budget
from modeco.operators.directions import facing, least_sums, weights_for
from modeco.operators.donors import distinct_donors

_RECENT_ROUNDS = 5
_ROAMING_ODDS = 0.3
# Distances along the front, as shares of it.
_AIMED_REACH, _ROAMING_REACH, _WEIGHT_DRIFT = 0.003, 0.5, 0.05
_WINDOW = 4  # points on either side
_LOWEST_CEILING, _HIGHEST_CEILING = 1.5, 3.5  # in heights of the front's steps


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
    parents: Population, generation: int, streams_for: Callable[[int], Streams], *, population: int
) -> MatingBatch:
    """For several objectives: descend from some mutants, and explore around the least visited points.

    Descents take turns over the directions. A turn is aimed at its direction's best point for as long as
    such points are being improved. Else it roams to any point, or is left to exploration.
    """
    size = parents.solutions.shape[1]
    descent, exploration = descent_budget(size), exploration_budget(size)
    turns = descent_turns(generation, size, parents.values.shape[1], population)
    front = _Front(parents, directions=turns[-1] + 1)
    explorations = population * round_budget(generation, size) // exploration
    streams = streams_for(len(turns) + explorations + 1)

    draws = streams[: len(turns)]
    progress = (parents.born[front.rows[front.owners]] >= generation - _RECENT_ROUNDS).mean()
    is_aimed = (uniforms(draws) < progress) | (turns < len(front.weights))
    is_roaming = ~is_aimed & (uniforms(draws) < _ROAMING_ODDS)
    aimed = turns[is_aimed] % len(front.weights)
    roaming = (uniforms(draws)[is_roaming] * len(parents)).astype(np.int64)
    explorations -= (len(aimed) + len(roaming)) * (descent + exploration) // exploration
    explored = _least_visited(parents.visits[front.rows], max(1, explorations), generation)

    places = np.concatenate([front.owners[aimed], roaming, explored])
    reach = np.repeat([_AIMED_REACH, _ROAMING_REACH, 0], [len(aimed), len(roaming), len(explored)])
    streams, targets = streams[: len(places)], front.rows[places]
    donors = front.rows[_donors(front, places, reach, streams)]
    weights, ceilings = _weights_and_ceilings(front, places, aimed, parents.visits[targets] > 0, streams)
    budgets = np.where(reach > 0, descent, 0), np.full(len(places), exploration)
    parameters = parents.scale_factor[targets], parents.crossover_rate[targets]
    return MatingBatch(
        parents,
        targets,
        donors,
        *parameters,
        streams,
        LocalSearchPlan(weights, *budgets, ceilings, front.values),
    )


class _Front:
    """The parents in their order along the front. A place is a position in that order."""

    def __init__(self, parents: Population, directions: int) -> None:
        self.rows = along_front(parents.values)
        self.values = parents.values[self.rows]
        self.weights = weights_for(self.values)[:directions]
        self._least, self.owners = least_sums(self.values, self.weights)

    def slopes(self, places: Integers) -> Floats:
        """Return the weights under which these points come nearest to being the best."""
        return self.weights[facing(self.values[places], self.weights, self._least)]

    def near(self, places: Integers, distances: Floats, streams: Streams) -> Integers:
        shifts = np.round((uniforms(streams) - uniforms(streams)) * distances).astype(np.int64)
        return (places + shifts).clip(0, len(self.rows) - 1)

    def step_heights(self, places: Integers) -> Floats:
        """Return how far the corners between nearby points rise above each. New points lie below them."""
        window = (places[:, np.newaxis] + np.arange(-_WINDOW, _WINDOW + 1)).clip(0, len(self.rows) - 1)
        corners = np.maximum(self.values[window[:, 1:]], self.values[window[:, :-1]])
        rises = (corners - self.values[places, np.newaxis]) * self.slopes(places)[:, np.newaxis]
        return rises.sum(axis=2).max(axis=1)


def _least_visited(visits: Integers, count: int, generation: int) -> Integers:
    """Multiples of the golden ratio spread the ties evenly over the front."""
    ties = (np.arange(len(visits)) + generation) * 0.6180339887498949 % 1
    return np.sort(np.argsort(visits + ties, kind="stable")[:count])


def _donors(front: _Front, places: Integers, reach: Floats, streams: Streams) -> Integers:
    """The base is the target. The others come from any scale of distance within reach."""
    distances = (reach > 0) * (2 + reach * len(front.rows)) ** uniforms(streams)
    return np.column_stack(
        [places, front.near(places, distances, streams), front.near(places, distances, streams)]
    )


def _weights_and_ceilings(
    front: _Front, places: Integers, aimed: Integers, is_revisit: Flags, streams: Streams
) -> tuple[Floats, Floats]:
    """A later visit takes the slope from some way off, since a long move looks best from its midpoint."""
    weights = front.slopes(front.near(places, is_revisit * _WEIGHT_DRIFT * len(front.rows), streams))
    weights[: len(aimed)] = front.weights[aimed]
    multiples = _LOWEST_CEILING + (_HIGHEST_CEILING - _LOWEST_CEILING) * uniforms(streams)
    return weights, (front.values[places] * weights).sum(axis=1) + multiples * front.step_heights(places)
