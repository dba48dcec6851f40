"""Answers with an object for each link: those of Google's Distance Matrix and computeRouteMatrix."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.input_warnings import warn_of_input
from modeco.io.routing_services.answers import (
    SAME_PLACES,
    RouteTable,
    check_square,
    checked_list,
    in_one_order,
    place_name,
    service_failure,
)

_SECONDS = re.compile(r"[0-9]+(\.[0-9]+)?s")
_NO_ROUTE = ("ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED", "ROUTE_NOT_FOUND")
_CONDITIONS = {"ROUTE_EXISTS": True, 1.0: True, "ROUTE_NOT_FOUND": False, 2.0: False}
"""Whether there is a route, by the name or the number of Google's condition."""
ELEMENT_OBJECTIVES = {
    "distance": "distance",
    "distanceMeters": "distance",
    "duration": "duration",
    "duration_in_traffic": "duration_in_traffic",
    "staticDuration": "static_duration",
}


def distance_matrix_table(answer: dict[str, Any]) -> RouteTable:
    """Read an answer of Google's Distance Matrix API."""
    if answer.get("status", "OK") != "OK":
        raise service_failure(answer["status"], answer.get("error_message"))
    rows = [
        checked_list(row.get("elements"), dict, f"rows[{number}].elements")
        for number, row in enumerate(checked_list(answer.get("rows"), dict, "rows"))
    ]
    check_square(rows, "rows")
    origins = _addresses(answer, "origin_addresses")
    destinations = _addresses(answer, "destination_addresses")
    for number, row in enumerate(rows):
        if all(element.get("status") == "NOT_FOUND" for element in row):
            raise InputError(f"Google did not find the address of origin {number + 1} (NOT_FOUND)")
    return RouteTable(in_one_order(_matrices(rows), origins, destinations), tuple(origins))


def _addresses(answer: dict[str, Any], key: str) -> list[str]:
    return [place_name(address) for address in checked_list(answer.get(key) or [], str, key)]


def route_matrix_table(path: Path, answer: list[Any]) -> RouteTable:
    """Read an answer of Google's computeRouteMatrix, which comes in any order and may leave out zeros."""
    rows = _square_rows(_elements_by_ends(answer))
    _restore_omitted(path, rows)
    costs = _matrices(rows)
    if np.array_equal(costs.get("static_duration", ()), costs.get("duration", ())):  # without traffic
        costs.pop("static_duration", None)
    return RouteTable(in_one_order(costs, origins=[], destinations=[]))


def _elements_by_ends(answer: list[Any]) -> dict[tuple[int, int], dict[str, Any]]:
    found: dict[tuple[int, int], dict[str, Any]] = {}
    for number, element in enumerate(checked_list(answer, dict, "it"), start=1):
        start = element.get("originIndex", 0.0)
        end = element.get("destinationIndex", 0.0)
        if not all(isinstance(index, float) and index.is_integer() and index >= 0 for index in (start, end)):
            raise InputError(f"element {number}: its indices must be whole numbers from 0")
        if found.setdefault((int(start), int(end)), element) != element:
            raise InputError(
                f"element {number}: originIndex {start:g} and destinationIndex {end:g} come twice; "
                "each request counts from 0, so renumber answers that were joined"
            )
    return found


def _square_rows(found: dict[tuple[int, int], dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """Arrange the elements in rows. Only those on the diagonal may be missing."""
    size = max(start for start, _ in found) + 1
    width = max(end for _, end in found) + 1
    if max(size, width) > limits.MAX_PLACES:
        raise InputError(f"it has more places than the limit of {limits.MAX_PLACES:,}")
    if size != width:
        raise InputError(f"it has {size:,} origins and {width:,} destinations; {SAME_PLACES}")
    rows = []
    for start in range(size):
        row = []
        for end in range(size):
            if start != end and (start, end) not in found:
                raise InputError(f"it has no element with originIndex {start} and destinationIndex {end}")
            row.append(found.get((start, end), {"condition": "ROUTE_NOT_FOUND"}))
        rows.append(row)
    return rows


def _restore_omitted(path: Path, rows: list[list[dict[str, Any]]]) -> None:
    """Put back what the elements leave out: values of 0, and the condition if the request did not ask for it.

    An element with neither distance nor duration has no route, unless it joins two stops at one place.
    """
    elements = [element for row in rows for element in row]
    keys = [key for key in ELEMENT_OBJECTIVES if any(key in element for element in elements)]
    omits_zeros = not any("0s" in element.values() for element in elements)
    missing = []
    for start, row in enumerate(rows):
        for end, element in enumerate(row):
            if start == end or not _is_empty(element) or _stated_route(element) is not None:
                continue
            if not (omits_zeros and _are_one_place(rows, start, end)):
                missing.append((start, end))
    for start, end in missing:
        rows[start][end]["condition"] = "ROUTE_NOT_FOUND"
    for element in elements:
        if all(element.get(key, 0.0) in (0.0, "0s") for key in keys):
            element.update(dict.fromkeys(keys, 0.0))
    if missing:
        start, end = missing[0]
        warn_of_input(
            f"{path}: links with neither distance nor duration are forbidden ({len(missing):,}, the first "
            f"from origin {start + 1} to destination {end + 1}); to be sure, put condition in the field mask"
        )


def _is_empty(element: dict[str, Any]) -> bool:
    """Tell whether an element has no values and reports no error. Some clients write the distance as 0."""
    return _is_ok(element.get("status") or "OK") and not any(element.get(key) for key in ELEMENT_OBJECTIVES)


def _is_ok(status: Any) -> bool:
    return status == "OK" or (isinstance(status, dict) and not status.get("code"))


def _stated_route(element: dict[str, Any]) -> bool | None:
    """Return whether the element's condition says that there is a route, or None if it has none."""
    condition = element.get("condition")
    return _CONDITIONS.get(condition) if isinstance(condition, str | float) else None


def _are_one_place(rows: list[list[dict[str, Any]]], first: int, second: int) -> bool:
    """Tell whether two stops have no values between them, and the same ones to all others."""
    if not _is_empty(rows[second][first]):
        return False
    from_first = list(map(_extent, rows[first]))
    from_second = list(map(_extent, rows[second]))
    return any(from_first) and from_first == from_second


def _extent(element: dict[str, Any]) -> Any:
    return element.get("distanceMeters") or element.get("duration")


def _matrices(rows: list[list[dict[str, Any]]]) -> dict[str, Floats]:
    """Collect the values of Google's elements. NaN stands for one that a route lacks."""
    keys = {key for row in rows for element in row for key in element}
    costs = {
        name: np.full((len(rows), len(rows)), np.nan)
        for key, name in ELEMENT_OBJECTIVES.items()
        if key in keys
    }
    for start, row in enumerate(rows):
        for end, element in enumerate(row):
            where = f"from origin {start + 1} to destination {end + 1}"
            if _has_route(element, where):
                for key in ELEMENT_OBJECTIVES.keys() & element.keys():
                    costs[ELEMENT_OBJECTIVES[key]][start, end] = _value(element[key], f"the {key} {where}")
            else:
                for matrix in costs.values():
                    matrix[start, end] = np.inf
    return costs


def _has_route(element: dict[str, Any], where: str) -> bool:
    """Tell whether Google found a route. An error says nothing of the roads, so it is refused."""
    status = element.get("status") or "OK"
    if status in _NO_ROUTE or _stated_route(element) is False:
        return False
    if _is_ok(status):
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
