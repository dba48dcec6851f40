"""Reading the graph of a spanning tree or path problem from a file, a data frame or a NetworkX graph."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Flags
from modeco.core.sources import Source
from modeco.errors import InputError
from modeco.io.columns.links import GraphLimit, Links, find_links
from modeco.io.files import chosen_columns, read_one_sheet, source
from modeco.io.instances import number_lines
from modeco.io.load_options import LoadOptions
from modeco.io.networkx_graphs import graph_links, is_graph
from modeco.io.tables.frames import frame_sheet, is_frame
from modeco.io.tables.sheets import Sheet
from modeco.io.tables.size_check import RowLimit
from modeco.io.text import opening_of, read_text

TABLE_ONLY_OPTIONS = {"ignore_column", "from_column", "to_column", "mode_column", "no_link"}


def read_links(path: Path, options: LoadOptions, limit: GraphLimit) -> tuple[Links, Source]:
    """Read a graph from an edge list in a table, or from Lopes's text format."""
    if number_lines.starts_with_numbers(opening_of(path), 1):
        text = read_text(path)
        options.refuse_all(path, but=options.keys() - TABLE_ONLY_OPTIONS - {"column"})
        links = lopes_graph(path, text.content, limit)
        sha256 = text.sha256
    else:
        sheet = read_one_sheet(path, options, RowLimit(limit.links, "links", cells=limit.cells))
        links = _listed_links(sheet, options, limit)
        sha256 = sheet.sha256
    _check_objective_count(path, links)
    return links, source(path, sha256)


def links_of_object(
    inputs: Sequence[Any], options: LoadOptions, limit: GraphLimit, also: Sequence[str] = ()
) -> tuple[Links, str]:
    """Read a NetworkX graph, or an edge list in a data frame. Return its links, and what to call it.

    `also` names the options that the caller will apply.
    """
    if len(inputs) > 1 or not (is_graph(inputs[0]) or is_frame(inputs[0])):
        found = " and ".join(type(given).__name__ for given in inputs)
        raise InputError(f"a network is one file, one data frame or one NetworkX graph, not {found}")
    given = inputs[0]
    applicable = {"problem", "column", "two_way", "one_way", *also}
    if is_graph(given):
        name = "graph"
        options.refuse_all(name, but=applicable)
        links = graph_links(name, given, options.get("column"), limit)
    else:
        name = "data frame"
        options.refuse_all(name, but=applicable | TABLE_ONLY_OPTIONS)
        links = _listed_links(frame_sheet(name, given), options, limit)
    _check_objective_count(name, links)
    return links, name


def _listed_links(sheet: Sheet, options: LoadOptions, limit: GraphLimit) -> Links:
    links = find_links(sheet, chosen_columns(options), options.get("no_link"), limit=limit)
    if links is None:
        raise sheet.error(
            "it has no header with the columns from and to above a list of links; "
            "--from-column and --to-column can name them, by heading or letter"
        )
    return links


def _check_objective_count(origin: object, links: Links) -> None:
    if len(links.cost_names) > limits.MAX_OBJECTIVES:
        raise InputError(f"{origin}: its costs are past the limit of {limits.MAX_OBJECTIVES} objectives")


def reachable(links: Links, start: int) -> Flags:
    """Return a mask of the nodes that can be reached from `start`."""
    from scipy.sparse import coo_array, csgraph  # imported here because it is slow to import

    size = len(links.nodes)
    graph = coo_array((np.ones(len(links.ends)), links.ends.T), shape=(size, size)).tocsr()
    is_reached = np.zeros(size, bool)
    is_reached[csgraph.breadth_first_order(graph, start, return_predecessors=False)] = True
    return is_reached


def lopes_graph(path: Path, content: str, limit: GraphLimit) -> Links:
    """Parse Lopes's format: the number of nodes, a line per edge with its ends and costs, and then a 0."""
    lines = number_lines.NumberLines(path, content)
    nodes = lines.count(lines.take(1)[0], "nodes", 2, limit.nodes)
    if lines.count_long_lines() > limit.links:
        raise InputError(f"{path}: it has more links than the limit of {limit.links:,}")
    width = max(3, lines.width)
    objectives = width - 2
    edges = []
    while lines.width != 1:
        edge = lines.take(width)
        if not all(end.is_integer() and 0 <= end < nodes for end in edge[:2]):
            raise lines.error(f"nodes count from 0 to {nodes - 1}")
        edges.append(edge)
    if lines.take(1) != [0]:
        raise lines.error("the edges should end with a line that has only 0")
    lines.skip_front(objectives)
    table = np.reshape(edges, (-1, width))
    return Links(
        nodes=tuple(map(str, range(nodes))),
        ends=table[:, :2].astype(np.int64),
        modes=np.zeros(len(table), np.int64),
        costs=table[:, 2:],
        cost_names=tuple(f"cost {number + 1}" for number in range(objectives)),
        mode_names=("",),
        rows=np.arange(len(table)) + 2,  # the first edge is on line 2
        listing=None,
    )
