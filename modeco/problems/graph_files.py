"""Reading the graph of a spanning tree or path problem."""

from pathlib import Path

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Flags
from modeco.core.problem import Source
from modeco.errors import InputError
from modeco.formats import number_lines
from modeco.formats.links import Links, find_links
from modeco.problems.files import one_sheet, plain_text_of, source
from modeco.problems.load_options import LoadOptions


def read_links(path: Path, options: LoadOptions) -> tuple[Links, Source]:
    """Read a graph from an edge list in a table, or from the text format of `lopes_graph`."""
    text = plain_text_of(path)
    if text and number_lines.starts_with_numbers(text.content, 1):
        if options.get("column"):
            raise InputError(f"{path}: --column does not apply to this input")
        links, sha256 = lopes_graph(path, text.content), text.sha256
    elif found := find_links(sheet := one_sheet(path, options), options.get("column")):
        links, sha256 = found, sheet.sha256
    else:
        raise sheet.error("it has no header with the columns from and to above a list of links")
    if len(links.cost_names) > limits.MAX_OBJECTIVES:
        raise InputError(f"{path}: its costs are past the limit of {limits.MAX_OBJECTIVES} objectives")
    return links, source(path, sha256)


def reachable(links: Links, start: int) -> Flags:
    """Return a mask of the nodes that can be reached from `start`."""
    from scipy.sparse import coo_array, csgraph  # imported here because it is slow to import

    graph = coo_array((np.ones(len(links.ends)), links.ends.T), shape=(len(links.nodes),) * 2).tocsr()
    return np.isin(
        range(len(links.nodes)), csgraph.breadth_first_order(graph, start, return_predecessors=False)
    )


def lopes_graph(path: Path, content: str) -> Links:
    """Parse Lopes's format: the number of nodes, a line per edge with its ends and costs, and then a 0."""
    lines, edges = number_lines.NumberLines(path, content), []
    nodes = lines.count(lines.take(1)[0], "nodes", 2, limits.MAX_NODES)
    width = max(3, lines.width)
    while lines.width != 1:
        edges.append(edge := lines.take(width))
        are_nodes = all(end.is_integer() and 0 <= end < nodes for end in edge[:2])
        if not are_nodes or len(edges) > limits.MAX_EDGES:
            raise lines.error(
                f"nodes count from 0 to {nodes - 1}, and the limit is {limits.MAX_EDGES:,} edges"
            )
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
