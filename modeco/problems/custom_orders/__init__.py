"""`modeco.PermutationProblem`: a user-defined choice of an order."""

from modeco.problems.kind import Kind


class CustomOrders(Kind):
    name = "permutation"


KIND = CustomOrders()
