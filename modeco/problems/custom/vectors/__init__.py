"""`modeco.RealProblem`: a user-defined function of real variables."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modeco.problems.kind import VectorKind

if TYPE_CHECKING:
    from modeco.core.problem import Problem


class CustomVectors(VectorKind):
    name = "vector"

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.custom.vectors.problem import RealProblem

        bounds = [(0, examples.SIZE)] * examples.SIZE
        return [RealProblem(bounds, **each) for each in examples.custom_options(objectives)]


KIND = CustomVectors()
