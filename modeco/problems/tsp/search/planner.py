"""Planning and running a round of local search on tours. It adds recombination to that of other problems.

A trial's donors after the third are its partners. docs/methods/local-search.md describes their use.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.dominance import ideal_tree
from modeco.core.infeasibility import are_feasible
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.state import IslandContext
from modeco.core.streams import StreamsFor, streams_at, uniforms
from modeco.operators.local_search.budgets import Budgets
from modeco.operators.local_search.front import Descents, Front
from modeco.operators.local_search.planner import LocalSearchPlan, ParetoPlanner, Searchable, plan_of
from modeco.problems.tsp.search.parameters import TourSearchParameters

_FIRST_PARTNER = 3  # its column among the donors
_WARM_UP_STEPS = 10_000  # enough for a small example to get to the search for alternating cycles


@dataclass(frozen=True, kw_only=True)
class TourPlan(LocalSearchPlan):
    combination_steps: Integers
    """The steps to spend last, on sets of alternating cycles."""
    is_restart: Flags
    """Whether they are spent around the end of the descent, however poor, to reach other kinds of tour."""

    @property
    def budgets(self) -> Integers:
        return super().budgets + self.combination_steps


class SearchableTours(Searchable, Protocol):
    """What `TourPlanner` uses of a `TravellingSalesman`."""

    search_parameters: TourSearchParameters

    def penalised_values(self, solutions: Array) -> Floats: ...

    def assemble_edges(self, solution: Array, partners: Array, weights: Floats, stream: Streams) -> Array: ...

    def distant_neighbours(
        self,
        solution: Array,
        partners: Array,
        weights: Floats,
        ceiling: float,
        front: Floats,
        budget: int,
        stream: Streams,
    ) -> Array: ...


class TourPlanner(ParetoPlanner):
    """Pareto local search with edge assembly, deep explorations and restarts.

    It has its parameters from the problem, whose kernels use the same object.
    """

    _problem: SearchableTours
    _parameters: TourSearchParameters

    def __init__(self, problem: SearchableTours) -> None:
        super().__init__(problem, problem.search_parameters)

    def plan_population(self, parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
        """Descend from every parent, and give it one random partner.

        Most parents get the same second and third donor, and so no mutation, which is slow to descend from.
        """
        batch = super().plan_population(parents, generation, streams_for)
        partner, second, third = batch.donors.T
        is_mutated = uniforms(batch.streams) < self._parameters.mutation_probability
        third = np.where(is_mutated, third, second)
        return replace(batch, donors=np.column_stack([batch.targets, second, third, partner]))

    def plan_front(
        self,
        parents: Population,
        generation: int,
        streams_for: StreamsFor,
        *,
        population: int,
        island: IslandContext | None = None,
    ) -> MatingBatch:
        """Plan descents, and then as many explorations as the round's budget allows."""
        parameters = self._parameters
        budgets = Budgets(parameters, size=parents.solutions.shape[1])
        indices = budgets.descent_indices(generation, parents.values.shape[1], population)
        round_steps = population * budgets.per_member(generation)
        shallow_charge = (parameters.exploration_charge + parameters.shallow_steps) * budgets.explored_size
        most_explorations = 1 + round_steps // shallow_charge
        streams = streams_for(len(indices) + most_explorations)
        front = self._front(parents, generation, indices, island)

        descents = front.draw_descents(streams[: len(indices)])
        restarts = self._restarts(front, descents)
        steps_left = round_steps - len(descents.starts) * parameters.descent_charge * budgets.size
        steps_left -= len(descents.starts[restarts]) * parameters.restart_steps * budgets.explored_size

        explored = front.least_visited(most_explorations)
        is_deep = self._draw_depths(front.visits[explored], descents.progress, streams[: len(explored)])
        count = self._affordable_explorations(is_deep, steps_left, budgets)
        front_order = explored[:count].argsort()
        positions = np.concatenate([descents.starts, explored[front_order]])
        is_deep = np.concatenate([np.zeros(len(descents.starts), np.bool_), is_deep[front_order]])
        return self._batch(front, descents, positions, is_deep, budgets, streams[: len(positions)])

    def _front(
        self, parents: Population, generation: int, descent_indices: Integers, island: IslandContext | None
    ) -> Front:
        """Return the front without codes of infeasibility, which make no sense as slopes or ceilings."""
        if not are_feasible(parents.values).all():
            parents = replace(parents, values=self._problem.penalised_values(parents.solutions))
        if island is not None:
            island = island._replace(others=island.others[are_feasible(island.others)])
        return Front(parents, generation, descent_indices, island, self._parameters)

    def _restarts(self, front: Front, descents: Descents) -> slice:
        """Return the rows of the restarts: the descents from random points, once most have been visited."""
        if (front.visits > 0).mean() > self._parameters.visited_share_for_restarts:
            return slice(len(descents.directions), len(descents.starts))
        return slice(0, 0)

    def _draw_depths(self, visits: Integers, progress: float, streams: Streams) -> Flags:
        """Tell which explorations are deep: all revisits, and some first visits as progress slows."""
        probability = self._parameters.deep_first_visit_probability * (1 - progress)
        return (visits > 0) | (uniforms(streams) < probability)

    def _affordable_explorations(self, is_deep: Flags, steps: int, budgets: Budgets) -> int:
        """Return how many of these explorations, from the first on, fit into the steps. It is at least 1."""
        parameters = self._parameters
        combination_steps = np.where(is_deep, parameters.deep_steps, parameters.shallow_steps)
        charges = (parameters.exploration_charge + combination_steps) * budgets.explored_size
        return max(1, int(np.searchsorted(np.cumsum(charges), steps)))

    def _batch(
        self,
        front: Front,
        descents: Descents,
        positions: Integers,
        is_deep: Flags,
        budgets: Budgets,
        streams: Streams,
    ) -> MatingBatch:
        """Give the search at each position its donors, partners, weights and steps. Descents come first."""
        parameters = self._parameters
        restarts = self._restarts(front, descents)
        donors = front.draw_donors(positions, descents, streams)
        partners = self._draw_partners(front, positions, streams)
        donors[restarts, 1:] = self._draw_far_donors(front, positions[restarts], streams[restarts])
        weights = front.draw_weights(positions, descents, is_deep, streams)

        is_descent = np.arange(len(positions)) < len(descents.starts)
        is_restart = np.zeros(len(positions), np.bool_)
        is_restart[restarts] = True
        combination_steps = np.full(len(positions), parameters.shallow_steps * budgets.size)
        combination_steps[is_deep] = parameters.deep_steps * budgets.explored_size
        combination_steps[is_restart] = parameters.restart_steps * budgets.explored_size
        plan = TourPlan(
            weights=weights,
            descent_steps=np.where(is_descent, budgets.descent, 0),
            exploration_steps=np.where(is_restart, 0, budgets.exploration),
            combination_steps=combination_steps,
            is_restart=is_restart,
            ceilings=front.draw_ceilings(positions, weights, streams),
            front=front.known,
        )
        return front.batch(positions, np.hstack([donors, partners]), streams, plan)

    def _draw_partners(self, front: Front, positions: Integers, streams: Streams) -> Integers:
        parameters = self._parameters
        reaches = np.linspace(
            parameters.least_partner_reach, parameters.most_partner_reach, parameters.partners
        )
        distances = reaches * len(front) + parameters.extra_partner_distance
        return np.column_stack([front.draw_near(positions, distance, streams) for distance in distances])

    def _draw_far_donors(self, front: Front, positions: Integers, streams: Streams) -> Integers:
        least = self._parameters.least_restart_exponent
        exponents = least + (1 - least) * uniforms(streams)
        return front.draw_donor_pairs(positions, self._parameters.random_start_reach, exponents, streams)

    def improve(self, trials: Array, batch: MatingBatch) -> Sequence[Array]:
        """Descend and explore as for any problem, and recombine each trial with its target and partners."""
        front = ideal_tree(plan_of(batch).front)
        return [self._search(trial, batch, row, front) for row, trial in enumerate(trials)]

    def _search(self, trial: Array, batch: MatingBatch, row: int, front: Floats) -> Array:
        """Return one trial's outcome, followed by the new tours around it."""
        problem = self._problem
        plan = plan_of(batch)
        weights = plan.weights[row]
        ceiling = plan.ceilings[row]
        stream = batch.streams[row : row + 1]
        tour = batch.parents.solutions[batch.targets[row]]
        partners = batch.parents.solutions[batch.donors[row, _FIRST_PARTNER:]]

        local_optimum = tour
        if plan.descent_steps[row]:
            local_optimum = problem.descend(trial, weights, plan.descent_steps[row], stream)
            partners = np.vstack([self._best_first(np.array([tour, local_optimum]), weights), partners])
            tour = problem.assemble_edges(partners[0], partners[1:], weights, stream)
        found = [tour[np.newaxis]]
        if plan.exploration_steps[row]:
            found.append(
                problem.neighbours(tour, weights, ceiling, front, plan.exploration_steps[row], stream)
            )
        if isinstance(plan, TourPlan):
            centre = local_optimum if plan.is_restart[row] else tour
            steps = plan.combination_steps[row]
            found.append(problem.distant_neighbours(centre, partners, weights, ceiling, front, steps, stream))
        return np.concatenate(found)

    def _best_first(self, tours: Array, weights: Floats) -> Array:
        sums = (self._problem.penalised_values(tours) * weights).sum(axis=1)
        return tours[sums.argsort(kind="stable")]

    def warm_up(self) -> None:
        """Compile all kernels but those of edge assembly, which a run needs first and so compiles itself."""
        super().warm_up()
        stream = streams_at(0, 0, 0, 1)
        weights = np.ones(len(self._problem.objective_names))
        tours = self._problem.random_solutions(stream)
        front = ideal_tree(weights[np.newaxis])
        self._problem.distant_neighbours(tours[0], tours, weights, 0.0, front, _WARM_UP_STEPS, stream)
