"""Local search on tours, for the slots `pair` and `improve`. It adds recombination to that of other problems.

A trial's donors after the third are its *mates*. docs/methods/local-search.md describes their use.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.dominance import ideal_tree
from modeco.core.islands import IslandContext
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.portable_math import powers
from modeco.core.streams import StreamsFor, streams_at, uniforms
from modeco.operators.local_search import planner as plans
from modeco.operators.local_search.budgets import descent_indices, explored_size, round_budget
from modeco.operators.local_search.planner import LocalSearchPlan, ParetoPlanner, Searchable

# Steps for each city: of the searches, and what a descent and an exploration take in all, besides combining.
_DESCENT, _SHORT_MOVES, _SHALLOW, _DEEP, _AFTER_RESTART = 200, 50, 50, 2000, 800
_WHOLE_DESCENT, _WHOLE_EXPLORATION = 500, 150
_RANDOM_START_PROBABILITY, _DEEP_FIRST_VISITS, _MUTATION_PROBABILITY = 0.2, 0.25, 0.2
_MATES = 16
# Distances along the front, as fractions of its points: to a descent's donors, and to mates.
_BEST_START_REACH, _RANDOM_START_REACH, _LEAST_MATE_REACH, _MOST_MATE_REACH = 0.05, 0.5, 0.03, 0.15
_DESCENTS = 2  # times as many as for other problems, since they are shorter
_LEAST_RESTART_POWER = 0.6


@dataclass(frozen=True, kw_only=True)
class TourPlan(LocalSearchPlan):
    combination_steps: Integers
    """The steps to spend last, on sets of exchanges."""

    @property
    def budgets(self) -> Integers:
        return super().budgets + self.combination_steps


class SearchableTours(Searchable, Protocol):
    """What `TourPlanner` calls of a `TravellingSalesman`."""

    def evaluate(self, solutions: Array) -> Floats: ...

    def assembled(self, solution: Array, mates: Array, weights: Floats, stream: Streams) -> Array: ...

    def distant_neighbours(
        self,
        solution: Array,
        mates: Array,
        weights: Floats,
        ceiling: float,
        front: Floats,
        budget: int,
        stream: Streams,
    ) -> Array: ...


class TourPlanner(ParetoPlanner):
    _problem: SearchableTours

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

    def warm_up(self) -> None:
        """Edge assembly is left out: a run needs it first, and so compiles it meanwhile."""
        super().warm_up()
        stream = streams_at(0, 0, 0, 1)
        weights = np.ones(len(self._problem.objective_names))
        tours = self._problem.random_solutions(stream)
        front = ideal_tree(weights[np.newaxis])
        self._problem.distant_neighbours(tours[0], tours, weights, 0.0, front, 10_000, stream)


def whole_population(
    parents: Population, generation: int, streams_for: Callable[[int], Streams]
) -> MatingBatch:
    """For one objective: descend from every parent, and give it one random mate.

    Most parents get the same second and third donor, and so no mutation, which is slow to descend from.
    """
    batch = plans.whole_population(parents, generation, streams_for)
    mate, second, third = batch.donors.T
    third = np.where(uniforms(batch.streams) < _MUTATION_PROBABILITY, third, second)
    return replace(batch, donors=np.column_stack([batch.targets, second, third, mate]))


def along_the_front(
    parents: Population,
    generation: int,
    streams_for: Callable[[int], Streams],
    *,
    population: int,
    context: IslandContext | None = None,
) -> MatingBatch:
    """For several objectives: plan descents and explorations, each with mates from nearby on the front.

    A revisit is a deep exploration. So are some first visits, once the best points have stopped improving.
    Once most points have been visited, descents from random ones are restarts, which have no `exploring`.
    """
    size = parents.solutions.shape[1]
    unit, budget = explored_size(size), population * round_budget(generation, size)
    indices = descent_indices(generation, size, parents.values.shape[1], _DESCENTS * population)
    most_explorations = 1 + budget // ((_WHOLE_EXPLORATION + _SHALLOW) * unit)
    streams = streams_for(len(indices) + most_explorations)
    front, weight_rows, starts, progress = plans.planned_descents(
        parents, generation, indices, context, _RANDOM_START_PROBABILITY, streams[: len(indices)]
    )

    visits = parents.visits[front.rows]
    explored = plans.by_fewest_visits(visits, generation)[:most_explorations]
    is_deep = (visits[explored] > 0) | (
        uniforms(streams[: len(explored)]) < _DEEP_FIRST_VISITS * (1 - progress)
    )
    costs = np.cumsum(_WHOLE_EXPLORATION + np.where(is_deep, _DEEP, _SHALLOW)) * unit
    restarts = slice(len(weight_rows) if (visits > 0).mean() > 0.5 else len(starts), len(starts))
    budget -= len(starts) * _WHOLE_DESCENT * size + len(starts[restarts]) * _AFTER_RESTART * unit
    count = max(1, int(np.searchsorted(costs, budget)))
    order = explored[:count].argsort()
    positions = np.concatenate([starts, explored[order]])
    is_deep = np.concatenate([np.zeros(len(starts), np.bool_), is_deep[order]])

    streams, targets = streams[: len(positions)], front.rows[positions]
    reach = np.repeat(
        [_BEST_START_REACH, _RANDOM_START_REACH, 0], [len(weight_rows), len(starts) - len(weight_rows), count]
    )
    donors = np.hstack(
        [plans.nearby_donors(front, positions, reach, streams), _mates(front, positions, streams)]
    )
    donors[restarts, 1:3] = _far_donors(front, positions[restarts], streams[restarts])
    weights, ceilings = plans.weights_and_ceilings(front, positions, weight_rows, is_deep, streams)
    exploring, combining = (
        np.full(len(positions), _SHORT_MOVES * unit),
        np.where(is_deep, _DEEP * unit, _SHALLOW * size),
    )
    exploring[restarts], combining[restarts] = 0, _AFTER_RESTART * unit
    plan = TourPlan(
        weights=weights,
        descent_steps=np.where(reach > 0, _DESCENT * size, 0),
        exploration_steps=exploring,
        ceilings=ceilings,
        front=front.known,
        combination_steps=combining,
    )
    parameters = parents.scale_factor[targets], parents.crossover_rate[targets]
    return MatingBatch(parents, targets, front.rows[donors], *parameters, streams, plan)


def _far_donors(front: plans.Front, positions: Array, streams: Streams) -> Array:
    exponents = _LEAST_RESTART_POWER + (1 - _LEAST_RESTART_POWER) * uniforms(streams)
    distances = powers(2 + _RANDOM_START_REACH * len(front.rows), exponents)
    return np.column_stack([front.near(positions, distances, streams) for _ in range(2)])


def _mates(front: plans.Front, positions: Array, streams: Streams) -> Array:
    reaches = np.linspace(_LEAST_MATE_REACH, _MOST_MATE_REACH, _MATES) * len(front.rows) + 4
    return np.column_stack([front.near(positions, reach, streams) for reach in reaches])


def local_search(trials: Array, batch: MatingBatch, *, problem: SearchableTours) -> Sequence[Array]:
    """Do as `improvement.local_search` does, and recombine each trial with its target and its mates.

    A restart explores around the end of its descent, however poor, to reach other families of tours.
    """
    plan = batch.search_plan
    if not isinstance(plan, LocalSearchPlan):
        raise ValueError("local search needs a batch with plan")
    front, tours, found = ideal_tree(plan.front), batch.parents.solutions, []
    for row, trial in enumerate(trials):
        weights, stream = plan.weights[row], batch.streams[row : row + 1]
        tour, mates = tours[batch.targets[row]], tours[batch.donors[row, 3:]]
        centre = tour
        if budget := plan.descent_steps[row]:
            centre = problem.descend(trial, weights, budget, stream)
            mates = np.vstack([_best_first(problem, np.array([tour, centre]), weights), mates])
            tour = problem.assembled(mates[0], mates[1:], weights, stream)
        group, ceiling = [tour[np.newaxis]], plan.ceilings[row]
        if budget := plan.exploration_steps[row]:
            centre = tour
            group.append(problem.neighbours(tour, weights, ceiling, front, budget, stream))
        if isinstance(plan, TourPlan):
            group.append(
                problem.distant_neighbours(
                    centre, mates, weights, ceiling, front, plan.combination_steps[row], stream
                )
            )
        found.append(np.concatenate(group))
    return found


def _best_first(problem: SearchableTours, tours: Array, weights: Floats) -> Array:
    return tours[(problem.evaluate(tours) * weights).sum(axis=1).argsort(kind="stable")]
