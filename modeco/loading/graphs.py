"""Reading spanning tree and path problems."""

from pathlib import Path

import numpy as np

from modeco import limits
from modeco.arrays import Flags
from modeco.errors import InputError
from modeco.io import instances
from modeco.io.links import Links, find_links
from modeco.loading.inputs import printable, source
from modeco.loading.reading import Reading
from modeco.loading.tables import one_sheet, plain_text_of
from modeco.problems.path.problem import ShortestPath
from modeco.problems.protocol import Problem, Source
from modeco.problems.spanning_tree import SpanningTree


def read_spanning_tree(path: Path, reading: Reading) -> Problem:
    links, origin = _links(path, reading)
    if not (is_reached := _reached(links.both_ways(), 0)).all() or len(links.nodes) < 2:
        ends = f"{links.nodes[0]!r} to {links.nodes[is_reached.argmin()]!r}"
        raise InputError(f"{path}: it has no feasible solution: no links lead from {ends}")
    problem = SpanningTree(links.ends, links.costs, list(map(printable, links.cost_names)), links.labels())
    problem.sources = (origin,)
    return problem


def read_path(path: Path, reading: Reading) -> Problem:
    links, origin = _links(path, reading)
    start, end = _node(path, links, "source", reading.source), _node(path, links, "target", reading.target)
    if start == end:
        raise InputError(f"{path}: the source and the target are the same node")
    if (is_negative := (links.costs < 0).any(axis=1)).any():
        link = links.labels()[is_negative.argmax()]
        raise InputError(f"{path}: {link} has a negative cost, which a path's links cannot have")
    change = np.array(reading.change_cost or [0.0] * len(links.cost_names))
    if len(change) != len(links.cost_names) or (reading.change_cost and links.mode_names == ("",)):
        raise InputError(
            f"{path}: --change-cost needs a column mode, and a number each for {', '.join(links.cost_names)}"
        )
    if change.max() > limits.MAX_TOUR_COST / len(links.nodes):
        raise InputError(f"{path}: the cost to change is too large to add up exactly")
    links = links.both_ways() if reading.two_way else links
    if not _reached(links, start)[end]:
        would_help = _reached(links.both_ways(), start)[end]
        hint = "; links are one-way unless you give --two-way" if would_help else ""
        raise InputError(
            f"{path}: it has no feasible solution: no links lead from {reading.source!r} to "
            f"{reading.target!r}{hint}"
        )
    names = list(map(printable, links.cost_names))
    problem = ShortestPath(links.ends, links.modes, links.costs, change, (start, end), names, links.labels())
    problem.sources = (origin,)
    return problem


def _links(path: Path, reading: Reading) -> tuple[Links, Source]:
    text = plain_text_of(path)
    if text and instances.starts_with_numbers(text.content, 1):
        if reading.column:
            raise InputError(f"{path}: --column does not apply to this input")
        links, sha256 = instances.lopes_graph(path, text.content), text.sha256
    elif found := find_links(sheet := one_sheet(path, reading), reading.column):
        links, sha256 = found, sheet.sha256
    else:
        raise sheet.fault("it has no header with the columns from and to above a list of links")
    if len(links.cost_names) > limits.MAX_OBJECTIVES:
        raise InputError(f"{path}: its costs are past the limit of {limits.MAX_OBJECTIVES} objectives")
    return links, source(path, sha256)


def _node(path: Path, links: Links, role: str, name: str | None) -> int:
    known = [node.casefold() for node in links.nodes]
    if name is None or (key := " ".join(name.split()).casefold()) not in known:
        found = "" if name is None else f", not {name!r}"
        raise InputError(f"{path}: --{role} must name one of its nodes, such as {links.nodes[0]!r}{found}")
    return known.index(key)


def _reached(links: Links, start: int) -> Flags:
    from scipy.sparse import coo_array, csgraph  # which is slow to import

    graph = coo_array((np.ones(len(links.ends)), links.ends.T), shape=(len(links.nodes),) * 2).tocsr()
    return np.isin(
        range(len(links.nodes)), csgraph.breadth_first_order(graph, start, return_predecessors=False)
    )
