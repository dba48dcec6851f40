"""Answers with an array for each objective: those of OSRM, openrouteservice, GraphHopper and Valhalla."""

import logging
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.columns.places import LARGEST_DEGREES, Places
from modeco.io.input_warnings import warn_of_input
from modeco.io.routing_services.answers import (
    RouteTable,
    check_square,
    checked_list,
    in_one_order,
    place_name,
)

ARRAY_OBJECTIVES = {
    "durations": "duration",
    "distances": "distance",
    "times": "duration",
    "weights": "weight",
}
_LENGTH_UNITS = {"m": "m", "meters": "m", "km": "km", "kilometers": "km", "mi": "mi", "miles": "mi"}
_OF_VEHICLES = re.compile("demand|capacit|window|vehicle|depot|job|shipment|pickup|prize|service.?time", re.I)


def array_table(path: Path, answer: dict[str, Any]) -> RouteTable:
    """Read an answer that has an array of rows for each objective."""
    costs: dict[str, Floats] = {}
    negatives = {}
    for key, name in ARRAY_OBJECTIVES.items():
        if answer.get(key) is not None and name not in costs:
            costs[name] = _read_matrix(answer[key], key)
            negatives[name] = _first_negative(costs[name], key)
    if len({len(matrix) for matrix in costs.values()}) != 1:
        raise InputError("durations and distances must be matrices of one size")
    _apply_hints(answer.get("hints"), costs)
    origins = _waypoints(answer, "sources")
    destinations = _waypoints(answer, "destinations")
    _warn_of_estimates(answer)
    unread = list(filter(_OF_VEHICLES.search, answer))
    if unread:
        warn_of_input(f"{path}: only its matrices are read, and not {', '.join(unread):.300}")
    return RouteTable(
        costs=in_one_order(costs, _place_keys(origins), _place_keys(destinations)),
        places=tuple(place_name(origin.get("name")) for origin in origins),
        points=_map_points([origin.get("location") for origin in origins]),
        length_unit=_length_unit(path, answer),
        negatives=negatives,
    )


def _place_keys(waypoints: list[dict[str, Any]]) -> list[str]:
    """Return what identifies each waypoint: its location, or else its name."""
    return [str(waypoint.get("location") or waypoint.get("name")) for waypoint in waypoints]


def _warn_of_estimates(answer: dict[str, Any]) -> None:
    cells = answer.get("fallback_speed_cells")
    if isinstance(cells, list) and cells:
        logging.getLogger("modeco").warning(
            "OSRM found no route for %d of the links, and estimated them as the crow flies.", len(cells)
        )


def _read_matrix(value: Any, key: str) -> Floats:
    """Return a square array of numbers, with infinity for null."""
    rows = checked_list(value, list, key)
    check_square(rows, key)
    for number, row in enumerate(rows):
        if not {float, type(None)}.issuperset(map(type, row)):
            column = next(place for place, cell in enumerate(row) if not isinstance(cell, float | None))
            raise InputError(f"{key}[{number}][{column}] is {str(row[column])[:40]!r}, not a number or null")
    matrix = np.array(rows, np.float64).reshape(len(rows), len(rows))
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def _first_negative(matrix: Floats, key: str) -> str:
    """Name the first negative cell off the diagonal, if any. OSRM gives some between close places."""
    is_negative = matrix < 0
    np.fill_diagonal(is_negative, False)
    cells = np.argwhere(is_negative)
    if not len(cells):
        return ""
    row, column = cells[0]
    link = f"from origin {row + 1} to destination {column + 1}"
    first = f"{key}[{row}][{column}], {link}, is {matrix[row, column]:g}"
    return first if len(cells) == 1 else f"{first}, the first of {len(cells):,} negative cells"


def _waypoints(answer: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """Return the sources or destinations. Refuse null, which openrouteservice writes far from any road."""
    waypoints = answer.get(key) or []
    if isinstance(waypoints, list) and None in waypoints:
        number = waypoints.index(None)
        raise InputError(f"the service did not find place {number + 1} ({key}[{number}] is null)")
    return checked_list(waypoints, dict, key)


def _map_points(locations: list[Any]) -> Floats | None:
    """Project longitudes and latitudes, if every place has them."""
    with suppress(TypeError, ValueError):
        points = np.array(locations, np.float64)
        if points.shape[1:] == (2,) and (np.abs(points) <= LARGEST_DEGREES).all():
            return Places(points, is_on_globe=True).map_points()
    return None


def _apply_hints(hints: Any, costs: dict[str, Floats]) -> None:
    """Refuse the points that GraphHopper did not find, and forbid the pairs that it could not connect."""
    if not isinstance(hints, list):
        return
    size = len(next(iter(costs.values())))
    for hint in hints:
        if not isinstance(hint, dict):
            continue
        for key in ("invalid_from_points", "invalid_to_points"):
            invalid = _indices(hint.get(key) or [], size, key)
            if invalid:
                raise InputError(f"the service did not find place {invalid[0] + 1} ({key} has {invalid[0]})")
        for pair in checked_list(hint.get("point_pairs") or [], list, "point_pairs"):
            if len(pair) != 2:
                raise InputError("point_pairs must be a list of pairs")
            start, end = _indices(pair, size, "point_pairs")
            for matrix in costs.values():
                matrix[start, end] = np.inf


def _indices(given: Any, size: int, name: str) -> list[int]:
    if not isinstance(given, list) or not all(index in range(size) for index in given):
        raise InputError(f"{name} must hold whole numbers from 0 to {size - 1}")
    return list(map(int, given))


def _length_unit(path: Path, answer: dict[str, Any]) -> str:
    """Return the unit of length, which Valhalla states at the top and openrouteservice in its query."""
    stated = answer.get("units")
    for key in ("metadata", "info"):
        with suppress(KeyError, TypeError):
            stated = stated or answer[key]["query"]["units"]
    unit = _LENGTH_UNITS.get(str(stated or "m").lower())
    if unit is None:
        warn_of_input(
            f"{path}: its units are {str(stated)[:40]!r} and not m, km or mi, so they are taken for metres"
        )
    return unit or "m"


def valhalla_arrays(answer: dict[str, Any]) -> dict[str, Any]:
    """Return Valhalla's answer in the form of OSRM's. A verbose one has an object for each link."""
    arrays = answer["sources_to_targets"]
    if not isinstance(arrays, dict):
        rows = [
            checked_list(row, dict, f"sources_to_targets[{number}]")
            for number, row in enumerate(checked_list(arrays, list, "sources_to_targets"))
        ]
        arrays = {
            "durations": [[link.get("time") for link in row] for row in rows],
            "distances": [[link.get("distance") for link in row] for row in rows],
        }
    return {
        **arrays,
        "sources": _valhalla_waypoints(answer, "sources"),
        "destinations": _valhalla_waypoints(answer, "targets"),
        "units": answer.get("units") or "km",
    }


def _valhalla_waypoints(answer: dict[str, Any], key: str) -> list[dict[str, Any]]:
    places = answer.get(key) or []
    if isinstance(places, list) and len(places) == 1 and isinstance(places[0], list):
        places = places[0]  # older versions wrap the list in another
    return [{"location": [place.get("lon"), place.get("lat")]} for place in checked_list(places, dict, key)]
