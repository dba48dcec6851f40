"""Reading the JSON in which a routing service answers a request for a matrix: OSRM's and Google's."""

import json
import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.formats.headings import heading
from modeco.formats.places import Places
from modeco.formats.sheets import tidy_name
from modeco.formats.text import opening_of, read_text, text_pieces

_START = re.compile(r"""\s*(\{\s*["'}]|\[\s*[{\[\]])""")
_ELEMENT_KEYS = ('"distance"', '"duration"', '"originIndex"')
_SECONDS = re.compile(r"[0-9]+(\.[0-9]+)?s")
_NO_ROUTE = ("ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED", "ROUTE_NOT_FOUND")
_OBJECTIVES = {
    "distances": "distance",
    "distance": "distance",
    "distanceMeters": "distance",
    "durations": "duration",
    "duration": "duration",
    "duration_in_traffic": "duration_in_traffic",
    "staticDuration": "static_duration",
}
_SAME_PLACES = "a round trip needs the same places as origins and as destinations"


class RouteTable(NamedTuple):
    costs: dict[str, Floats]
    """A matrix for each objective, infinite where there is no route."""
    places: tuple[str, ...] = ()
    points: Floats | None = None
    """Coordinates for plotting."""
    sha256: str = ""


def read_route_table(path: Path, chosen: Sequence[str] | None = None) -> RouteTable | None:
    """Read the chosen objectives, or by default all. Return None if the file is not JSON."""
    if not _is_json_within_limits(path):
        return None
    text = read_text(path)
    try:
        table = _table(_parsed(text.content))
        costs = _chosen(path, table.costs, chosen)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    are_distinct = len({place.casefold() for place in table.places} - {""}) == len(table.places)
    return RouteTable(costs, table.places if are_distinct else (), table.points, text.sha256)


def is_json(path: Path) -> bool:
    return bool(_START.match(opening_of(path)))


def _is_json_within_limits(path: Path) -> bool:
    """Tell whether a file starts as JSON does, and if so count its values without keeping them."""
    if not is_json(path):
        return False
    values, keys = 0, np.zeros(len(_ELEMENT_KEYS), int)
    for piece in text_pieces(path):
        keys += [piece.count(key) for key in _ELEMENT_KEYS]
        if (values := values + piece.count(",")) > limits.MAX_TABLE_CELLS:
            raise InputError(f"{path}: it has more values than the limit of {limits.MAX_TABLE_CELLS:,}")
        if keys.max() > limits.MAX_EDGES:
            raise InputError(f"{path}: it has more elements than the limit of {limits.MAX_EDGES:,}")
    return True


def _parsed(content: str) -> Any:
    try:
        return json.loads(content, parse_int=float)
    except json.JSONDecodeError as error:
        cause = "it holds several answers" if error.msg == "Extra data" else "the JSON is cut off or damaged"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause} ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _table(answer: Any) -> RouteTable:
    first = answer[0] if isinstance(answer, list) and answer else answer
    if isinstance(first, dict) and isinstance(error := first.get("error"), dict):
        raise _failure(error.get("status") or error.get("code"), error.get("message"))
    if isinstance(answer, dict):
        if "rows" in answer or "origin_addresses" in answer or "error_message" in answer:
            return _distance_matrix(answer)
        if answer.get("code", "Ok") != "Ok":
            raise _failure(answer["code"], answer.get("message"))
        if "durations" in answer or "distances" in answer:
            return _osrm(answer)
    elif isinstance(first, dict) and any(map(_has_index, answer)):
        return _route_matrix(answer)
    raise InputError(
        "this JSON is neither OSRM's table, with durations or distances, nor Google's matrix, with rows "
        "or with elements that have an originIndex"
    )


def _has_index(element: Any) -> bool:
    return isinstance(element, dict) and "originIndex" in element


def _failure(code: object, message: object) -> InputError:
    detail = f": {str(message)[:200]!r}" if message else ""
    return InputError(f"the service answered {str(code)[:40]!r} and no matrix{detail}")


def _listed(value: Any, kind: type, name: str) -> list[Any]:
    if not isinstance(value, list) or not all(isinstance(member, kind) for member in value):
        members = {"list": "lists", "dict": "objects", "str": "texts"}[kind.__name__]
        raise InputError(f"{name} must be a list of {members}")
    return value


