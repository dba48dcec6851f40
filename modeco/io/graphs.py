"""Reading a NetworkX graph as a list of links, without importing NetworkX."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.columns.links import GraphLimit, Links
from modeco.io.numerals import is_number
from modeco.io.tables.durations import as_number, is_duration
from modeco.io.tables.headings import heading
from modeco.io.tables.sheets import tidy_name

_Edge = tuple[Any, Any, Mapping[Any, Any]]

_MODE = "mode"


def is_graph(given: object) -> bool:
    return hasattr(given, "is_multigraph") and hasattr(given, "edges")


def graph_links(origin: str, graph: Any, chosen: Sequence[str] | None, limit: GraphLimit) -> Links:
    """Return a graph's edges, each once. `origin` is what error messages call it.

    `chosen` names the attributes that are costs. By default they are all that hold numbers, except
    identifiers. Loops and edges with an infinite cost are dropped, as they are from a table.
    """
    edges: list[_Edge] = list(graph.edges(data=True))
    if not edges:
        raise InputError(f"{origin}: it has no edges")
    nodes, modes = _names(origin, "node", graph.nodes), _modes(origin, edges)
    if fault := limit.fault(len(nodes), len(edges), len(set(modes))):
        raise InputError(f"{origin}: {fault}")
    attributes = _cost_attributes(origin, edges, chosen)
    edges, modes, rows = _without_loops(edges, modes)
    costs = _costs(origin, edges, attributes, limits.MAX_TOTAL_COST / len(nodes))
    numbers = {node: number for number, node in enumerate(nodes)}
    ends = np.array([(numbers[tail], numbers[head]) for tail, head, _ in edges], np.int64).reshape(-1, 2)
    mode_names = tuple(dict.fromkeys(modes))
    is_kept = np.isfinite(costs).all(axis=1)
    cost_names = _names(origin, "attribute", attributes)
    timed = [name for name in attributes if any(is_duration(values[name]) for *_, values in edges)]
    return Links(
        nodes=tuple(nodes.values()),
        ends=ends[is_kept],
        modes=np.array(list(map(mode_names.index, modes)), np.int64)[is_kept],
        costs=costs[is_kept],
        cost_names=tuple(cost_names.values()),
        mode_names=mode_names,
        rows=np.array(rows, np.int64)[is_kept],
        listing=None,
        notes=_passed_over(edges, attributes),
        duration_names=[cost_names[name] for name in timed],
    )


def _passed_over(edges: Sequence[_Edge], costs: Sequence[Any]) -> list[str]:
    names = {name: None for *_, attributes in edges for name in attributes if name not in (_MODE, *costs)}
    return [f"Passed over: {', '.join(map(str, names)):.200}"] if names else []


def _without_loops(edges: list[_Edge], modes: list[str]) -> tuple[list[_Edge], list[str], list[int]]:
    """Return the other edges, their modes, and their positions among all edges, counted from 1."""
    kept = [place for place, (tail, head, _) in enumerate(edges) if tail != head]
    return [edges[place] for place in kept], [modes[place] for place in kept], [place + 1 for place in kept]


def _names(origin: str, noun: str, things: Iterable[Any]) -> dict[Any, str]:
    """Return each thing's name. As in a table, names must differ in more than their case and spacing."""
    names, owners = {thing: tidy_name(str(thing)) for thing in things}, dict[str, Any]()
    for thing, name in names.items():
        if not name:
            raise InputError(f"{origin}: the {noun} {thing!r} needs a name that is not blank")
        if (other := owners.setdefault(name.casefold(), thing)) is not thing:
            raise InputError(
                f"{origin}: the {noun}s {other!r} and {thing!r} need names that differ in more than "
                "case, spacing or type"
            )
    return names


def _modes(origin: str, edges: Sequence[_Edge]) -> list[str]:
    """Return each edge's mode of transport, which is empty if no edge has one."""
    if not any(_MODE in attributes for _, _, attributes in edges):
        return [""] * len(edges)
    modes = [str(_attribute(origin, edge, _MODE)) for edge in edges]
    return list(map(_names(origin, "mode", modes).__getitem__, modes))


def _cost_attributes(origin: str, edges: Sequence[_Edge], chosen: Sequence[str] | None) -> list[Any]:
    names = [
        name for name in {name: None for *_, attributes in edges for name in attributes} if name != _MODE
    ]
    known = {str(name).casefold(): name for name in names} | {str(name): name for name in names}
    for name in chosen or ():
        if name not in known and name.casefold() not in known:
            choices = f"; choose from {', '.join(map(repr, names))}" if names else ""
            raise InputError(f"{origin}: no edge has a cost called {name!r}{choices}")
    found = [known.get(name, known.get(name.casefold())) for name in chosen or ()] or [
        name
        for name in names
        if not _has_other_meaning(str(name)) and any(_may_be_cost(each.get(name)) for *_, each in edges)
    ]
    if not found:
        raise InputError(f"{origin}: its edges have no attribute that is a number, such as weight")
    return list(dict.fromkeys(found))


def _has_other_meaning(name: str) -> bool:
    title = heading(name)
    return title.is_label or title.is_of_an_end or title.axis in ("latitude", "longitude")


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _may_be_cost(value: object) -> bool:
    """Count a number written as text too, so that its attribute is refused rather than silently skipped."""
    return _is_number(value) or is_duration(value) or (isinstance(value, str) and is_number(value))


def _attribute(origin: str, edge: _Edge, name: Any) -> Any:
    if (value := edge[2].get(name)) is None:
        raise InputError(f"{origin}: the edge {edge[:2]!r} has no {name!r}, which other edges have")
    return value


def _costs(origin: str, edges: Sequence[_Edge], attributes: Sequence[Any], largest: float) -> Floats:
    costs = np.empty((len(edges), len(attributes)))
    for row, edge in enumerate(edges):
        for column, name in enumerate(attributes):
            value = as_number(_attribute(origin, edge, name))
            if not _is_number(value) or not (value == math.inf or (value == value and abs(value) <= largest)):
                raise InputError(
                    f"{origin}: the edge {edge[:2]!r} has {name!r} {value!r:.40}; a cost must be a number "
                    f"within ±{largest:.3g}, or inf to leave the edge out; column= chooses the costs"
                )
            costs[row, column] = value
    return costs
