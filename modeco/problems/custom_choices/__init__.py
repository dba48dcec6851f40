"""`modeco.ChoiceProblem`: a user-defined choice of a value for each of some named variables."""

from modeco.problems.kind import Kind, Layout, StoredSolution, View


class CustomChoices(Kind):
    """A stored run has the names of the variables as its `places`."""

    name = "choice"
    view = View(Layout.VALUES, "variable")

    def as_given(self, solution: StoredSolution) -> dict[str, str]:
        return dict(zip(solution.places, solution.labels, strict=True))

    def route(self, solution: StoredSolution) -> list[int]:
        if len(solution.labels) != solution.size:
            raise ValueError(f"it does not hold a value for each of {solution.size} variables")
        return []

    def exported(self, solution: StoredSolution, name: str, comment: str) -> tuple[str, str]:
        from modeco.formats.tables import Table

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
