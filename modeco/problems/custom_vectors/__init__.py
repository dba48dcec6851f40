"""`modeco.RealProblem`: a user-defined function of real variables."""

from modeco.problems.kind import VectorKind


class CustomVectors(VectorKind):
    name = "vector"


KIND = CustomVectors()
