"""From files and Python objects to layers, of which each input gives one or more."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.sources import File, Source
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.columns.links import GraphLimit
from modeco.io.columns.places import Places
from modeco.io.files import dialect_of, printable, source, stem
from modeco.io.graphs import graph_links, is_graph
from modeco.io.input_warnings import warn_of_input, warn_of_vehicle_data
from modeco.io.instances.solomon import is_solomon, read_solomon
from modeco.io.instances.tsplib import fixed_edges, open_tsplib
from modeco.io.instances.tsplib_objects import is_tsplib_object, open_tsplib_object
from modeco.io.load_options import PLACE_OPTIONS, LoadOptions
from modeco.io.matrices.layers import Layer
from modeco.io.matrices.square import Matrix
from modeco.io.matrices.tables import (
    in_minutes,
    layer_of_matrix,
    layer_of_places,
    layers_of_links,
    layers_of_sheet,
    matrix_note,
    row_limit,
)
from modeco.io.routing_services.answers import RouteTable
from modeco.io.routing_services.reader import read_route_table
from modeco.io.tables.durations import holds_durations, number_array
from modeco.io.tables.frames import frame_sheet, is_frame
from modeco.io.tables.sheets import read_sheets
from modeco.io.text import opening_of, read_text

_TSPLIB_NAME = re.compile(r"\.a?tsp(\.gz)?$", re.IGNORECASE)
_TSPLIB_LINE = re.compile(
    r"^[ \t]*(DIMENSION\s*[:=]?\s*[0-9]+\s*$|(NODE_COORD|EDGE_WEIGHT)_SECTION)", re.IGNORECASE | re.MULTILINE
)


def layers_of_file(file: File, options: LoadOptions, used: set[str]) -> tuple[list[Layer], Source]:
    """Read a file of any format. Add to `used` the options that apply to it."""
    if table := read_route_table(file.path, options.get("column")):
        used.add("column")
        return [_of_route_table(file.path, name, table) for name in table.costs], source(
            file.path, table.sha256
        )
    if _is_tsplib(file):
        tsplib = open_tsplib(file.path)
        size = min(tsplib.size, file.leading_rows or tsplib.size)
        notes = [f"{file.path}: a TSPLIB file of {size:,} cities"]
        layer = Layer(file.path, stem(file.path), size, tsplib.costs, (), tsplib.points(), notes)
        return [layer._replace(fixed_edges=fixed_edges(tsplib.layout))], source(
            file.path, tsplib.sha256, file.leading_rows
        )
    if is_solomon(opening_of(file.path)) and not options.keys() & PLACE_OPTIONS:
        used |= {"decimal", "encoding", "ignore_column"}
        text = read_text(file.path)
        return [_of_solomon(file.path, text.content)], source(file.path, text.sha256)
    sheets, layers = read_sheets(file.path, dialect_of(options), partial(row_limit, options)), []
    used |= {"decimal", "encoding"} if sheets[0].title is None else {"decimal", "encoding", "sheet"}
    for sheet in sheets:
        layers += layers_of_sheet(sheet, printable(sheet.title or stem(file.path)), options, used)
    return layers, source(file.path, sheets[0].sha256)


def _is_tsplib(file: File) -> bool:
    if _TSPLIB_NAME.search(file.path.name):
        return True
    return bool(_TSPLIB_LINE.search(opening_of(file.path)))


def _of_solomon(path: Path, content: str) -> Layer:
    given = read_solomon(path, content)
    warn_of_vehicle_data(path, ["its vehicles", "demands", "time windows", "service times"])
    return layer_of_places(path, stem(path), Places(given.points, names=given.names))


def _of_route_table(origin: object, name: str, table: RouteTable) -> Layer:
    costs = table.costs[name]
    unit = table.unit(name)
    in_unit = f" in {unit}" if unit in ("km", "mi") else ""
    notes = [f"{origin}: {matrix_note(costs, table.places)}, for {name}{in_unit}"]
    negative_cell = table.negatives.get(name, "")
    if negative_cell:
        warn_of_input(f"{origin}: {negative_cell}; correct it, or write null to forbid the link")
    return Layer(
        origin,
        name,
        len(costs),
        lambda: (costs, None),
        table.places,
        table.points,
        notes,
        unit=unit,
        negative_cell=negative_cell,
    )


def named_inputs(inputs: Sequence[Any]) -> list[tuple[str | None, Any]]:
    named: list[tuple[str | None, Any]] = []
    for given in inputs:
        is_dictionary = isinstance(given, Mapping)
        named += [(str(name), each) for name, each in given.items()] if is_dictionary else [(None, given)]
    return named


def layers_of_objects(inputs: Sequence[Any], options: LoadOptions, used: set[str]) -> list[Layer]:
    layers = []
    for number, (key, given) in enumerate(named_inputs(inputs), start=1):
        name = printable(f"cost {number}" if key is None else key)
        if is_tsplib_object(given):
            layers.append(
                _of_tsplib_object(printable(str(given.name or name)) if key is None else name, given)
            )
        elif is_graph(given):
            used |= {"two_way", "one_way", "column"}
            layers += _of_graph(key and name, given, options)
        elif is_frame(given):
            layers += layers_of_sheet(frame_sheet(name, given, may_be_matrix=True), name, options, used)
        else:
            layers.append(_of_array(name, given, options, used))
    return layers


def _of_tsplib_object(name: str, given: Any) -> Layer:
    tsplib = open_tsplib_object(name, given)
    notes = [f"{name}: a tsplib95 problem of {tsplib.size:,} cities"]
    return Layer(
        name,
        name,
        tsplib.size,
        tsplib.costs,
        (),
        tsplib.points(),
        notes,
        fixed_edges=fixed_edges(tsplib.layout),
    )


def _of_graph(name: str | None, graph: Any, options: LoadOptions) -> Iterator[Layer]:
    """Yield a layer per cost of a graph. A name from the user replaces that of a single cost."""
    links = graph_links(name or "graph", graph, options.get("column"), GraphLimit.usual())
    if name and len(links.cost_names) == 1:
        links = links._replace(cost_names=(name,), duration_names=[name] if links.duration_names else [])
    return layers_of_links(name or "graph", links, is_two_way=options.is_two_way or not graph.is_directed())


def _of_array(name: str, given: Any, options: LoadOptions, used: set[str]) -> Layer:
    places = tuple(options.get("places") or ())
    used.add("places")
    try:
        array = number_array(given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: an input must be a path, a name or an array of numbers, not this "
            f"{type(given).__name__}; paths and arrays do not mix"
        ) from None
    are_durations = holds_durations(given)
    if are_durations and (array.ndim != 2 or array.shape[1] != len(array)):
        raise InputError(f"{name}: an array of lengths of time must be square, not of shape {array.shape}")
    if array.ndim != 2 or array.shape[1] not in (2, len(array)):
        raise InputError(
            f"{name}: an array must be square, or have two columns for x and y, not the shape {array.shape}"
        )
    if places and not len(places) == len({place.casefold() for place in places}) == len(array):
        raise InputError(f"{name}: its {len(array)} places need as many different names")
    if are_durations or array.shape[1] != 2:
        if len(array) > limits.MAX_PLACES:
            raise InputError(f"{name}: its {len(array):,} places are not from 3 to {limits.MAX_PLACES:,}")
        costs = np.where(np.eye(len(array), dtype=np.bool_), 0, array)
        layer = layer_of_matrix(name, name, Matrix(costs, places), options, used)
        return in_minutes(layer) if are_durations else layer
    for row, _ in np.argwhere(~np.isfinite(array))[:1]:
        raise InputError(f"{name}: row {row} has a coordinate that is not finite")
    return layer_of_places(name, name, Places(array, names=places))
