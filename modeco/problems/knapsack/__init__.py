"""The knapsack problem, with several profits and several capacities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from modeco.core.sources import File
from modeco.io.load_options import CAPACITY, NAME_OPTIONS, TABLE_OPTIONS, LoadOptions
from modeco.problems.kind import Kind, StoredSolution, View

if TYPE_CHECKING:
    from modeco.core.arrays import Array
    from modeco.core.problem import Problem


class Knapsacks(Kind):
    name = "knapsack"
    view = View(noun="item", size_counts_elements=True)
    summary = "Items with several profits, under several capacities"
    options = TABLE_OPTIONS | NAME_OPTIONS | {"capacity": CAPACITY}

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        from modeco.problems.knapsack.reader import read_knapsack

        return read_knapsack(files[0].path, options)

    def from_arrays(self, inputs: Sequence[Any], options: LoadOptions) -> Problem:
        from modeco.problems.knapsack.reader import knapsack_of_frame

        return knapsack_of_frame(inputs, options)

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.knapsack.problem import Knapsack

        table = examples.numbers(examples.SIZE, objectives + 1)
        weights = table[:, :1]
        problem = Knapsack(
            profits=table[:, 1:],
            weights=weights,
            capacities=weights.sum(axis=0) // 2,
            objective_names=examples.names(objectives),
            labels=range(examples.SIZE),
        )
        return [problem]

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        """Items either count from 1 or have names, which are text even if they look like numbers."""
        item_count = solutions[0].size if solutions else 0
        numbers = {str(number) for number in range(1, item_count + 1)}
        are_numbered = all(numbers.issuperset(each.labels) for each in solutions)
        return super().restored(solutions, parsed if are_numbered else tuple)


KIND = Knapsacks()
