"""The shortest path problem, with several costs on each edge and a cost for changing the mode of travel."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from modeco.core.options import Group, Numbers, Option, Text
from modeco.core.sources import File
from modeco.io.load_options import LINK_OPTIONS, LoadOptions
from modeco.problems.kind import Kind, Layout, View

if TYPE_CHECKING:
    from modeco.core.problem import Problem


class Paths(Kind):
    name = "path"
    view = View(Layout.CHAIN, "link")
    summary = "A way from a source to a target, with a cost to change mode"
    options = LINK_OPTIONS | {
        "source": Option(Text(), "NODE", "The node at which a path starts.", Group.INPUT),
        "target": Option(Text(), "NODE", "The node at which a path ends.", Group.INPUT),
        "change_cost": Option(
            Numbers("a number for each objective, none negative", low=0),
            "X,Y,...",
            "The cost of each change of mode along a path, with a number for each objective.",
            Group.INPUT,
        ),
    }
    takes_several_files = True

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        from modeco.problems.path.reader import read_path

        return read_path([file.path for file in files], options)

    def from_arrays(self, inputs: Sequence[Any], options: LoadOptions) -> Problem:
        from modeco.problems.path.reader import path_of_object

        return path_of_object(inputs, options)

    def examples(self, objectives: int) -> list[Problem]:
        import numpy as np

        from modeco.problems import examples
        from modeco.problems.path.problem import ShortestPath

        ends = examples.all_pairs()
        lengths = ends[:, 1:] - ends[:, :1]
        problem = ShortestPath(
            ends=ends,
            modes=np.zeros(len(ends), ends.dtype),
            costs=examples.numbers(len(ends), objectives) * lengths,
            change=np.zeros(objectives),
            journey=(0, examples.SIZE - 1),
            objective_names=examples.names(objectives),
            labels=list(map(str, ends)),
        )
        return [problem]


KIND = Paths()
