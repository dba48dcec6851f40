"""`modeco.SetProblem`: a user-defined choice of a set."""

from modeco.problems.kind import Kind, View


class CustomSets(Kind):
    name = "own"
    view = View(size_counts_elements=True)


KIND = CustomSets()
