"""Joining a table of stops with matrices of distances, travel times and further costs."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.formats.clock_times import MINUTES_IN, time_unit
from modeco.formats.doubts import doubt
from modeco.formats.headings import heading
from modeco.formats.stops import Stops
from modeco.problems.load_options import LoadOptions
from modeco.problems.matrices.layers import Layer, matching_order
from modeco.problems.vrp.formats import check_size
from modeco.problems.vrp.instance import OBJECTIVES, Deliveries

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


def deliveries_of(
    origin: object, stops: Stops | None, layers: Sequence[Layer], options: LoadOptions
) -> Deliveries:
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
    is_metres = bool(distance and distance.is_from_service)
    times, timing = _times(time, matrices, distances / 1000 if is_metres else distances, options)
    numbers = stops.numbers if stops else {}
    drawn = next(
        (layer.points[matching_order(layer, model)] for layer in layers if layer.points is not None), None
    )
    return Deliveries(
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


def further_costs(origin: object, given: Deliveries, layers: Sequence[Layer]) -> Deliveries:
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
            message = "%s and %s do not both name the places, so they are matched by position."
            logging.getLogger("modeco").warning(message, model.origin, layer.origin)
        matrices[layer.name] = np.array(layer.costs()[0][order][:, order])
        np.fill_diagonal(matrices[layer.name], 0)
    return matrices


def _layer_for(role: str, layers: Sequence[Layer], options: LoadOptions) -> Layer | None:
    """Return the matrix that the user has named for distance or time, or else the one whose name says so."""
    names = ", ".join(layer.name for layer in layers) or "none"
    if (name := options.get(f"{role}_matrix")) is not None:
        if not (found := [layer for layer in layers if layer.name.casefold() == name.casefold()]):
            raise InputError(f"--{role}-matrix must name one of the matrices ({names}), not {name!r}")
        return found[0]
    found = [
        layer for layer in layers if _WORDS[role] & {*heading(layer.name).words, heading(layer.name).unit}
    ]
    if len(found) > 1:
        doubt(
            f"{found[0].origin}: {found[0].name} is taken for the {role}s; "
            f"--{role}-matrix chooses among {names}"
        )
    return found[0] if found else None


def _times(
    layer: Layer | None, matrices: Mapping[str, Floats], distances: Floats, options: LoadOptions
) -> tuple[Floats | None, str]:
    """Return the travel times in minutes if they are known, and words that say where they are from."""
    if layer and "speed" in options:
        raise InputError(f"{layer.origin}: it gives the travel times, so --speed does not apply")
    if layer:
        title = heading(layer.name)
        named = next(filter(None, map(time_unit, (title.unit, *title.words))), "minutes")
        unit = options.get("time_unit", "seconds" if layer.is_from_service else named)
        times = (
            matrices[layer.name]
            if unit == "minutes"
            else (matrices[layer.name] * MINUTES_IN[unit]).round(_TIME_DECIMALS)
        )
        return times, f". Travel times: those of {layer.name}, read as {unit}"
    if "time_unit" in options:
        raise InputError("--time-unit needs a matrix of travel times, which --time-matrix can name")
    if speed := options.get("speed"):
        return (60 * distances / speed).round(
            _TIME_DECIMALS
        ), f". Travel times: minutes, at {speed:g} an hour"
    return None, ""