def _check_square(rows: list[list[Any]], name: str) -> None:
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"{name}[{number}] has {len(row):,} values, but {name}[0] has {len(rows[0]):,}")
    if rows and len(rows[0]) != len(rows):
        raise InputError(f"it has {len(rows):,} origins and {len(rows[0]):,} destinations; {_SAME_PLACES}")


def _name(text: object) -> str:
    return tidy_name(text.encode(errors="replace").decode()) if isinstance(text, str) else ""


def _osrm(answer: dict[str, Any]) -> RouteTable:
    costs = {
        _OBJECTIVES[key]: _osrm_matrix(answer[key], key)
        for key in ("durations", "distances")
        if answer.get(key) is not None
    }
    if len({len(matrix) for matrix in costs.values()}) != 1:
        raise InputError("durations and distances must be matrices of one size")
    origins, destinations = (_listed(answer.get(key) or [], dict, key) for key in ("sources", "destinations"))
    ends = [[str(end.get("location") or end.get("name")) for end in side] for side in (origins, destinations)]
    if isinstance(cells := answer.get("fallback_speed_cells"), list) and cells:
        logging.getLogger("modeco").warning(
            "OSRM found no route for %d of the links, and estimated them as the crow flies.", len(cells)
        )
    names = tuple(_name(origin.get("name")) for origin in origins)
    return RouteTable(_in_one_order(costs, *ends), names, _map([end.get("location") for end in origins]))


def _osrm_matrix(value: Any, key: str) -> Floats:
    _check_square(rows := _listed(value, list, key), key)
    for number, row in enumerate(rows):
        if not {float, type(None)}.issuperset(map(type, row)):
            column = next(place for place, cell in enumerate(row) if not isinstance(cell, float | None))
            raise InputError(f"{key}[{number}][{column}] is {str(row[column])[:40]!r}, not a number or null")
    matrix = np.array(rows, np.float64).reshape(len(rows), len(rows))
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def _map(locations: list[Any]) -> Floats | None:
    """Project longitudes and latitudes, if every place has them."""
    with suppress(TypeError, ValueError):
        points = np.array(locations, np.float64)
        if points.shape[1:] == (2,) and (np.abs(points) <= [360, 90]).all():
            return Places(points, is_on_globe=True).map_points()
    return None


def _distance_matrix(answer: dict[str, Any]) -> RouteTable:
    """Read an answer of Google's Distance Matrix API."""
    if answer.get("status", "OK") != "OK":
        raise _failure(answer["status"], answer.get("error_message"))
    rows = [
        _listed(row.get("elements"), dict, f"rows[{number}].elements")
        for number, row in enumerate(_listed(answer.get("rows"), dict, "rows"))
    ]
    _check_square(rows, "rows")
    origins, destinations = (
        [_name(address) for address in _listed(answer.get(key) or [], str, key)]
        for key in ("origin_addresses", "destination_addresses")
    )
    for number, row in enumerate(rows):
        if all(element.get("status") == "NOT_FOUND" for element in row):
            raise InputError(f"Google did not find the address of origin {number + 1} (NOT_FOUND)")
    return RouteTable(_in_one_order(_matrices(rows), origins, destinations), tuple(origins))


def _route_matrix(answer: list[Any]) -> RouteTable:
    """Read an answer of Google's computeRouteMatrix, which comes in any order and may leave out zeros."""
    found: dict[tuple[int, int], dict[str, Any]] = {}
    has_distances = any("distanceMeters" in element for element in _listed(answer, dict, "it"))
    for number, element in enumerate(answer, start=1):
        ends = [element.get(key, 0.0) for key in ("originIndex", "destinationIndex")]
        if not all(isinstance(end, float) and end.is_integer() and end >= 0 for end in ends):
            raise InputError(f"element {number}: its indices must be whole numbers from 0")
        if has_distances and element.get("duration", "0s") == "0s":
            element.setdefault("distanceMeters", 0.0)
        if found.setdefault((int(ends[0]), int(ends[1])), element) != element:
            raise InputError(
                f"element {number}: originIndex {ends[0]:g} and destinationIndex {ends[1]:g} come twice; "
                "each request counts from 0, so renumber answers that were joined"
            )
    size, width = (max(side) + 1 for side in zip(*found, strict=True))
    if max(size, width) > limits.MAX_CITIES:
        raise InputError(f"it has more places than the limit of {limits.MAX_CITIES:,}")
    if size != width:
        raise InputError(f"it has {size:,} origins and {width:,} destinations; {_SAME_PLACES}")
    for start in range(size):
        found.setdefault((start, start), {"condition": "ROUTE_NOT_FOUND"})
        for end in range(size):
            if (start, end) not in found:
                raise InputError(f"it has no element with originIndex {start} and destinationIndex {end}")
    costs = _matrices([[found[start, end] for end in range(size)] for start in range(size)])
    if np.array_equal(costs.get("static_duration", ()), costs.get("duration", ())):  # without traffic
        costs.pop("static_duration", None)
    return RouteTable(_in_one_order(costs, [], []))


