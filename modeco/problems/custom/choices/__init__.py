"""`modeco.ChoiceProblem`: a user-defined choice of a value for each of some named variables."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modeco.problems.kind import Kind, Layout, StoredSolution, View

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

    def route(self, solution: StoredSolution) -> list[int]:
        if len(solution.labels) != solution.size:
            raise ValueError(f"it does not hold a value for each of {solution.size} variables")
        return []

    def exported(self, solution: StoredSolution, name: str, comment: str) -> tuple[str, str]:
        from modeco.io.tables.writing import Table

        cells = [
            [place, self.cell(label)] for place, label in zip(solution.places, solution.labels, strict=True)
        ]
        return ".csv", Table("", ["variable", "value"], cells).csv()

    def cell(self, label: str) -> str | float:
        """A negative number would be escaped as a formula if it were text."""
        try:
            return float(label) if label.startswith("-") and label[-1].isdigit() else label
        except ValueError:
            return label

    def printed(self, solution: StoredSolution) -> str:
        return ", ".join(map("{}={}".format, solution.places, solution.labels))[:2000]


KIND = CustomChoices()
