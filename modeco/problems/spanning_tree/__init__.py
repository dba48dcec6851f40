"""The minimum spanning tree problem, with several costs on each edge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from modeco.core.sources import File
from modeco.io.load_options import LINK_OPTIONS, LoadOptions
from modeco.problems.kind import Kind, View

if TYPE_CHECKING:
    from modeco.core.problem import Problem


class SpanningTrees(Kind):
    name = "spanning-tree"
    view = View(noun="link")
    summary = "Links with several costs that join all nodes"
    options = {name: option for name, option in LINK_OPTIONS.items() if name != "one_way"}

    def read(self, files: Sequence[File], options: LoadOptions) -> Problem:
        from modeco.problems.spanning_tree.reader import read_spanning_tree

        return read_spanning_tree(files[0].path, options)

    def from_arrays(self, inputs: Sequence[Any], options: LoadOptions) -> Problem:
        from modeco.problems.spanning_tree.reader import spanning_tree_of_object

        return spanning_tree_of_object(inputs, options)

    def examples(self, objectives: int) -> list[Problem]:
        from modeco.problems import examples
        from modeco.problems.spanning_tree.problem import SpanningTree

        ends = examples.all_pairs()
        costs = examples.numbers(len(ends), objectives)
        labels = list(map(str, ends))
        return [SpanningTree(ends, costs, examples.names(objectives), labels)]


KIND = SpanningTrees()
