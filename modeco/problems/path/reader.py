"""Reading a shortest path problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.io.columns.links import GraphLimit, Links
from modeco.io.files import printable, source, stem
from modeco.io.graph_files import TABLE_ONLY_OPTIONS, links_of_object, reachable, read_links
from modeco.io.instances.arc_files import is_arc_file, joined, read_arc_file
from modeco.io.load_options import LoadOptions
from modeco.io.networkx_graphs import is_graph
from modeco.io.tables.sheets import tidy_name
from modeco.problems.path.problem import ShortestPath

MAX_PATH_NODES = 2_000_000
MAX_PATH_EDGES = 5_000_000
MAX_PATH_CELLS = 30_000_000


def read_path(paths: Sequence[Path], options: LoadOptions) -> Problem:
    """Read a table of links, or arc files with one or more costs each."""
    first = paths[0]
    if is_arc_file(first):
        return _path_of_arc_files(paths, options)
    if len(paths) > 1:
        raise InputError(f"{paths[1]}: this problem is one file with all objectives, and that is {first}")
    links, origin = read_links(first, options, _limit())
    problem = _build_problem(first, links, options, is_two_way=options.is_two_way)
    problem.sources = (origin,)
    return problem


def _path_of_arc_files(paths: Sequence[Path], options: LoadOptions) -> Problem:
    options.refuse_all(paths[0], but=options.keys() - TABLE_ONLY_OPTIONS - {"column"})
    files = [read_arc_file(path, _limit()) for path in paths]
    count = sum(file.costs.shape[1] for file in files)
    if count > limits.MAX_OBJECTIVES:
        raise InputError(f"{paths[0]}: its costs are past the limit of {limits.MAX_OBJECTIVES} objectives")
    names = [stem(path) for path in paths]
    if len(set(names)) < count:
        names = [f"cost {number + 1}" for number in range(count)]
    options = LoadOptions(files[0].journey | options)
    links = joined(files, names, _limit())
    problem = _build_problem(paths[0], links, options, is_two_way=bool(options.is_two_way))
    problem.sources = tuple(source(file.path, file.sha256) for file in files)
    return problem


def _limit() -> GraphLimit:
    return GraphLimit(MAX_PATH_NODES, MAX_PATH_EDGES, MAX_PATH_CELLS)


def path_of_object(inputs: Sequence[Any], options: LoadOptions) -> Problem:
    """Read a NetworkX graph, or an edge list in a data frame."""
    links, name = links_of_object(inputs, options, _limit(), also=("source", "target", "change_cost"))
    is_undirected = is_graph(inputs[0]) and not inputs[0].is_directed()
    problem = _build_problem(name, links, options, is_two_way=is_undirected or options.is_two_way)
    problem.name = name
    problem.options = dict(options)
    return problem


def _build_problem(origin: object, links: Links, options: LoadOptions, *, is_two_way: bool | None) -> Problem:
    """Check the links and the options. `is_two_way` is None if neither the user nor the input says."""
    start = _node(origin, links, "source", options.get("source"))
    end = _node(origin, links, "target", options.get("target"))
    if start == end:
        raise InputError(f"{origin}: the source and the target are the same node")
    _check_not_negative(origin, links)
    change = _change_costs(origin, links, options.get("change_cost"))
    if is_two_way is None:
        links.warn_if_meant_both_ways(origin)
    notes = links.described(origin, "nodes", is_two_way=bool(is_two_way))
    if is_two_way:
        links = links.both_ways()
    if not reachable(links, start)[end]:
        would_help = reachable(links.both_ways(), start)[end]
        hint = "; links are one-way unless you give --two-way" if would_help else ""
        raise InputError(
            f"{origin}: it has no feasible solution: no links lead from {options['source']!r} to "
            f"{options['target']!r}{hint}"
        )
    problem = ShortestPath(
        ends=links.ends,
        modes=links.modes,
        costs=links.costs,
        change=change,
        journey=(start, end),
        objective_names=[printable(name) for name in links.cost_names],
        labels=links.labels(),
    )
    problem.summary_lines = [*notes, f"A path leads from {links.nodes[start]} to {links.nodes[end]}"]
    return problem


def _check_not_negative(origin: object, links: Links) -> None:
    is_negative = (links.costs < 0).any(axis=1)
    if not is_negative.any():
        return
    link = int(is_negative.argmax())
    message = f"{origin}: {links.labels()[link]} has a negative cost, which a path's links cannot have"
    if links.listing:
        message += f"; if it stands for no link, give --no-link {links.costs[link].min():g}"
    raise InputError(message)


def _change_costs(origin: object, links: Links, given: Sequence[float] | None) -> Floats:
    """Return what a change of mode adds to each objective."""
    if not given:
        return np.zeros(len(links.cost_names))
    has_modes = links.mode_names != ("",)
    if not has_modes or len(given) != len(links.cost_names):
        raise InputError(
            f"{origin}: --change-cost needs a column mode, and a number each for "
            f"{', '.join(links.cost_names)}"
        )
    if max(given) > limits.MAX_TOTAL_COST / len(links.nodes):
        raise InputError(f"{origin}: the cost to change is too large to add up exactly")
    return np.array(given)


def _node(origin: object, links: Links, role: str, name: str | None) -> int:
    """Return the number of the node that --source or --target names, ignoring case."""
    known = [node.casefold() for node in links.nodes]
    key = tidy_name(name or "").casefold()
    if key not in known:
        key = key.removesuffix(".0")  # A row of a data frame makes 7 into 7.0.
    if key not in known:
        found = "" if name is None else f", not {name!r}"
        raise InputError(f"{origin}: --{role} must name one of its nodes, such as {links.nodes[0]!r}{found}")
    return known.index(key)
