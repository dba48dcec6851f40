"""`modeco.PermutationProblem`: a user-defined choice of an order."""

from modeco.problems.kind import Kind, Layout, View


class CustomOrders(Kind):
    name = "permutation"
    view = View(Layout.ORDER, "position")


KIND = CustomOrders()
