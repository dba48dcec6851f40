"""Planning a generation of simulated annealing: for each trial a start, weights, and bounds on objectives.

docs/methods/vehicle-routing.md describes the three kinds of trial. A position is an index into the front,
sorted by `along_front`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams, scaled
from modeco.core.dominance import along_front, ideal_tree
from modeco.core.mating_batch import MatingBatch, SearchPlan
from modeco.core.planner import Planner
from modeco.core.population import Population
from modeco.core.portable_math import rounded_power
from modeco.core.state import IslandContext, State
from modeco.core.streams import StreamsFor, streams_at, uniform_rows
from modeco.operators.directions import closest_directions, lowest_sums, weights_for
from modeco.operators.donors import distinct_donors
from modeco.operators.stopping import stalled
from modeco.problems.vrp.instance import Instance
from modeco.problems.vrp.routes import PLACE
from modeco.problems.vrp.search.annealing import anneal
from modeco.problems.vrp.search.goals import Goals, lowest_bounds, main_objective
from modeco.problems.vrp.search.parameters import DEFAULT_PARAMETERS, SearchParameters

_JUST_BELOW = 1 - 1e-7  # the factor that turns a value into a bound that excludes it


@dataclass(frozen=True, kw_only=True)
class AnnealingSearchPlan(SearchPlan):
    """An annealing on a weighted sum for each trial."""

    weights: Floats
    bounds: Floats
    """The most that each objective may be, or infinity."""
    steps: Integers

    @property
    def budgets(self) -> Integers:
        return self.steps


class _Aims(NamedTuple):
    """A row for each trial on a front."""

    starts: Integers
    """The positions that they start from."""
    weights: Floats
    bounds: Floats


class AnnealingPlanner(Planner):
    """Anneals every trial, on weighted sums and under the bounds of the epsilon-constraint method."""

    def __init__(self, instance: Instance, parameters: SearchParameters = DEFAULT_PARAMETERS) -> None:
        self._instance = instance
        self._parameters = parameters
        self._goals = Goals(instance, parameters.goals)
        self._main_objective = main_objective(instance)
        self.lowest_bounds = lowest_bounds(instance)

    def plan_population(self, parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
        """Make every parent a target as DE does. Some trials must beat their targets' values."""
        batch = distinct_donors(parents, generation, streams_for)
        tightness_draws, bounding_draws = uniform_rows(batch.streams, 2).T
        bounds = self._bounds_below(parents.values, tightness_draws[:, np.newaxis])
        bounds[bounding_draws < self._parameters.planner.unbounded_member_share] = np.inf
        search_plan = AnnealingSearchPlan(
            weights=np.ones((len(batch), 1)),
            bounds=bounds,
            steps=np.full(len(batch), self._budget(generation)),
            front=parents.values[:0],
        )
        return replace(batch, search_plan=search_plan)

    def plan_front(
        self,
        parents: Population,
        generation: int,
        streams_for: StreamsFor,
        *,
        population: int,
        island: IslandContext | None = None,
    ) -> MatingBatch:
        """Aim some trials at the ends of the front, and the others at its gaps."""
        rows = along_front(parents.values)
        front = parents.values[rows]
        directions = weights_for(front)
        streams = streams_for(population)
        role_draws = uniform_rows(streams, 1)[:, 0]
        aim_draws = uniform_rows(streams, 3)
        donor_draws = uniform_rows(streams, 3)

        aims = self._aims_at_gaps(front, directions, aim_draws)
        self._redirect_to_ends(aims, front, directions, role_draws, aim_draws)
        self._shift_weight_from_bounded(aims, directions)
        targets = rows[aims.starts]
        return MatingBatch(
            parents=parents,
            targets=targets,
            donors=rows[self._nearby_donors(aims.starts, len(front), donor_draws)],
            scale_factor=parents.scale_factor[targets],
            crossover_rate=parents.crossover_rate[targets],
            streams=streams,
            search_plan=AnnealingSearchPlan(
                weights=aims.weights,
                bounds=aims.bounds,
                steps=np.full(population, self._budget(generation)),
                front=front,
            ),
        )

    def improve(self, trials: Array, batch: MatingBatch) -> Sequence[Array]:
        search_plan = batch.search_plan
        if not isinstance(search_plan, AnnealingSearchPlan):
            raise ValueError("local search needs a batch with a search plan")
        front = ideal_tree(search_plan.front)
        return [
            self.anneal(
                trial,
                weights=search_plan.weights[row],
                bounds=search_plan.bounds[row],
                front=front,
                budget=search_plan.steps[row],
                stream=batch.streams[row : row + 1],
            )
            for row, trial in enumerate(trials)
        ]

    def anneal(
        self,
        start: Array,
        *,
        weights: Floats,
        front: Floats,
        budget: int,
        stream: Streams,
        bounds: Floats | None = None,
    ) -> Array:
        """Return the best plan seen within the bounds, and then others that `front` does not cover.

        `front` is an `ideal_tree`.
        """
        if bounds is None:
            bounds = np.full(len(weights), np.inf)
        goal, cooling = self._goals.draw(weights, bounds, budget, stream)
        parameters = self._parameters
        return anneal(
            self._instance, start, goal, cooling, front, parameters.annealing, parameters.move, stream
        )

    def has_converged(self, state: State) -> bool:
        return stalled(state) or state.generation >= self._parameters.planner.growing_generations

    def warm_up(self) -> None:
        no_routes = np.arange(len(self._instance.opens), dtype=PLACE)
        weights = np.ones(len(self._instance.objectives))
        front = ideal_tree(weights[np.newaxis])
        self.anneal(no_routes, weights=weights, front=front, budget=1, stream=streams_at(0, 0, 0, 1))

    def _budget(self, generation: int) -> int:
        """Return the steps of one trial."""
        parameters = self._parameters.planner
        places = min(len(self._instance.opens), parameters.most_counted_places)
        growth = rounded_power(parameters.budget_growth, min(generation - 1, parameters.growing_generations))
        return int(parameters.first_steps_per_place * places * growth)

    def _aims_at_gaps(self, front: Floats, directions: Floats, draws: Floats) -> _Aims:
        """Start each trial beside a gap, with the front's slope as its weights.

        Most get bounds that lie between their start and its neighbour on one side.
        """
        start_draws, side_draws, gap_shares = draws.T
        starts = _positions_by_gaps(front, start_draws)
        points = front[starts]
        least_sums, _ = lowest_sums(front, directions)
        weights = directions[closest_directions(points, directions, least_sums)]

        sides = np.where(side_draws < 0.5, -1, 1)
        neighbours = front[(starts + sides).clip(0, len(front) - 1)]
        bounds = points + gap_shares[:, np.newaxis] * (neighbours - points)
        bounding_draws = side_draws * 2 % 1  # The side took only the first bit.
        bounds[bounding_draws >= self._parameters.planner.bounded_gap_share] = np.inf
        bounds[:, self.lowest_bounds == np.inf] = np.inf
        return _Aims(starts, weights, bounds)

    def _redirect_to_ends(
        self, aims: _Aims, front: Floats, directions: Floats, role_draws: Floats, draws: Floats
    ) -> None:
        """Aim the first trials at one objective each, from near its best point and bounded beyond it."""
        parameters = self._parameters.planner
        others = np.delete(np.arange(front.shape[1]), self._main_objective)
        # Stratified sampling gives each kind of trial its share in every generation.
        roles = (np.arange(len(role_draws)) + role_draws) / len(role_draws)
        for trial in np.flatnonzero(roles < parameters.main_end_share + parameters.other_ends_share):
            objective_draw, tightness_draw, rank_draw = draws[trial]
            if roles[trial] < parameters.main_end_share:
                objective = self._main_objective
            else:
                objective = others[int(objective_draw * len(others))]
            rank = int(_mostly_small(rank_draw) * len(front) * parameters.end_start_share)
            aims.starts[trial] = front[:, objective].argsort(kind="stable")[rank]
            aims.weights[trial] = directions[objective]
            aims.bounds[trial] = np.inf
            aims.bounds[trial, objective] = self._bounds_below(front.min(axis=0), tightness_draw)[objective]

    def _shift_weight_from_bounded(self, aims: _Aims, directions: Floats) -> None:
        """Take most weight off the objectives that a bound holds, and give the main objective some."""
        parameters = self._parameters.planner
        main = self._main_objective
        is_bounded = aims.bounds < np.inf
        aims.weights[is_bounded] *= parameters.bounded_weight
        full_weight = directions[main].max()
        aims.weights[is_bounded.any(axis=1), main] += full_weight * parameters.main_weight_with_bounds

    def _nearby_donors(self, starts: Integers, points: int, draws: Floats) -> Integers:
        """Return each trial's three donors: its start, and two positions near it.

        A trial that is not to be mutated gets its start three times.
        """
        parameters = self._parameters.planner
        is_mutated = draws[:, 0] < parameters.mutated_share
        shifts = np.round((2 * draws[:, 1:] - 1) * parameters.donor_reach).astype(np.int64)
        shifts[~is_mutated] = 0
        return np.column_stack([starts, starts[:, np.newaxis] + shifts]).clip(0, points - 1)

    def _bounds_below(self, values: Floats, draws: Floats) -> Floats:
        """Return bounds from just below the values down to the lowest bounds, and mostly near the former.

        An objective that cannot be bounded gets infinity.
        """
        shares = _mostly_small(np.minimum(self._parameters.planner.tightening * draws, 1))
        room = values - np.minimum(self.lowest_bounds, values)
        return np.maximum(values * _JUST_BELOW - room * shares, self.lowest_bounds)


def _positions_by_gaps(front: Floats, draws: Floats) -> Integers:
    """Return a position for each draw: half evenly, and half in proportion to the gaps beside it."""
    gaps = np.abs(np.diff(scaled(front), axis=0)).sum(axis=1)
    gaps = np.pad(gaps, 1)
    gaps_beside = gaps[1:] + gaps[:-1]
    mean_beside = 2 * gaps.sum() / len(front)
    cumulative = np.cumsum(gaps_beside + (mean_beside or 1))
    return np.searchsorted(cumulative, draws * cumulative[-1])


def _mostly_small(draws: Floats) -> Floats:
    """Return the fourth powers. Squaring rounds alike on every machine, unlike `**`."""
    return np.square(np.square(draws))
