"""Planning a generation of simulated annealing: for each trial a start, weights, and bounds on objectives.

docs/methods/vehicle-routing.md describes the three kinds of trial.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams, scaled
from modeco.core.dominance import along_front, ideal_tree
from modeco.core.islands import IslandContext
from modeco.core.mating_batch import MatingBatch, SearchPlan
from modeco.core.population import Population
from modeco.core.portable_math import rounded_power
from modeco.core.state import State
from modeco.core.streams import StreamsFor, uniform_rows
from modeco.operators.directions import closest_directions, lowest_sums, weights_for
from modeco.operators.donors import distinct_donors
from modeco.operators.local_search.planner import ParetoPlanner, Searchable
from modeco.operators.stopping import stalled

# A trial's steps for each place. Generations grow slowly, so that a run can stop close to any time limit.
_FIRST_BUDGET, _GROWTH, _GROWING_GENERATIONS = 2000, 1.07, 80
_LARGEST_SIZE = 400  # beyond which generations get no longer
_MAIN_END_SHARE, _OTHER_ENDS_SHARE, _BOUNDED_SHARE = 0.3, 0.1, 0.75
_MUTATED_SHARE, _DONOR_REACH = 0.5, 4  # points along the front
_BELOW = 1 - 1e-7


@dataclass(frozen=True, kw_only=True)
class AnnealingPlan(SearchPlan):
    weights: Floats
    steps: Integers
    bounds: Floats
    """For each trial, the most that each objective may be."""

    @property
    def budgets(self) -> Integers:
        return self.steps


class Annealing(Searchable, Protocol):
    """What `AnnealingPlanner` calls of a `VehicleRouting`."""

    main_objective: int
    """The objective whose optimum is hardest to find and matters most."""
    lowest_bounds: Floats
    """For each objective the tightest bound worth trying, or infinity if the search cannot bound it."""

    def anneal(
        self, solution: Array, weights: Floats, bounds: Floats, front: Floats, budget: int, stream: Streams
    ) -> Array:
        """Return the best solution seen within the bounds, and then others that `front` does not cover."""


class AnnealingPlanner(ParetoPlanner):
    _problem: Annealing

    def plan_population(self, parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
        return each_member(parents, generation, streams_for, problem=self._problem)

    def plan_front(
        self,
        parents: Population,
        generation: int,
        streams_for: StreamsFor,
        *,
        population: int,
        island: IslandContext | None = None,
    ) -> MatingBatch:
        return across_the_front(
            parents, generation, streams_for, problem=self._problem, population=population
        )

    def improve(self, trials: Array, batch: MatingBatch) -> Sequence[Array]:
        return annealed(trials, batch, problem=self._problem)

    def has_converged(self, state: State) -> bool:
        return stalled(state) or state.generation >= _GROWING_GENERATIONS


def each_member(
    parents: Population, generation: int, streams_for: Callable[[int], Streams], *, problem: Annealing
) -> MatingBatch:
    """For one objective: make every parent a target as DE does. Half must beat their targets' values."""
    batch = distinct_donors(parents, generation, streams_for)
    draws = uniform_rows(batch.streams, 2)
    bounds = _tighter(parents.values, problem.lowest_bounds, draws[:, :1])
    bounds[draws[:, 1] < 0.5] = np.inf
    return _planned(batch, generation, np.ones((len(batch), 1)), bounds, parents.values[:0])


