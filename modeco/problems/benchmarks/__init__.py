"""The published test problems over real vectors, such as ZDT1, by name."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modeco.core.options import Group, Number, Option, WholeNumber
from modeco.io.load_options import OBJECTIVES, LoadOptions
from modeco.problems.benchmarks.table import BENCHMARKS
from modeco.problems.kind import VectorKind

if TYPE_CHECKING:
    from modeco.core.problem import Problem


class Benchmarks(VectorKind):
    name = "benchmark"
    named_problems = {name: entry.summary for name, entry in BENCHMARKS.items()}
    options = {
        "variables": Option(
            WholeNumber(1), "N", "The number of variables of a test problem such as zdt1.", Group.INPUT
        ),
        "objectives": OBJECTIVES,
        "rotation": Option(
            Number(wanted="an angle in degrees"),
            "DEGREES",
            "Rotate a test problem by this angle, in the plane of every pair of axes.",
            Group.INPUT,
        ),
    }

    def generate(self, name: str, options: LoadOptions) -> Problem | None:
        from modeco.problems.benchmarks.reader import benchmark

        return benchmark(name, options) if name in BENCHMARKS else None

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems.benchmarks.reader import benchmark

        if objectives == 1:
            return []
        return [benchmark("dtlz2", LoadOptions(objectives=objectives, rotation=10))]


KIND = Benchmarks()
