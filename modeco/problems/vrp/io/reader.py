"""Reading a vehicle routing problem from a public format, from tables, or from Python objects."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from modeco.core.problem import Problem
from modeco.core.sources import File, Source
from modeco.errors import InputError
from modeco.io.columns.places import Places
from modeco.io.columns.stops import Stops, find_stops
from modeco.io.files import chosen_columns, dialect_of, printable, source, stem
from modeco.io.load_options import LINK_OPTIONS, LoadOptions
from modeco.io.matrices.inputs import read_file_layers, read_object_layers
from modeco.io.matrices.layers import Layer
from modeco.io.matrices.tables import read_sheet_layers, row_limit
from modeco.io.routing_services.reader import is_json
from modeco.io.tables.durations import holds_durations
from modeco.io.tables.frames import frame_sheet, is_frame
from modeco.io.tables.sheets import read_sheets
from modeco.io.text import opening_of, read_text
from modeco.problems.vrp import ARRAY_OPTIONS, PLAN_OPTIONS, STOP_OPTIONS, TRAVEL_OPTIONS
from modeco.problems.vrp.io.assembly import build_problem
from modeco.problems.vrp.io.formats import check_size, parser_for
from modeco.problems.vrp.io.tables import join_tables, with_further_costs

_ALWAYS_USED = {"problem", *PLAN_OPTIONS}
_PLACE_KEYWORDS = (*ARRAY_OPTIONS, "places")  # which have an entry for each place


def read_vrp(files: Sequence[File], options: LoadOptions) -> Problem:
    """Read a file in a public format, a table of stops or a matrix, and then any further matrices.

    The readers add the options that apply to `used`, so that any other can be refused.
    """
    first = files[0].path
    used = set(_ALWAYS_USED)
    parse = parser_for(first, opening_of(first))
    if parse:
        text = read_text(first)
        given = parse(first, text.content, options.get("rounding"))
        used.add("rounding")
        layers, sources = _read_matrices(files[1:], options, used)
        sources.insert(0, source(first, text.sha256))
        options.refuse_all(first, but=used)
        given = with_further_costs(first, given, layers)
    else:
        stops, layers, sources = _read_tables(files, options, used)
        options.refuse_all(first, but=used | TRAVEL_OPTIONS.keys())
        given = join_tables(first, stops, layers, options)
    problem = build_problem(first, given, options)
    problem.sources = tuple(sources)
    return problem


def _read_tables(
    files: Sequence[File], options: LoadOptions, used: set[str]
) -> tuple[Stops | None, list[Layer], list[Source]]:
    """Read the first file's table of stops, if it has one, and the matrices of all files."""
    first = files[0].path
    if is_json(first):
        return None, *_read_matrices(files, options, used)
    sheets = read_sheets(first, dialect_of(options), lambda rows: row_limit(options, rows))
    used |= {"decimal", "encoding"}
    if sheets[0].title:
        used.add("sheet")
    stops = find_stops(sheets[0], chosen_columns(options), options.get("capacity"))
    if stops:
        used.update(STOP_OPTIONS)
    layers: list[Layer] = []
    matrix_sheets = sheets[1:] if stops else sheets
    for sheet in matrix_sheets:
        name = printable(sheet.title or stem(first))
        layers += read_sheet_layers(sheet, name, _matrix_options(options), used)
    more_layers, more_sources = _read_matrices(files[1:], options, used)
    return stops, layers + more_layers, [source(first, sheets[0].sha256), *more_sources]


def _read_matrices(
    files: Sequence[File], options: LoadOptions, used: set[str]
) -> tuple[list[Layer], list[Source]]:
    layers: list[Layer] = []
    sources = []
    for file in files:
        file_layers, file_source = read_file_layers(file, _matrix_options(options), used)
        layers += file_layers
        sources.append(file_source)
    return layers, sources


def vrp_of_objects(inputs: Sequence[Any], options: LoadOptions) -> Problem:
    """Read a data frame of stops or an array of x and y, and matrices. Keywords may give more columns."""
    used = {*_ALWAYS_USED, *TRAVEL_OPTIONS}
    if is_frame(inputs[0]):
        name = "data frame"
        stops = find_stops(frame_sheet(name, inputs[0]), chosen_columns(options), options.get("capacity"))
        points = None
    else:
        name = "arrays"
        stops = None
        points = _points(inputs[0])
    matrices = inputs if stops is None and points is None else inputs[1:]
    places = options.get("places") or (stops.names if stops else ())
    layers = read_object_layers(matrices, LoadOptions(_matrix_options(options) | {"places": places}), used)
    if stops:
        used.update(STOP_OPTIONS)
    else:
        used.update(_PLACE_KEYWORDS)
        if points is not None:
            stops = _stops_of_keywords(len(points.points), tuple(places), points, options)
        elif layers:
            stops = _stops_of_keywords(layers[0].size, tuple(places or layers[0].places), None, options)
        else:
            raise InputError(f"{name}: there are no places")
    options.refuse_all(name, but=used)
    problem = build_problem(name, join_tables(name, stops, layers, options), options)
    problem.name = name
    return problem


def _matrix_options(options: LoadOptions) -> LoadOptions:
    """Leave out the options that speak of the table of stops."""
    names = LINK_OPTIONS.keys() - {"sheet", "ignore_column"}
    return LoadOptions({name: value for name, value in options.items() if name in names})


def _points(given: Any) -> Places | None:
    """Return the coordinates in an array of two columns, or None for any other input."""
    try:
        if holds_durations(given) or np.asarray(given).dtype.kind == "M":
            return None
        points = np.array(given, np.float64)
    except (TypeError, ValueError):
        return None
    if points.ndim != 2 or points.shape[1] != 2:
        return None
    check_size("arrays", len(points))
    is_valid = (np.abs(points) < 1e15).all(axis=1)
    if not is_valid.all():
        raise InputError(f"arrays: row {is_valid.argmin()} has a coordinate that is not a number below 1e15")
    return Places(points)


def _stops_of_keywords(
    size: int, names: tuple[str, ...], points: Places | None, options: LoadOptions
) -> Stops:
    """Return the table of stops that keywords such as `demands` and `windows` give."""
    for keyword in _PLACE_KEYWORDS:
        if keyword in options and len(options[keyword]) != size:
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
    demands = {"demand": np.array(options["demands"])} if "demands" in options else {}
    return Stops(
        size=size, names=names, places=points, demands=demands, numbers=numbers, has_clock=False, notes=()
    )
