"""`modeco.ChoiceProblem`: a user-defined choice of a value for each of some named variables."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from modeco.problems.kind import MOST_PRINTED_LETTERS, Kind, Layout, StoredSolution, View, csv_text

if TYPE_CHECKING:
    from modeco.core.problem import Problem


class CustomChoices(Kind):
    """A stored run has the names of the variables as its `places`."""

    name = "choice"
    view = View(Layout.VALUES, "variable")

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.custom.choices.problem import ChoiceProblem

        variables = dict.fromkeys(examples.names(examples.SIZE), range(examples.SIZE))
        return [ChoiceProblem(variables, **each) for each in examples.custom_options(objectives)]

    def as_given(self, solution: StoredSolution) -> dict[str, str]:
        return dict(zip(solution.places, solution.labels, strict=True))

    def check(self, solution: StoredSolution) -> None:
        if len(solution.labels) != solution.size:
            raise ValueError(f"it does not hold a value for each of {solution.size} variables")

    def describe(self, solution: StoredSolution) -> str:
        choices = [f"{variable}={label}" for variable, label in self.as_given(solution).items()]
        return ", ".join(choices)[:MOST_PRINTED_LETTERS]

    def export(self, solution: StoredSolution, name: str, comment: str) -> Mapping[str, str]:
        rows = [[variable, _cell(label)] for variable, label in self.as_given(solution).items()]
        return {".csv": csv_text(["variable", "value"], rows)}


def _cell(label: str) -> str | float:
    """Return a negative number as a number, since as text it would be escaped like a formula."""
    if label.startswith("-") and label[-1].isdigit():
        with suppress(ValueError):
            return float(label)
    return label


KIND = CustomChoices()
