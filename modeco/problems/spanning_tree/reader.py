"""Reading a spanning tree problem."""

from pathlib import Path

from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.problems.files import printable
from modeco.problems.graph_files import reachable, read_links
from modeco.problems.load_options import LoadOptions
from modeco.problems.spanning_tree.problem import SpanningTree


def read_spanning_tree(path: Path, options: LoadOptions) -> Problem:
    links, origin = read_links(path, options)
    if not (is_reached := reachable(links.both_ways(), 0)).all() or len(links.nodes) < 2:
        ends = f"{links.nodes[0]!r} to {links.nodes[is_reached.argmin()]!r}"
        raise InputError(f"{path}: it has no feasible solution: no links lead from {ends}")
    problem = SpanningTree(links.ends, links.costs, list(map(printable, links.cost_names)), links.labels())
    problem.sources = (origin,)
    return problem
