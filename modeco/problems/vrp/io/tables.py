"""Joining a table of stops with matrices of distances, travel times and further costs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.columns.clock_times import MINUTES_IN, time_unit
from modeco.io.columns.stops import Stops
from modeco.io.input_warnings import warn_of_input
from modeco.io.load_options import LoadOptions
from modeco.io.matrices.layers import Layer, matching_order
from modeco.io.tables.headings import heading
from modeco.problems.vrp.instance import OBJECTIVES, ProblemData
from modeco.problems.vrp.io.formats import check_size

_WORDS = {
    "distance": {
        "distance",
        "distances",
        "dist",
        "length",
        "km",
        "kilometres",
        "kilometers",
        "miles",
        "metres",
        "meters",
    },
    "time": {"time", "times", "duration", "durations", "traveltime", "minutes", "seconds", "hours"},
}
_TIME_DECIMALS = 6
_PER_KILOMETRE = {"m": 1000, "km": 1, "mi": 1 / 1.609344}


def deliveries_of(
    origin: object, stops: Stops | None, layers: Sequence[Layer], options: LoadOptions
) -> ProblemData:
    """Without a table of stops, the first matrix names the places."""
    located = stops.places if stops else None
    if not layers and not located:
        raise InputError(
            f"{origin}: it has no coordinates, so give a matrix of distances or travel times after it"
        )
    model = _model(origin, stops, layers)
    matrices = _matrices(model, layers)
    time = _layer_for("time", layers, options)
    distance = _layer_for("distance", layers, options)
    if distance is None and not located:
        distance = time or layers[0]
    notes = (
        [f"{origin}: a table of {model.size:,} stops", *(f"  {note}" for note in stops.notes)]
        if stops
        else []
    )
    notes += [note for layer in layers for note in layer.notes]
    if distance:
        distances, measure = matrices[distance.name], f"those of {distance.name}"
    else:
        assert located is not None
        distances, measure = (
            located.distances(),
            "great circles in km" if located.is_on_globe else "straight lines",
        )
    if time and time is not distance and _is_replaced_by_speed(time, options):
        warn_of_input(f"{time.origin}: its travel times are not used, since --speed is given")
        time = None
    times: Floats | None
    if time:
        times, timing = _given_times(time, matrices[time.name], options)
    else:
        times, timing = _times_at_speed(distances, distance.unit if distance else "", options)
    numbers = stops.numbers if stops else {}
    drawn = next(
        (layer.points[matching_order(layer, model)] for layer in layers if layer.points is not None), None
    )
    return ProblemData(
        places=model.places or tuple(map(str, range(1, model.size + 1))),
        distances=distances,
        times=times,
        further_costs={name: matrix for name, matrix in matrices.items() if name not in OBJECTIVES},
        demands=stops.demands if stops else {},
        service=numbers.get("service"),
        opens=numbers.get("opens"),
        closes=numbers.get("closes"),
        prizes=numbers.get("prize"),
        is_optional=numbers["prize"] > 0 if "prize" in numbers else None,
        points=located.map_points() if located else drawn,
        degrees=located.points if located and located.is_on_globe else None,
        has_clock=bool(stops and stops.has_clock),
        notes=[*notes, f"Distances: {measure}{timing}"],
    )


def further_costs(origin: object, given: ProblemData, layers: Sequence[Layer]) -> ProblemData:
    """Add matrices to an instance that has its own distances."""
    model = Layer(origin, "", len(given.places), lambda: (given.distances, None), given.places)
    layers = [
        layer if layer.places else layer._replace(places=given.places[: layer.size]) for layer in layers
    ]
    notes = [*given.notes, *(note for layer in layers for note in layer.notes)]
    return replace(given, further_costs=_matrices(model, layers), notes=notes)


def _model(origin: object, stops: Stops | None, layers: Sequence[Layer]) -> Layer:
    """Return what has the names, order and number of places that all matrices must match."""
    if stops is None:
        return next((layer for layer in layers if layer.places), layers[0])
    return Layer(origin, "", stops.size, lambda: (np.empty(0), None), stops.names)


def _matrices(model: Layer, layers: Sequence[Layer]) -> dict[str, Floats]:
    check_size(model.origin, model.size)
    if (len(layers) + 2) * model.size**2 > limits.MAX_COSTS:
        raise InputError(f"{model.origin}: its matrices are past the limit of {limits.MAX_COSTS:,} costs")
    matrices = {}
    for layer in layers:
        order = matching_order(layer, model) if model.places else slice(layer.size)
        if layer.size != model.size:
            raise InputError(
                f"{layer.origin}: it has {layer.size} places, but {model.origin} has {model.size}"
            )
        if layer.name in matrices:
            raise InputError(f"{layer.origin}: another matrix is also called {layer.name!r}; rename one")
        if bool(model.places) != bool(layer.places):
            warn_of_input(
                f"{model.origin} and {layer.origin} do not both name the places, "
                "so they are matched by position"
            )
        matrices[layer.name] = np.array(layer.costs()[0][order][:, order])
        np.fill_diagonal(matrices[layer.name], 0)
        _check_not_negative(layer, matrices[layer.name], model.places or range(1, model.size + 1))
        if layer.fixed_edges:
            warn_of_input(f"{layer.origin}: its FIXED_EDGES_SECTION is not used for vehicle routes")
    return matrices


def _check_not_negative(layer: Layer, matrix: Floats, places: Sequence[object]) -> None:
    """Refuse a negative cost while it is still known which input it is from."""
    if layer.negative_cell:
        raise InputError(
            f"{layer.origin}: {layer.negative_cell}, but no cost may be negative; "
            "correct it, or write null to forbid the link"
        )
    for start, end in np.argwhere(matrix < 0)[:1]:
        raise InputError(
            f"{layer.origin}: the cost from {places[start]!r} to {places[end]!r} is {matrix[start, end]:g}, "
            "but none may be negative; to forbid the link, leave it empty or give --no-link"
        )


def _layer_for(role: str, layers: Sequence[Layer], options: LoadOptions) -> Layer | None:
    """Return the matrix that the user has named for distance or time, or else one that says it is."""
    names = ", ".join(layer.name for layer in layers) or "none"
    if (name := options.get(f"{role}_matrix")) is not None:
        if not (found := [layer for layer in layers if layer.name.casefold() == name.casefold()]):
            raise InputError(f"--{role}-matrix must name one of the matrices ({names}), not {name!r}")
        return found[0]
    found = [
        layer for layer in layers if _WORDS[role] & {*heading(layer.name).words, heading(layer.name).unit}
    ]
    if role == "time" and not found:
        found = [layer for layer in layers if layer.unit == "minutes"]
    if len(found) > 1:
        warn_of_input(
            f"{found[0].origin}: {found[0].name} is taken for the {role}s; "
            f"--{role}-matrix chooses among {names}"
        )
    return found[0] if found else None


def _is_replaced_by_speed(time: Layer, options: LoadOptions) -> bool:
    """A service's answer holds travel times whether or not the user wants them."""
    return time.unit == "seconds" and "speed" in options and not options.keys() & {"time_matrix", "time_unit"}


