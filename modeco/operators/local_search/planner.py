"""Planning a round of local search: the starting points on the front, their donors and their weights.

docs/methods/local-search.md describes descents and explorations.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.dominance import along_front, ideal_tree
from modeco.core.islands import IslandContext
from modeco.core.mating_batch import MatingBatch, SearchPlan
from modeco.core.planner import Planner
from modeco.core.population import Population
from modeco.core.portable_math import powers
from modeco.core.state import State
from modeco.core.streams import StreamsFor, streams_at, uniforms
from modeco.operators.directions import closest_directions, lowest_sums, weights_for
from modeco.operators.donors import distinct_donors
from modeco.operators.local_search.budgets import (
    descent_budget,
    descent_indices,
    exploration_budget,
    round_budget,
)
from modeco.operators.stopping import stalled

_RECENT_ROUNDS = 5
_RANDOM_START_PROBABILITY = 0.3
# Distances along the front, as fractions of its points: to a descent's donors, and to a revisit's slope.
_BEST_START_REACH, _RANDOM_START_REACH, _WEIGHT_DRIFT = 0.003, 0.5, 0.05
_WINDOW = 4  # points on either side
_LOWEST_CEILING, _HIGHEST_CEILING = 1.5, 3.5  # in multiples of `Front.step_heights`


@dataclass(frozen=True, kw_only=True)
class LocalSearchPlan(SearchPlan):
    """A descent on a weighted sum for each trial, and then an exploration of its neighbours."""

    weights: Floats
    descent_steps: Integers
    exploration_steps: Integers
    ceilings: Floats
    """The weighted sum above which neighbours are unlikely to be new."""

    @property
    def budgets(self) -> Integers:
        return self.descent_steps + self.exploration_steps


class Searchable(Protocol):
    """What `ParetoPlanner` calls of a `LocalSearchProblem`."""

    objective_names: tuple[str, ...]

    def random_solutions(self, streams: Streams) -> Array: ...

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array: ...

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array: ...


class ParetoPlanner(Planner):
    """Weighted-sum descents and Pareto local search, on a problem's `descend` and `neighbours`."""

    def __init__(self, problem: Searchable) -> None:
        self._problem = problem

    def plan_population(self, parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
        return whole_population(parents, generation, streams_for)

    def plan_front(
        self,
        parents: Population,
        generation: int,
        streams_for: StreamsFor,
        *,
        population: int,
        island: IslandContext | None = None,
    ) -> MatingBatch:
        return along_the_front(parents, generation, streams_for, population=population, context=island)

    def improve(self, trials: Array, batch: MatingBatch) -> Sequence[Array]:
        return local_search(trials, batch, problem=self._problem)

    def has_converged(self, state: State) -> bool:
        return stalled(state)

    def warm_up(self) -> None:
        stream = streams_at(0, 0, 0, 1)
        weights = np.ones(len(self._problem.objective_names))
        solution = self._problem.descend(self._problem.random_solutions(stream)[0], weights, 1, stream)
        self._problem.neighbours(solution, weights, 0.0, ideal_tree(weights[np.newaxis]), 1, stream)


def whole_population(
    parents: Population, generation: int, streams_for: Callable[[int], Streams]
) -> MatingBatch:
    """For one objective: make every parent a target as DE does, and descend from each trial."""
    count, budget = len(parents), round_budget(generation, parents.solutions.shape[1])
    plan = LocalSearchPlan(
        weights=np.ones((count, 1)),
        descent_steps=np.full(count, budget),
        exploration_steps=np.zeros(count, int),
        ceilings=np.zeros(count),
        front=parents.values[:0],
    )
    return replace(distinct_donors(parents, generation, streams_for), search_plan=plan)


def along_the_front(
    parents: Population,
    generation: int,
    streams_for: Callable[[int], Streams],
    *,
    population: int,
    context: IslandContext | None = None,
) -> MatingBatch:
    """For several objectives: plan weighted-sum descents, and explorations of the least visited points."""
    size = parents.solutions.shape[1]
    descent, exploration = descent_budget(size), exploration_budget(size)
    indices = descent_indices(generation, size, parents.values.shape[1], population)
    explorations = population * round_budget(generation, size) // exploration
    streams = streams_for(len(indices) + explorations + 1)
    front, weight_rows, starts, _ = planned_descents(
        parents, generation, indices, context, _RANDOM_START_PROBABILITY, streams[: len(indices)]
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
        LocalSearchPlan(
            weights=weights,
            descent_steps=budgets[0],
            exploration_steps=budgets[1],
            ceilings=ceilings,
            front=front.known,
        ),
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
    context: IslandContext | None,
    random_start_probability: float,
    streams: Streams,
) -> Descents:
    """Choose where the descents with these indices start, and which of them are dropped.

    Each descent uses the next weight vector, and starts from the point with the lowest weighted sum. As those
    best points stop improving, a growing share of descents start from a random point instead, or give their
    budget to explorations. An island takes only the weight vectors that aim at its own part of the front.
    """
    island = context or IslandContext(0, 1, len(parents), parents.values[:0])
    in_run = indices * island.islands + island.number  # Islands number their descents in turn.
    front = Front(parents, island.others, directions=(indices[-1] + 1) * island.islands)
    if context is None or generation == 1:  # A front of random solutions says nothing of directions.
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


def local_search(trials: Array, batch: MatingBatch, *, problem: Searchable) -> Sequence[Array]:
    """Run the problem's local search on each trial, as the batch's plan says.

    Each result holds the trial after a weighted-sum descent, followed by any neighbours that the front does
    not weakly dominate. A trial with no budget for a descent is replaced by its target.
    """
    plan = batch.search_plan
    if not isinstance(plan, LocalSearchPlan):
        raise ValueError("local search needs a batch with plan")
    front, found = ideal_tree(plan.front), []
    for row, solution in enumerate(trials):
        weights, stream = plan.weights[row], batch.streams[row : row + 1]
        if budget := plan.descent_steps[row]:
            solution = problem.descend(solution, weights, budget, stream)
        else:
            solution = batch.parents.solutions[batch.targets[row]]
        if budget := plan.exploration_steps[row]:
            neighbours = problem.neighbours(solution, weights, plan.ceilings[row], front, budget, stream)
            solution = np.concatenate([solution[np.newaxis], neighbours])
        found.append(solution)
    return found
