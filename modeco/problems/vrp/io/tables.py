"""Joining a table of stops with matrices of distances, travel times and further costs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.columns.clock_times import MINUTES_IN, time_unit
from modeco.io.columns.places import Places
from modeco.io.columns.stops import Stops
from modeco.io.input_warnings import warn_of_input
from modeco.io.load_options import LoadOptions
from modeco.io.matrices.layers import Layer, matching_order
from modeco.io.tables.headings import heading
from modeco.problems.vrp.instance import OBJECTIVES, ProblemData
from modeco.problems.vrp.io.formats import check_size

_ROLE_WORDS = {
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
"""The words by which a matrix's name says what it holds."""
_TIME_DECIMALS = 6
_PER_KILOMETRE = {"m": 1000, "km": 1, "mi": 1 / 1.609344}


def join_tables(
    origin: object, stops: Stops | None, layers: Sequence[Layer], options: LoadOptions
) -> ProblemData:
    """Match the matrices with the stops, and choose those of distance and time.

    Without a table of stops, the first matrix with names gives the places.
    """
    coordinates = stops.places if stops else None
    if not layers and not coordinates:
        raise InputError(
            f"{origin}: it has no coordinates, so give a matrix of distances or travel times after it"
        )
    reference = _reference_layer(origin, stops, layers)
    matrices = _align_matrices(reference, layers)
    time_layer = _choose_layer("time", layers, options)
    distance_layer = _choose_layer("distance", layers, options)
    if distance_layer is None and not coordinates:
        distance_layer = time_layer or layers[0]
    if time_layer and time_layer is not distance_layer and _is_replaced_by_speed(time_layer, options):
        warn_of_input(f"{time_layer.origin}: its travel times are not used, since --speed is given")
        time_layer = None

    if distance_layer:
        distances = matrices[distance_layer.name]
        distance_unit = distance_layer.unit
        distance_note = f"those of {distance_layer.name}"
    else:
        assert coordinates is not None
        distances = coordinates.distances()
        distance_unit = ""
        distance_note = "great circles in km" if coordinates.is_on_globe else "straight lines"
    times: Floats | None
    if time_layer:
        times, time_note = _given_times(time_layer, matrices[time_layer.name], options)
    else:
        times, time_note = _times_at_speed(distances, distance_unit, options)

    numbers = stops.numbers if stops else {}
    return ProblemData(
        places=reference.places or tuple(map(str, range(1, reference.size + 1))),
        distances=distances,
        times=times,
        further_costs={name: matrix for name, matrix in matrices.items() if name not in OBJECTIVES},
        demands=stops.demands if stops else {},
        service=numbers.get("service"),
        opens=numbers.get("opens"),
        closes=numbers.get("closes"),
        prizes=numbers.get("prize"),
        is_optional=numbers["prize"] > 0 if "prize" in numbers else None,
        points=_map_points(coordinates, reference, layers),
        degrees=coordinates.points if coordinates and coordinates.is_on_globe else None,
        has_clock=bool(stops and stops.has_clock),
        notes=[*_input_notes(origin, stops, layers), f"Distances: {distance_note}{time_note}"],
    )


def with_further_costs(origin: object, given: ProblemData, layers: Sequence[Layer]) -> ProblemData:
    """Return an instance that has its own distances, with these matrices as further costs."""
    reference = _layer_of_places(origin, len(given.places), given.places)
    layers = [
        layer if layer.places else layer._replace(places=given.places[: layer.size]) for layer in layers
    ]
    notes = [*given.notes, *_input_notes(origin, None, layers)]
    return replace(given, further_costs=_align_matrices(reference, layers), notes=notes)


def _input_notes(origin: object, stops: Stops | None, layers: Sequence[Layer]) -> list[str]:
    notes = []
    if stops:
        notes.append(f"{origin}: a table of {stops.size:,} stops")
        notes += [f"  {note}" for note in stops.notes]
    for layer in layers:
        notes += layer.notes
    return notes


def _map_points(coordinates: Places | None, reference: Layer, layers: Sequence[Layer]) -> Floats | None:
    """Return where to draw the places: the stops' coordinates, or those of the first matrix with any."""
    if coordinates:
        return coordinates.map_points()
    for layer in layers:
        if layer.points is not None:
            return layer.points[matching_order(layer, reference)]
    return None


def _reference_layer(origin: object, stops: Stops | None, layers: Sequence[Layer]) -> Layer:
    """Return what has the names, order and number of places that all matrices must match."""
    if stops is None:
        return next((layer for layer in layers if layer.places), layers[0])
    return _layer_of_places(origin, stops.size, stops.names)


def _layer_of_places(origin: object, size: int, places: tuple[str, ...]) -> Layer:
    """Return a layer with no costs, for others to be matched with."""
    return Layer(origin=origin, name="", size=size, costs=lambda: (np.empty(0), None), places=places)


