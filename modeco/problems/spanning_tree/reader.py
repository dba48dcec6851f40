"""Reading a spanning tree problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.io.columns.links import GraphLimit, Links
from modeco.io.files import printable
from modeco.io.graph_files import links_of_object, reachable, read_links
from modeco.io.load_options import LoadOptions
from modeco.io.networkx_graphs import is_graph
from modeco.problems.spanning_tree.problem import SpanningTree


def read_spanning_tree(path: Path, options: LoadOptions) -> Problem:
    links, source = read_links(path, options, GraphLimit.usual())
    problem = _build_problem(path, links)
    problem.sources = (source,)
    return problem


def spanning_tree_of_object(inputs: Sequence[Any], options: LoadOptions) -> Problem:
    """Read a NetworkX graph, or an edge list in a data frame."""
    links, name = links_of_object(inputs, options, GraphLimit.usual())
    if is_graph(inputs[0]) and inputs[0].is_directed() and not options.get("two_way"):
        raise InputError(
            f"{name}: it is directed, and a spanning tree is not; give two_way=True to ignore that"
        )
    problem = _build_problem(name, links)
    problem.name = name
    problem.options = dict(options)
    return problem


def _build_problem(origin: object, links: Links) -> Problem:
    is_reached = reachable(links.both_ways(), 0)
    if not is_reached.all() or len(links.nodes) < 2:
        ends = f"{links.nodes[0]!r} to {links.nodes[is_reached.argmin()]!r}"
        raise InputError(f"{origin}: it has no feasible solution: no links lead from {ends}")
    names = [printable(name) for name in links.cost_names]
    problem = SpanningTree(links.ends, links.costs, names, list(links.labels()))
    problem.summary_lines = links.described(origin, "nodes", is_two_way=True)
    return problem
