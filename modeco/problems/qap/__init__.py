"""The quadratic assignment problem, with several matrices of flows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from modeco.core.sources import File
from modeco.io.load_options import LoadOptions
from modeco.problems.kind import Kind, Layout, StoredSolution, View, label_matrix

if TYPE_CHECKING:
    from modeco.core.arrays import Array
    from modeco.core.problem import Problem


class Assignments(Kind):
    name = "qap"
    view = View(Layout.ASSIGNMENT, "facility", "location")
    summary = "Facilities with several flows, assigned to locations"

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        from modeco.problems.qap.reader import read_assignment

        return read_assignment(files[0].path)

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.qap.problem import QuadraticAssignment

        matrices = examples.numbers(objectives + 1, examples.SIZE, examples.SIZE)
        in_sevenths = matrices[:, :7, :7] / 7  # whose sums are not exact, which takes a further kernel
        names = examples.names(objectives)
        return [QuadraticAssignment(each[0], each[1:], names) for each in (matrices, in_sevenths)]

    def restored(self, solutions: Sequence[StoredSolution], parsed: Callable[[Any], Any]) -> Array:
        return label_matrix(solutions, "int32")


KIND = Assignments()
