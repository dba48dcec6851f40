"""The proof as an `ExactMethod`: when the default uses it, and what one step returns."""

from collections.abc import Iterator

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Floats, Integers
from modeco.core.dominance import front_rows
from modeco.core.exact import ExactMethod, ExactStep, Map, Memory, Status, TrueValues
from modeco.core.population import Population
from modeco.core.portable_math import rounded_power
from modeco.core.rounding import LARGEST_WHOLE_FLOAT
from modeco.problems.additive_costs import are_as_in_earlier_release, whole_costs
from modeco.problems.knapsack.exact.model import divisors_of, reduced_model
from modeco.problems.knapsack.exact.parameters import ExactParameters
from modeco.problems.knapsack.exact.proof import Proof
from modeco.problems.knapsack.items import totals
from modeco.problems.knapsack.weights import Weights
from modeco.problems.whole_numbers import Sums

_BYTES_PER_CELL = 8


class ExactKnapsack(ExactMethod):
    first_search = 2

    def __init__(
        self, costs: Floats, decimals: int | None, weights: Weights, parameters: ExactParameters
    ) -> None:
        sums = Sums.of_subsets(len(costs))
        whole, self._true_values = whole_costs(costs, decimals, sums, LARGEST_WHOLE_FLOAT, _packed_items)
        self._costs = whole // divisors_of(whole)
        self._decimals = decimals
        self._weights = weights
        self._parameters = parameters
        self._model, self._model_items = reduced_model(self._costs, weights.rounded_down, weights.capacities)

        size, objectives = self._model.costs.shape
        capacities = max(1, self._model.weights.any(axis=0).sum())
        is_too_large = size > _most_items(objectives, capacities, parameters)
        self.steps = 0 if is_too_large else parameters.default_steps
        if is_too_large or (capacities > parameters.few_capacities and size > parameters.few_items):
            # The first steps find little here, so a short run does better to search.
            generations = np.clip(parameters.first_search_size // size, *parameters.first_search_generations)
            self.first_step = 1 + int(generations)

    @property
    def true_values(self) -> TrueValues | None:
        return self._true_values

    @property
    def continues_earlier_release(self) -> bool:
        return are_as_in_earlier_release(self._true_values, self._decimals) and self._weights.are_whole

    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        if memory:
            proof = Proof.restored(self._model, self._parameters, memory)
        else:
            proof = Proof.started(self._model, self._parameters)
        proof.add_points(self._points_of(archive.solutions))
        found = [np.zeros((0, len(self._model_items)), np.uint8)]
        while not proof.is_complete and proof.work < self._parameters.work_per_step:
            found.append(proof.run_round(map_tasks))

        solutions = self._with_all_items(np.concatenate(found))
        solutions = solutions[front_rows(self._points_of(solutions))]
        fits = self._weights.fit(solutions)
        flaw = "" if fits.all() else "the weights have too many digits to tell quickly what fits; round them"
        if proof.is_complete:
            return ExactStep(solutions[fits], {}, Status.DONE, flaw)
        status = Status.GIVEN_UP if self._is_out_of_memory(proof) else Status.RUNNING
        return ExactStep(solutions[fits], proof.memory(), status, flaw)

    def _points_of(self, solutions: Array) -> Floats:
        return totals(solutions, self._costs).astype(np.float64)

    def _with_all_items(self, model_solutions: Array) -> Array:
        """Return solutions of the model as solutions of the problem."""
        solutions = np.zeros((len(model_solutions), len(self._costs)), np.uint8)
        solutions[:, self._model_items] = model_solutions
        return solutions

    def _is_out_of_memory(self, proof: Proof) -> bool:
        size_in_bytes = sum(array.nbytes for array in proof.memory().values())
        has_too_many_points = len(proof.points) > self._parameters.most_points
        return has_too_many_points or size_in_bytes > _BYTES_PER_CELL * limits.MAX_EXACT_CELLS


def _packed_items(solutions: Array) -> Iterator[Integers]:
    return map(np.flatnonzero, solutions)


def _most_items(objectives: int, capacities: int, parameters: ExactParameters) -> float:
    """Return the size up to which the method usually finishes, or gives a better front than the search.

    The front grows with the objectives. With each capacity, fewer of the enumerated subsets fit.
    """
    sizes = parameters.most_items_by_objectives
    by_objectives = sizes[min(objectives, len(sizes)) - 1]
    if objectives == 1:
        hardness = capacities * 2 / 3
    elif objectives == 2:
        hardness = capacities
    else:
        hardness = capacities + 1
    by_capacities = parameters.few_items + parameters.further_items / rounded_power(hardness, 3)
    return min(by_objectives, by_capacities)
