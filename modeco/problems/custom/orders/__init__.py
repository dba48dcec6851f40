"""`modeco.PermutationProblem`: a user-defined choice of an order."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modeco.problems.kind import Kind, Layout, View

if TYPE_CHECKING:
    from modeco.core.problem import Problem


class CustomOrders(Kind):
    name = "permutation"
    view = View(Layout.ORDER, "position")

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.custom.orders.problem import PermutationProblem

        items = range(examples.SIZE)
        return [PermutationProblem(items, **each) for each in examples.custom_options(objectives)]


KIND = CustomOrders()