def _matrices(rows: list[list[dict[str, Any]]]) -> dict[str, Floats]:
    """Collect the values of Google's elements. NaN stands for one that a route lacks."""
    keys = {key for row in rows for element in row for key in element}
    costs = {
        name: np.full((len(rows), len(rows)), np.nan) for key, name in _OBJECTIVES.items() if key in keys
    }
    for start, row in enumerate(rows):
        for end, element in enumerate(row):
            where = f"from origin {start + 1} to destination {end + 1}"
            if _has_route(element, where):
                for key in _OBJECTIVES.keys() & element.keys():
                    costs[_OBJECTIVES[key]][start, end] = _value(element[key], f"the {key} {where}")
            else:
                for matrix in costs.values():
                    matrix[start, end] = np.inf
    return costs


def _has_route(element: dict[str, Any], where: str) -> bool:
    """Tell whether Google found a route. An error says nothing of the roads, so it is refused."""
    status = element.get("status") or "OK"
    if status in _NO_ROUTE or element.get("condition") in _NO_ROUTE:
        return False
    if status == "OK" or (isinstance(status, dict) and not status.get("code")):
        return True
    cause = status.get("message", status) if isinstance(status, dict) else status
    raise InputError(f"Google reports an error {where}: {str(cause)[:200]!r}")


def _value(given: Any, name: str) -> float:
    value = given.get("value") if isinstance(given, dict) else given
    if isinstance(value, str) and _SECONDS.fullmatch(value):
        return float(value[:-1])
    if not isinstance(value, float):
        raise InputError(f"{name} is {str(value)[:40]!r}, not a number")
    return value


def _in_one_order(costs: dict[str, Floats], origins: list[str], destinations: list[str]) -> dict[str, Floats]:
    """Put the columns in the order of the rows. Refuse them if they are other places."""
    if not costs:
        raise InputError("it has no distances or durations")
    first = next(iter(costs.values()))
    for side, name in ((origins, "origins"), (destinations, "destinations")):
        if side and len(side) != len(first):
            raise InputError(f"it lists {len(side):,} {name}, but its matrix has {len(first):,}")
    if origins and origins == destinations:
        return costs
    if origins and sorted(set(origins)) == sorted(destinations):
        columns = {place: number for number, place in enumerate(destinations)}
        return {name: matrix[:, [columns[place] for place in origins]] for name, matrix in costs.items()}
    # The places are not listed, or one may have two spellings. The way to itself costs nothing.
    for place in np.flatnonzero(np.isfinite(first.diagonal()) & (first.diagonal() > 0)).tolist():
        if not (origins and destinations and origins[place] == destinations[place]):
            raise InputError(f"origin {place + 1} is not destination {place + 1}; {_SAME_PLACES}")
    return costs


def _chosen(path: Path, costs: dict[str, Floats], chosen: Sequence[str] | None) -> dict[str, Floats]:
    """Return the chosen objectives, or else all those that every route has."""
    known = {heading(text).key: name for key, name in _OBJECTIVES.items() for text in (key, name)}
    for text in chosen or ():
        if known.get(heading(text).key) not in costs:
            raise InputError(f"it has no {text!r}; --column takes {' or '.join(costs)}")
    names = dict.fromkeys([known[heading(text).key] for text in chosen] if chosen else costs)
    for name in list(names):
        np.fill_diagonal(costs[name], 0)
        for start, end in np.argwhere(np.isnan(costs[name]))[:1].tolist():
            cause = f"the route from origin {start + 1} to destination {end + 1} has no {name}"
            if chosen or len(names) == 1:
                raise InputError(cause)
            logging.getLogger("modeco").warning(
                "%s: %s, so that is no objective; --column chooses them.", path, cause
            )
            del names[name]
    return {name: costs[name] for name in names}
