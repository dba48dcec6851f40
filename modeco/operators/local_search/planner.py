"""Planning and running a round of Pareto local search.

docs/methods/local-search.md describes descents and explorations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.dominance import ideal_tree
from modeco.core.mating_batch import MatingBatch, SearchPlan
from modeco.core.planner import Planner
from modeco.core.population import Population
from modeco.core.state import IslandContext, State
from modeco.core.streams import StreamsFor, streams_at
from modeco.operators.donors import distinct_donors
from modeco.operators.local_search.budgets import Budgets
from modeco.operators.local_search.front import Front
from modeco.operators.local_search.parameters import DEFAULT_PARAMETERS, LocalSearchParameters
from modeco.operators.stopping import stalled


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

    def __init__(self, problem: Searchable, parameters: LocalSearchParameters = DEFAULT_PARAMETERS) -> None:
        self._problem = problem
        self._parameters = parameters

    def plan_population(self, parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
        """Make every parent a target as DE does, and descend from each trial."""
        count = len(parents)
        budgets = Budgets(self._parameters, size=parents.solutions.shape[1])
        plan = LocalSearchPlan(
            weights=np.ones((count, 1)),
            descent_steps=np.full(count, budgets.per_member(generation)),
            exploration_steps=np.zeros(count, int),
            ceilings=np.zeros(count),
            front=parents.values[:0],
        )
        return replace(distinct_donors(parents, generation, streams_for), search_plan=plan)

    def plan_front(
        self,
        parents: Population,
        generation: int,
        streams_for: StreamsFor,
        *,
        population: int,
        island: IslandContext | None = None,
    ) -> MatingBatch:
        """Plan descents, and spend the rest of the round on explorations of the least visited points."""
        budgets = Budgets(self._parameters, size=parents.solutions.shape[1])
        indices = budgets.descent_indices(generation, parents.values.shape[1], population)
        most_explorations = population * budgets.per_member(generation) // budgets.exploration
        streams = streams_for(len(indices) + most_explorations + 1)
        front = Front(parents, generation, indices, island, self._parameters)

        descents = front.draw_descents(streams[: len(indices)])
        spent = len(descents.starts) * (budgets.descent + budgets.exploration)
        explorations = max(1, most_explorations - spent // budgets.exploration)
        positions = np.concatenate([descents.starts, np.sort(front.least_visited(explorations))])
        is_descent = np.arange(len(positions)) < len(descents.starts)
        is_revisit = front.visits[positions] > 0

        streams = streams[: len(positions)]
        donors = front.draw_donors(positions, descents, streams)
        weights = front.draw_weights(positions, descents, is_revisit, streams)
        plan = LocalSearchPlan(
            weights=weights,
            descent_steps=np.where(is_descent, budgets.descent, 0),
            exploration_steps=np.full(len(positions), budgets.exploration),
            ceilings=front.draw_ceilings(positions, weights, streams),
            front=front.known,
        )
        return front.batch(positions, donors, streams, plan)

    def improve(self, trials: Array, batch: MatingBatch) -> Sequence[Array]:
        return local_search(trials, batch, problem=self._problem)

    def has_converged(self, state: State) -> bool:
        return stalled(state)

    def warm_up(self) -> None:
        stream = streams_at(0, 0, 0, 1)
        weights = np.ones(len(self._problem.objective_names))
        start = self._problem.random_solutions(stream)[0]
        solution = self._problem.descend(start, weights, 1, stream)
        self._problem.neighbours(solution, weights, 0.0, ideal_tree(weights[np.newaxis]), 1, stream)


def plan_of(batch: MatingBatch) -> LocalSearchPlan:
    """Return the batch's plan. Raise ValueError if it has none, as when a user has replaced `pair`."""
    if not isinstance(batch.search_plan, LocalSearchPlan):
        raise ValueError("local search needs a batch with a search plan")
    return batch.search_plan


def local_search(trials: Array, batch: MatingBatch, *, problem: Searchable) -> Sequence[Array]:
    """Run the problem's local search on each trial, as the batch's plan says.

    Each result holds the trial after a weighted-sum descent, followed by any neighbours that the front does
    not weakly dominate. A trial with no budget for a descent is replaced by its target.
    """
    plan = plan_of(batch)
    front = ideal_tree(plan.front)
    results = []
    for row, trial in enumerate(trials):
        weights = plan.weights[row]
        stream = batch.streams[row : row + 1]
        if plan.descent_steps[row]:
            solution = problem.descend(trial, weights, plan.descent_steps[row], stream)
        else:
            solution = batch.parents.solutions[batch.targets[row]]
        if plan.exploration_steps[row]:
            neighbours = problem.neighbours(
                solution, weights, plan.ceilings[row], front, plan.exploration_steps[row], stream
            )
            results.append(np.concatenate([solution[np.newaxis], neighbours]))
        else:
            results.append(solution)
    return results
