"""Reading a vehicle routing problem from a public format, from tables, or from Python objects."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from modeco.core.problem import Problem
from modeco.core.sources import File
from modeco.errors import InputError
from modeco.io.columns.places import Places
from modeco.io.columns.stops import Stops, find_stops
from modeco.io.files import chosen_columns, dialect_of, printable, source, stem
from modeco.io.load_options import LINK_OPTIONS, LoadOptions
from modeco.io.matrices.inputs import layers_of_file, layers_of_objects
from modeco.io.matrices.tables import layers_of_sheet, row_limit
from modeco.io.routing_services.reader import is_json
from modeco.io.tables.durations import holds_durations
from modeco.io.tables.frames import frame_sheet, is_frame
from modeco.io.tables.sheets import read_sheets
from modeco.io.text import opening_of, read_text
from modeco.problems.vrp import ARRAY_OPTIONS, PLAN_OPTIONS, STOP_OPTIONS, TRAVEL_OPTIONS
from modeco.problems.vrp.io.defaults import completed
from modeco.problems.vrp.io.formats import check_size, parser_for
from modeco.problems.vrp.io.tables import deliveries_of, further_costs

_ALWAYS = {"problem", *PLAN_OPTIONS}


def read_vrp(files: Sequence[File], options: LoadOptions) -> Problem:
    first, used, of_matrices = files[0].path, set(_ALWAYS), _of_matrices(options)
    stops, layers, sources, given = None, [], [], None
    if parse := parser_for(first, opening_of(first)):
        given = parse(first, (text := read_text(first)).content, options.get("rounding"))
        used, sources = used | {"rounding"}, [source(first, text.sha256)]
    elif not is_json(first):
        sheets = read_sheets(first, dialect_of(options), lambda rows: row_limit(options, rows))
        stops = find_stops(sheets[0], chosen_columns(options), options.get("capacity"))
        used |= {"decimal", "encoding", *["sheet"] * bool(sheets[0].title), *(STOP_OPTIONS if stops else ())}
        for sheet in sheets[bool(stops) :]:
            layers += layers_of_sheet(sheet, printable(sheet.title or stem(first)), of_matrices, used)
        sources = [source(first, sheets[0].sha256)]
    for file in files[len(sources) :]:
        more, origin = layers_of_file(file, of_matrices, used)
        layers, sources = layers + more, [*sources, origin]
    options.refuse_all(first, but=used if given else used | TRAVEL_OPTIONS.keys())
    given = further_costs(first, given, layers) if given else deliveries_of(first, stops, layers, options)
    problem = completed(first, given, options)
    problem.sources = tuple(sources)
    return problem


def vrp_of_objects(inputs: Sequence[Any], options: LoadOptions) -> Problem:
    """Read a data frame of stops or an array of x and y, and matrices. Keywords may give more columns."""
    used, stops, name = {*_ALWAYS, *TRAVEL_OPTIONS}, None, "data frame" if is_frame(inputs[0]) else "arrays"
    if is_frame(inputs[0]):
        stops = find_stops(frame_sheet(name, inputs[0]), chosen_columns(options), options.get("capacity"))
        used |= STOP_OPTIONS.keys() if stops else set()
    points = None if is_frame(inputs[0]) else _points(inputs[0])
    of_matrices = LoadOptions(
        _of_matrices(options) | {"places": options.get("places") or (stops.names if stops else ())}
    )
    layers = layers_of_objects(inputs[bool(stops) or points is not None :], of_matrices, used)
    if not stops:
        used |= {*ARRAY_OPTIONS, "places"}
        if points is None and not layers:
            raise InputError(f"{name}: there are no places")
        size, names = (layers[0].size, layers[0].places) if points is None else (len(points.points), ())
        stops = _stops_of_keywords(size, tuple(options.get("places") or names), points, options)
    options.refuse_all(name, but=used)
    problem = completed(name, deliveries_of(name, stops, layers, options), options)
    problem.name = name
    return problem


def _of_matrices(options: LoadOptions) -> LoadOptions:
    """Leave out the options that speak of the table of stops."""
    return LoadOptions(
        {name: options[name] for name in options.keys() & LINK_OPTIONS.keys() - {"sheet", "ignore_column"}}
    )


def _points(given: Any) -> Places | None:
    """Return the coordinates in an array of two columns."""
    try:
        if holds_durations(given) or np.asarray(given).dtype.kind == "M":
            return None
        points = np.array(given, np.float64)
    except (TypeError, ValueError):
        return None
    if points.ndim != 2 or points.shape[1] != 2:
        return None
    check_size("arrays", len(points))
    for row, _ in np.argwhere(~(np.abs(points) < 1e15))[:1]:
        raise InputError(f"arrays: row {row} has a coordinate that is not a number below 1e15")
    return Places(points)


def _stops_of_keywords(
    size: int, names: tuple[str, ...], points: Places | None, options: LoadOptions
) -> Stops:
    for keyword in options.keys() & {*ARRAY_OPTIONS, "places"}:
        if len(options[keyword]) != size:
            raise InputError(f"arrays: {keyword} needs an entry for each of {size} places, the depot too")
    if len({name.casefold() for name in names} - {""}) != len(names):
        raise InputError(f"arrays: its {size} places need as many different names")
    if ("demands" in options) != ("capacity" in options) or isinstance(options.get("capacity"), Mapping):
        raise InputError("arrays: give demands together with a capacity, which is one number")
    numbers = {
        role: np.array(options[keyword])
        for role, keyword in (("service", "service_times"), ("prize", "prizes"))
        if keyword in options
    }
    if "windows" in options:
        numbers["opens"], numbers["closes"] = np.array(options["windows"]).T
    return Stops(
        size,
        names,
        points,
        {"demand": np.array(options["demands"])} if "demands" in options else {},
        numbers,
        False,
        (),
    )