def _align_matrices(reference: Layer, layers: Sequence[Layer]) -> dict[str, Floats]:
    """Check each layer, and return its matrix by name, with the places in the reference's order."""
    check_size(reference.origin, reference.size)
    matrix_count = len(layers) + 2  # Distances and travel times may have to be computed.
    if matrix_count * reference.size**2 > limits.MAX_COSTS:
        raise InputError(f"{reference.origin}: its matrices are past the limit of {limits.MAX_COSTS:,} costs")
    matrices = {}
    for layer in layers:
        order = matching_order(layer, reference) if reference.places else slice(layer.size)
        if layer.size != reference.size:
            raise InputError(
                f"{layer.origin}: it has {layer.size} places, but {reference.origin} has {reference.size}"
            )
        if layer.name in matrices:
            raise InputError(f"{layer.origin}: another matrix is also called {layer.name!r}; rename one")
        if bool(reference.places) != bool(layer.places):
            warn_of_input(
                f"{reference.origin} and {layer.origin} do not both name the places, "
                "so they are matched by position"
            )
        costs, _ = layer.costs()
        matrix = np.array(costs[order][:, order])
        np.fill_diagonal(matrix, 0)
        _check_not_negative(layer, matrix, reference.places or range(1, reference.size + 1))
        if layer.fixed_edges:
            warn_of_input(f"{layer.origin}: its FIXED_EDGES_SECTION is not used for vehicle routes")
        matrices[layer.name] = matrix
    return matrices


def _check_not_negative(layer: Layer, matrix: Floats, places: Sequence[object]) -> None:
    """Refuse a negative cost while it is still known which input it is from."""
    if layer.negative_cell:
        raise InputError(
            f"{layer.origin}: {layer.negative_cell}, but no cost may be negative; "
            "correct it, or write null to forbid the link"
        )
    if (matrix < 0).any():
        start, end = np.argwhere(matrix < 0)[0]
        raise InputError(
            f"{layer.origin}: the cost from {places[start]!r} to {places[end]!r} is {matrix[start, end]:g}, "
            "but none may be negative; to forbid the link, leave it empty or give --no-link"
        )


def _choose_layer(role: str, layers: Sequence[Layer], options: LoadOptions) -> Layer | None:
    """Return the matrix that the user has named for distance or time, or else one that says it is."""
    names = ", ".join(layer.name for layer in layers) or "none"
    chosen = options.get(f"{role}_matrix")
    if chosen is not None:
        for layer in layers:
            if layer.name.casefold() == chosen.casefold():
                return layer
        raise InputError(f"--{role}-matrix must name one of the matrices ({names}), not {chosen!r}")
    found = [layer for layer in layers if _ROLE_WORDS[role].intersection(_name_words(layer))]
    if role == "time" and not found:
        found = [layer for layer in layers if layer.unit == "minutes"]
    if len(found) > 1:
        warn_of_input(
            f"{found[0].origin}: {found[0].name} is taken for the {role}s; "
            f"--{role}-matrix chooses among {names}"
        )
    return found[0] if found else None


def _name_words(layer: Layer) -> tuple[str, ...]:
    """Return the unit in a layer's name, and then its other words."""
    title = heading(layer.name)
    return (title.unit, *title.words)


def _is_replaced_by_speed(layer: Layer, options: LoadOptions) -> bool:
    """Tell whether --speed overrides a routing service's travel times, which come whether wanted or not."""
    is_from_service = layer.unit == "seconds"
    is_asked_for = "time_matrix" in options or "time_unit" in options
    return is_from_service and "speed" in options and not is_asked_for


def _given_times(layer: Layer, matrix: Floats, options: LoadOptions) -> tuple[Floats, str]:
    """Return a matrix's travel times in minutes, and words that say where they are from."""
    if "speed" in options:
        raise InputError(f"{layer.origin}: it gives the travel times, so --speed does not apply")
    unit = _choose_time_unit(layer, options)
    times = matrix if unit == "minutes" else (matrix * MINUTES_IN[unit]).round(_TIME_DECIMALS)
    return times, f". Travel times: those of {layer.name}, read as {unit}"


def _choose_time_unit(layer: Layer, options: LoadOptions) -> str:
    if layer.unit == "minutes":
        if "time_unit" in options:
            warn_of_input(
                f"{layer.origin}: its lengths of time have their own unit, so --time-unit is not used"
            )
        return "minutes"
    if "time_unit" in options:
        return options["time_unit"]
    if layer.unit in MINUTES_IN:
        return layer.unit
    for word in _name_words(layer):
        unit = time_unit(word)
        if unit:
            return unit
    return "minutes"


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
