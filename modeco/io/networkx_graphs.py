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
from modeco.io.tables.rows import tidy_name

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
    nodes = _names(origin, "node", graph.nodes)
    modes = _modes(origin, edges)
    fault = limit.fault(nodes=len(nodes), links=len(edges), modes=len(set(modes)))
    if fault:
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


def _attribute_names(edges: Sequence[_Edge]) -> list[Any]:
    """Return the attributes that any edge has, in the order of first appearance and without the mode."""
    names = dict.fromkeys(name for _, _, attributes in edges for name in attributes)
    return [name for name in names if name != _MODE]


def _passed_over(edges: Sequence[_Edge], costs: Sequence[Any]) -> list[str]:
    names = [str(name) for name in _attribute_names(edges) if name not in costs]
    return [f"Passed over: {', '.join(names):.200}"] if names else []


def _without_loops(edges: list[_Edge], modes: list[str]) -> tuple[list[_Edge], list[str], list[int]]:
    """Return the other edges, their modes, and their positions among all edges, counted from 1."""
    kept = [place for place, (tail, head, _) in enumerate(edges) if tail != head]
    positions = [place + 1 for place in kept]
    return [edges[place] for place in kept], [modes[place] for place in kept], positions


def _names(origin: str, noun: str, things: Iterable[Any]) -> dict[Any, str]:
    """Return each thing's name. As in a table, names must differ in more than their case and spacing."""
    names = {thing: tidy_name(str(thing)) for thing in things}
    owners: dict[str, Any] = {}
    for thing, name in names.items():
        if not name:
            raise InputError(f"{origin}: the {noun} {thing!r} needs a name that is not blank")
        other = owners.setdefault(name.casefold(), thing)
        if other is not thing:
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
    names = _names(origin, "mode", modes)
    return [names[mode] for mode in modes]


def _cost_attributes(origin: str, edges: Sequence[_Edge], chosen: Sequence[str] | None) -> list[Any]:
    names = _attribute_names(edges)
    if chosen:
        return list(dict.fromkeys(_attribute_called(origin, name, names) for name in chosen))
    candidates = [name for name in names if not _has_other_meaning(str(name))]
    found = [name for name in candidates if any(_may_be_cost(values.get(name)) for _, _, values in edges)]
    if not found:
        raise InputError(f"{origin}: its edges have no attribute that is a number, such as weight")
    return found


def _attribute_called(origin: str, wanted: str, names: Sequence[Any]) -> Any:
    """Return the attribute with this name, or else with this name in another case."""
    known = {str(name).casefold(): name for name in names} | {str(name): name for name in names}
    for spelling in (wanted, wanted.casefold()):
        if spelling in known:
            return known[spelling]
    choices = f"; choose from {', '.join(map(repr, names))}" if names else ""
    raise InputError(f"{origin}: no edge has a cost called {wanted!r}{choices}")


def _has_other_meaning(name: str) -> bool:
    title = heading(name)
    return title.is_label or title.is_of_an_end or title.axis in ("latitude", "longitude")


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _may_be_cost(value: object) -> bool:
    """Count a number written as text too, so that its attribute is refused rather than silently skipped."""
    return _is_number(value) or is_duration(value) or (isinstance(value, str) and is_number(value))


def _attribute(origin: str, edge: _Edge, name: Any) -> Any:
    value = edge[2].get(name)
    if value is None:
        raise InputError(f"{origin}: the edge {edge[:2]!r} has no {name!r}, which other edges have")
    return value


def _is_valid_cost(value: Any, largest: float) -> bool:
    if not _is_number(value):
        return False
    is_nan = value != value  # math.isnan would overflow on a huge integer
    return value == math.inf or (not is_nan and abs(value) <= largest)


def _costs(origin: str, edges: Sequence[_Edge], attributes: Sequence[Any], largest: float) -> Floats:
    costs = np.empty((len(edges), len(attributes)))
    for row, edge in enumerate(edges):
        for column, name in enumerate(attributes):
            value = as_number(_attribute(origin, edge, name))
            if not _is_valid_cost(value, largest):
                raise InputError(
                    f"{origin}: the edge {edge[:2]!r} has {name!r} {value!r:.40}; a cost must be a number "
                    f"within ±{largest:.3g}, or inf to leave the edge out; column= chooses the costs"
                )
            costs[row, column] = value
    return costs
