"""`modeco.SetProblem`: a user-defined choice of a set."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modeco.problems.kind import Kind, View

if TYPE_CHECKING:
    from modeco.core.problem import Problem


class CustomSets(Kind):
    name = "own"
    view = View(size_counts_elements=True)

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.custom.sets.problem import SetProblem

        return [SetProblem(range(examples.SIZE), **each) for each in examples.custom_options(objectives)]


KIND = CustomSets()
