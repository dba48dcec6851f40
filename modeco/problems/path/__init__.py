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
            "What each change of mode adds to a path's objectives.",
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
        from modeco.problems import examples
        from modeco.problems.path.problem import ShortestPath

        ends, names = examples.all_pairs(), examples.names(objectives)
        costs = examples.numbers(len(ends), objectives) * (ends[:, 1:] - ends[:, :1])
        journey, labels = (0, examples.SIZE - 1), list(map(str, ends))
        return [ShortestPath(ends, 0 * ends[:, 0], costs, 0 * costs[0], journey, names, labels)]


KIND = Paths()