def _given_times(layer: Layer, matrix: Floats, options: LoadOptions) -> tuple[Floats, str]:
    """Return a matrix's travel times in minutes, and words that say where they are from."""
    if "speed" in options:
        raise InputError(f"{layer.origin}: it gives the travel times, so --speed does not apply")
    unit = _time_unit_of(layer, options)
    times = matrix if unit == "minutes" else (matrix * MINUTES_IN[unit]).round(_TIME_DECIMALS)
    return times, f". Travel times: those of {layer.name}, read as {unit}"


def _time_unit_of(layer: Layer, options: LoadOptions) -> str:
    if layer.unit == "minutes":
        if "time_unit" in options:
            warn_of_input(
                f"{layer.origin}: its lengths of time have their own unit, so --time-unit is not used"
            )
        return "minutes"
    title = heading(layer.name)
    named = next(filter(None, map(time_unit, (title.unit, *title.words))), "minutes")
    return options.get("time_unit", layer.unit if layer.unit in MINUTES_IN else named)


def _times_at_speed(distances: Floats, unit: str, options: LoadOptions) -> tuple[Floats | None, str]:
    """Return the travel times in minutes if there is a speed, which is in km if the distances have a unit."""
    if "time_unit" in options:
        raise InputError("--time-unit needs a matrix of travel times, which --time-matrix can name")
    speed = options.get("speed")
    if speed is None:
        return None, ""
    minutes = 60 * (distances / _PER_KILOMETRE.get(unit, 1)) / speed
    in_unit = " km" if unit in _PER_KILOMETRE else ""
    return minutes.round(_TIME_DECIMALS), f". Travel times: minutes, at {speed:g}{in_unit} an hour"
