"""Reading a shortest path problem."""

from pathlib import Path

import numpy as np

from modeco.core import limits
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.formats.links import Links
from modeco.problems.files import printable
from modeco.problems.graph_files import reachable, read_links
from modeco.problems.load_options import LoadOptions
from modeco.problems.path.problem import ShortestPath


def read_path(path: Path, options: LoadOptions) -> Problem:
    links, origin = read_links(path, options)
    start, end = (
        _node(path, links, "source", options.get("source")),
        _node(path, links, "target", options.get("target")),
    )
    if start == end:
        raise InputError(f"{path}: the source and the target are the same node")
    if (is_negative := (links.costs < 0).any(axis=1)).any():
        link = links.labels()[is_negative.argmax()]
        raise InputError(f"{path}: {link} has a negative cost, which a path's links cannot have")
    change = np.array(options.get("change_cost") or [0.0] * len(links.cost_names))
    if len(change) != len(links.cost_names) or (options.get("change_cost") and links.mode_names == ("",)):
        raise InputError(
            f"{path}: --change-cost needs a column mode, and a number each for {', '.join(links.cost_names)}"
        )
    if change.max() > limits.MAX_TOUR_COST / len(links.nodes):
        raise InputError(f"{path}: the cost to change is too large to add up exactly")
    links = links.both_ways() if options.get("two_way") else links
    if not reachable(links, start)[end]:
        would_help = reachable(links.both_ways(), start)[end]
        hint = "; links are one-way unless you give --two-way" if would_help else ""
        raise InputError(
            f"{path}: it has no feasible solution: no links lead from {options['source']!r} to "
            f"{options['target']!r}{hint}"
        )
    names = list(map(printable, links.cost_names))
    problem = ShortestPath(links.ends, links.modes, links.costs, change, (start, end), names, links.labels())
    problem.sources = (origin,)
    return problem


def _node(path: Path, links: Links, role: str, name: str | None) -> int:
    """Return the number of the node that --source or --target names, ignoring case."""
    known = [node.casefold() for node in links.nodes]
    if name is None or (key := " ".join(name.split()).casefold()) not in known:
        found = "" if name is None else f", not {name!r}"
        raise InputError(f"{path}: --{role} must name one of its nodes, such as {links.nodes[0]!r}{found}")
    return known.index(key)
