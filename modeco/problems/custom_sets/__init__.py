"""`modeco.SetProblem`: a user-defined choice of a set."""

from modeco.problems.kind import Kind


class CustomSets(Kind):
    name = "own"


KIND = CustomSets()
