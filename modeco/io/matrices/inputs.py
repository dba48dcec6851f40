"""From files and Python objects to layers, of which each input gives one or more."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.sources import File, Source
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.columns.links import GraphLimit
from modeco.io.columns.places import Places
from modeco.io.files import dialect_of, printable, source, stem
from modeco.io.input_warnings import warn_of_input, warn_of_vehicle_data
from modeco.io.instances.solomon import is_solomon, read_solomon
from modeco.io.instances.tsplib import TsplibFile, fixed_edges, open_tsplib
from modeco.io.instances.tsplib_objects import is_tsplib_object, open_tsplib_object
from modeco.io.load_options import PLACE_OPTIONS, LoadOptions
from modeco.io.matrices.layers import (
    Layer,
    in_minutes,
    layer_of_matrix,
    layer_of_places,
    layers_of_links,
    matrix_note,
)
from modeco.io.matrices.square import Matrix
from modeco.io.matrices.tables import read_sheet_layers, row_limit
from modeco.io.networkx_graphs import graph_links, is_graph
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


def read_file_layers(file: File, options: LoadOptions, used: set[str]) -> tuple[list[Layer], Source]:
    """Read a file of any format. Add to `used` the options that apply to it."""
    path = file.path
    table = read_route_table(path, options.get("column"))
    if table:
        used.add("column")
        layers = [_layer_of_route_table(path, name, table) for name in table.costs]
        return layers, source(path, table.sha256)
    if _is_tsplib(path):
        tsplib = open_tsplib(path)
        return [_layer_of_tsplib_file(tsplib, file.leading_rows)], source(
            path, tsplib.sha256, file.leading_rows
        )
    if is_solomon(opening_of(path)) and not options.keys() & PLACE_OPTIONS:
        used |= {"decimal", "encoding", "ignore_column"}
        text = read_text(path)
        return [_layer_of_solomon(path, text.content)], source(path, text.sha256)
    sheets = read_sheets(path, dialect_of(options), partial(row_limit, options))
    used |= {"decimal", "encoding"}
    if sheets[0].title is not None:
        used.add("sheet")
    layers = []
    for sheet in sheets:
        layers += read_sheet_layers(sheet, printable(sheet.title or stem(path)), options, used)
    return layers, source(path, sheets[0].sha256)


def _is_tsplib(path: Path) -> bool:
    return bool(_TSPLIB_NAME.search(path.name) or _TSPLIB_LINE.search(opening_of(path)))


def _layer_of_tsplib_file(tsplib: TsplibFile, leading_rows: int | None) -> Layer:
    size = min(tsplib.size, leading_rows or tsplib.size)
    return Layer(
        origin=tsplib.path,
        name=stem(tsplib.path),
        size=size,
        costs=tsplib.costs,
        points=tsplib.points(),
        notes=[f"{tsplib.path}: a TSPLIB file of {size:,} cities"],
        fixed_edges=fixed_edges(tsplib.layout),
    )


def _layer_of_solomon(path: Path, content: str) -> Layer:
    given = read_solomon(path, content)
    warn_of_vehicle_data(path, ["its vehicles", "demands", "time windows", "service times"])
    return layer_of_places(path, stem(path), Places(given.points, names=given.names))


def _layer_of_route_table(origin: object, name: str, table: RouteTable) -> Layer:
    costs = table.costs[name]
    unit = table.unit(name)
    in_unit = f" in {unit}" if unit in ("km", "mi") else ""
    notes = [f"{origin}: {matrix_note(costs, table.places)}, for {name}{in_unit}"]
    negative_cell = table.negatives.get(name, "")
    if negative_cell:
        warn_of_input(f"{origin}: {negative_cell}; correct it, or write null to forbid the link")
    return Layer(
        origin=origin,
        name=name,
        size=len(costs),
        costs=lambda: (costs, None),
        places=table.places,
        points=table.points,
        notes=notes,
        unit=unit,
        negative_cell=negative_cell,
    )


def named_inputs(inputs: Sequence[Any]) -> list[tuple[str | None, Any]]:
    """Unpack dictionaries, and return each input with its key, or with None if it has none."""
    named: list[tuple[str | None, Any]] = []
    for given in inputs:
        if isinstance(given, Mapping):
            named += [(str(name), member) for name, member in given.items()]
        else:
            named.append((None, given))
    return named


def read_object_layers(inputs: Sequence[Any], options: LoadOptions, used: set[str]) -> list[Layer]:
    """Read arrays, data frames, graphs and tsplib95 problems. Add to `used` the options that apply."""
    layers = []
    for number, (key, given) in enumerate(named_inputs(inputs), start=1):
        name = printable(f"cost {number}" if key is None else key)
        if is_tsplib_object(given):
            if key is None and given.name:
                name = printable(str(given.name))
            layers.append(_layer_of_tsplib_object(name, given))
        elif is_graph(given):
            used |= {"two_way", "one_way", "column"}
            layers += _layers_of_graph(name if key else None, given, options)
        elif is_frame(given):
            layers += read_sheet_layers(frame_sheet(name, given, may_be_matrix=True), name, options, used)
        else:
            layers.append(_layer_of_array(name, given, options, used))
    return layers


def _layer_of_tsplib_object(name: str, given: Any) -> Layer:
    tsplib = open_tsplib_object(name, given)
    return Layer(
        origin=name,
        name=name,
        size=tsplib.size,
        costs=tsplib.costs,
        points=tsplib.points(),
        notes=[f"{name}: a tsplib95 problem of {tsplib.size:,} cities"],
        fixed_edges=fixed_edges(tsplib.layout),
    )


def _layers_of_graph(name: str | None, graph: Any, options: LoadOptions) -> Iterator[Layer]:
    """Yield a layer per cost of a graph. A name from the user replaces that of a single cost."""
    origin = name or "graph"
    links = graph_links(origin, graph, options.get("column"), GraphLimit.usual())
    if name and len(links.cost_names) == 1:
        links = links._replace(cost_names=(name,), duration_names=[name] if links.duration_names else [])
    return layers_of_links(origin, links, is_two_way=options.is_two_way or not graph.is_directed())


def _layer_of_array(name: str, given: Any, options: LoadOptions, used: set[str]) -> Layer:
    """Read a square array as costs, or one with two columns as x and y."""
    places = tuple(options.get("places") or ())
    used.add("places")
    array = _read_array(name, given)
    are_durations = holds_durations(given)
    is_square = array.ndim == 2 and array.shape[1] == len(array)
    are_points = array.ndim == 2 and array.shape[1] == 2 and not are_durations
    if are_durations and not is_square:
        raise InputError(f"{name}: an array of lengths of time must be square, not of shape {array.shape}")
    if not is_square and not are_points:
        raise InputError(
            f"{name}: an array must be square, or have two columns for x and y, not the shape {array.shape}"
        )
    distinct_places = {place.casefold() for place in places}
    if places and not len(places) == len(distinct_places) == len(array):
        raise InputError(f"{name}: its {len(array)} places need as many different names")
    if are_points:
        is_finite = np.isfinite(array).all(axis=1)
        if not is_finite.all():
            raise InputError(f"{name}: row {is_finite.argmin()} has a coordinate that is not finite")
        return layer_of_places(name, name, Places(array, names=places))
    if len(array) > limits.MAX_PLACES:
        raise InputError(
            f"{name}: its {len(array):,} places are not from {limits.MIN_PLACES} to {limits.MAX_PLACES:,}"
        )
    costs = np.where(np.eye(len(array), dtype=np.bool_), 0, array)
    layer = layer_of_matrix(name, name, Matrix(costs, places), options, used)
    return in_minutes(layer) if are_durations else layer


def _read_array(name: str, given: Any) -> Floats:
    try:
        return number_array(given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: an input must be a path, a name or an array of numbers, not this "
            f"{type(given).__name__}; paths and arrays do not mix"
        ) from None