def across_the_front(
    parents: Population,
    generation: int,
    streams_for: Callable[[int], Streams],
    *,
    problem: Annealing,
    population: int,
) -> MatingBatch:
    """For several objectives: aim some trials at the ends of the front, and the others at its gaps."""
    rows, streams = along_front(parents.values), streams_for(population)
    front, lowest = parents.values[rows], problem.lowest_bounds
    kind, spot, side, step, is_mutated, *reaches = uniform_rows(streams, 7).T
    places = _by_gaps(front, spot)
    directions = weights_for(front)
    weights = directions[closest_directions(front[places], directions, lowest_sums(front, directions)[0])]

    beside = front[(places + np.where(side < 0.5, -1, 1)).clip(0, len(front) - 1)]
    bounds = front[places] + step[:, np.newaxis] * (beside - front[places])
    turns = (np.arange(population) + kind) / population
    is_bounded = (lowest < np.inf) & (side * 2 % 1 < _BOUNDED_SHARE)[:, np.newaxis]
    for trial in np.flatnonzero(turns < _MAIN_END_SHARE + _OTHER_ENDS_SHARE):
        others = np.delete(np.arange(len(lowest)), problem.main_objective)
        end = (
            problem.main_objective
            if turns[trial] < _MAIN_END_SHARE
            else others[int(spot[trial] * len(others))]
        )
        places[trial] = front[:, end].argsort(kind="stable")[int(_fourth_power(step[trial]) * len(front) / 2)]
        weights[trial], is_bounded[trial] = (
            directions[end],
            (np.arange(len(lowest)) == end) & (lowest < np.inf),
        )
        bounds[trial] = _tighter(front.min(axis=0), lowest, side[trial])
    weights = np.where(is_bounded, 1e-3 * weights, weights)
    weights[:, problem.main_objective] += (
        is_bounded.any(axis=1) * directions[problem.main_objective].max() * 0.1
    )

    shifts = (
        np.round((2 * np.array(reaches).T - 1) * _DONOR_REACH) * (is_mutated < _MUTATED_SHARE)[:, np.newaxis]
    )
    donors = np.column_stack([places, places[:, np.newaxis] + shifts.astype(np.int64)]).clip(
        0, len(front) - 1
    )
    targets = rows[places]
    batch = MatingBatch(
        parents,
        targets,
        rows[donors],
        parents.scale_factor[targets],
        parents.crossover_rate[targets],
        streams,
    )
    return _planned(batch, generation, weights, np.where(is_bounded, bounds, np.inf), front)


def _by_gaps(front: Floats, draws: Floats) -> Integers:
    """Draw places on the front: half evenly, and half in proportion to the gaps beside them."""
    gaps = np.pad(np.abs(np.diff(scaled(front), axis=0)).sum(axis=1), 1)
    shares = np.cumsum((gaps[1:] + gaps[:-1]) + (2 * gaps.sum() / len(front) or 1))
    return np.searchsorted(shares, draws * shares[-1])


def _tighter(values: Floats, lowest: Floats, draws: Floats) -> Floats:
    """Return bounds from just below the values down to the lowest, mostly the former, or none."""
    shares = _fourth_power(np.minimum(1.3 * draws, 1))
    bounds = values * _BELOW - (values - np.minimum(lowest, values)) * shares
    return np.maximum(bounds, lowest)


def _fourth_power(numbers: Floats) -> Floats:
    return np.square(np.square(numbers))


def _planned(
    batch: MatingBatch, generation: int, weights: Floats, bounds: Floats, front: Floats
) -> MatingBatch:
    size = min(batch.parents.solutions.shape[1], _LARGEST_SIZE)
    growth = rounded_power(_GROWTH, min(generation - 1, _GROWING_GENERATIONS))
    budgets = np.full(len(batch), int(_FIRST_BUDGET * size * growth))
    return replace(
        batch, search_plan=AnnealingPlan(weights=weights, steps=budgets, bounds=bounds, front=front)
    )


def annealed(trials: Array, batch: MatingBatch, *, problem: Annealing) -> Sequence[Array]:
    """For the `improve` slot."""
    plan = batch.search_plan
    if not isinstance(plan, AnnealingPlan):
        raise ValueError("local search needs a batch with plan")
    front = ideal_tree(plan.front)
    return [
        problem.anneal(
            solution,
            plan.weights[row],
            plan.bounds[row],
            front,
            plan.steps[row],
            batch.streams[row : row + 1],
        )
        for row, solution in enumerate(trials)
    ]
