"""Reading the graph of a spanning tree or path problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Flags
from modeco.core.sources import Source
from modeco.errors import InputError
from modeco.io.columns.links import GraphLimit, Links, find_links
from modeco.io.files import chosen_columns, one_sheet, source
from modeco.io.graphs import graph_links, is_graph
from modeco.io.instances import number_lines
from modeco.io.load_options import LoadOptions
from modeco.io.tables.frames import frame_sheet, is_frame
from modeco.io.tables.sheets import Sheet
from modeco.io.tables.size_check import RowLimit
from modeco.io.text import opening_of, read_text

TABLE_ONLY_OPTIONS = {"ignore_column", "from_column", "to_column", "mode_column", "no_link"}


def read_links(path: Path, options: LoadOptions, limit: GraphLimit) -> tuple[Links, Source]:
    """Read a graph from an edge list in a table, or from the text format of `lopes_graph`."""
    if number_lines.starts_with_numbers(opening_of(path), 1):
        text = read_text(path)
        options.refuse_all(path, but=options.keys() - TABLE_ONLY_OPTIONS - {"column"})
        links, sha256 = lopes_graph(path, text.content, limit), text.sha256
    else:
        sheet = one_sheet(path, options, RowLimit(limit.links, "links", cells=limit.cells))
        links, sha256 = _listed_links(sheet, options, limit), sheet.sha256
    return _within_limit(path, links), source(path, sha256)


def links_of_object(
    inputs: Sequence[Any], options: LoadOptions, limit: GraphLimit, also: Sequence[str] = ()
) -> tuple[Links, str]:
    """Read a NetworkX graph, or an edge list in a data frame. Return its links, and what to call it.

    `also` names the options that the caller will apply.
    """
    if len(inputs) > 1 or not (is_graph(inputs[0]) or is_frame(inputs[0])):
        found = " and ".join(type(given).__name__ for given in inputs)
        raise InputError(f"a network is one file, one data frame or one NetworkX graph, not {found}")
    name = "graph" if is_graph(given := inputs[0]) else "data frame"
    options.refuse_all(
        name,
        but=(
            "problem",
            "column",
            "two_way",
            "one_way",
            *also,
            *(() if is_graph(given) else TABLE_ONLY_OPTIONS),
        ),
    )
    if is_graph(given):
        return _within_limit(name, graph_links(name, given, options.get("column"), limit)), name
    return _within_limit(name, _listed_links(frame_sheet(name, given), options, limit)), name


def _listed_links(sheet: Sheet, options: LoadOptions, limit: GraphLimit) -> Links:
    if (links := find_links(sheet, chosen_columns(options), options.get("no_link"), limit=limit)) is None:
        raise sheet.error(
            "it has no header with the columns from and to above a list of links; "
            "--from-column and --to-column can name them, by heading or letter"
        )
    return links


def _within_limit(origin: object, links: Links) -> Links:
    if len(links.cost_names) > limits.MAX_OBJECTIVES:
        raise InputError(f"{origin}: its costs are past the limit of {limits.MAX_OBJECTIVES} objectives")
    return links


def reachable(links: Links, start: int) -> Flags:
    """Return a mask of the nodes that can be reached from `start`."""
    from scipy.sparse import coo_array, csgraph  # imported here because it is slow to import

    graph = coo_array((np.ones(len(links.ends)), links.ends.T), shape=(len(links.nodes),) * 2).tocsr()
    is_reached = np.zeros(len(links.nodes), bool)
    is_reached[csgraph.breadth_first_order(graph, start, return_predecessors=False)] = True
    return is_reached


def lopes_graph(path: Path, content: str, limit: GraphLimit) -> Links:
    """Parse Lopes's format: the number of nodes, a line per edge with its ends and costs, and then a 0."""
    lines, edges = number_lines.NumberLines(path, content), []
    nodes = lines.count(lines.take(1)[0], "nodes", 2, limit.nodes)
    if lines.count_long_lines() > limit.links:
        raise InputError(f"{path}: it has more links than the limit of {limit.links:,}")
    width = max(3, lines.width)
    while lines.width != 1:
        edges.append(edge := lines.take(width))
        if not all(end.is_integer() and 0 <= end < nodes for end in edge[:2]):
            raise lines.error(f"nodes count from 0 to {nodes - 1}")
    if lines.take(1) != [0]:
        raise lines.error("the edges should end with a line that has only 0")
    lines.skip_front(width - 2)
    table, names = np.reshape(edges, (-1, width)), tuple(f"cost {number + 1}" for number in range(width - 2))
    ends, rows = table[:, :2].astype(np.int64), np.arange(len(table)) + 2
    return Links(
        nodes=tuple(map(str, range(nodes))),
        ends=ends,
        modes=np.zeros(len(ends), np.int64),
        costs=table[:, 2:],
        cost_names=names,
        mode_names=("",),
        rows=rows,
        listing=None,
    )
