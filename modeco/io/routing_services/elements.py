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
    origins, destinations = (
        [place_name(address) for address in checked_list(answer.get(key) or [], str, key)]
        for key in ("origin_addresses", "destination_addresses")
    )
    for number, row in enumerate(rows):
        if all(element.get("status") == "NOT_FOUND" for element in row):
            raise InputError(f"Google did not find the address of origin {number + 1} (NOT_FOUND)")
    return RouteTable(in_one_order(_matrices(rows), origins, destinations), tuple(origins))


def route_matrix_table(path: Path, answer: list[Any]) -> RouteTable:
    """Read an answer of Google's computeRouteMatrix, which comes in any order and may leave out zeros."""
    found: dict[tuple[int, int], dict[str, Any]] = {}
    for number, element in enumerate(checked_list(answer, dict, "it"), start=1):
        ends = [element.get(key, 0.0) for key in ("originIndex", "destinationIndex")]
        if not all(isinstance(end, float) and end.is_integer() and end >= 0 for end in ends):
            raise InputError(f"element {number}: its indices must be whole numbers from 0")
        if found.setdefault((int(ends[0]), int(ends[1])), element) != element:
            raise InputError(
                f"element {number}: originIndex {ends[0]:g} and destinationIndex {ends[1]:g} come twice; "
                "each request counts from 0, so renumber answers that were joined"
            )
    size, width = (max(side) + 1 for side in zip(*found, strict=True))
    if max(size, width) > limits.MAX_PLACES:
        raise InputError(f"it has more places than the limit of {limits.MAX_PLACES:,}")
    if size != width:
        raise InputError(f"it has {size:,} origins and {width:,} destinations; {SAME_PLACES}")
    for start in range(size):
        found.setdefault((start, start), {"condition": "ROUTE_NOT_FOUND"})
        for end in range(size):
            if (start, end) not in found:
                raise InputError(f"it has no element with originIndex {start} and destinationIndex {end}")
    rows = [[found[start, end] for end in range(size)] for start in range(size)]
    _restore_omitted(path, rows)
    costs = _matrices(rows)
    if np.array_equal(costs.get("static_duration", ()), costs.get("duration", ())):  # without traffic
        costs.pop("static_duration", None)
    return RouteTable(in_one_order(costs, [], []))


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
    status = element.get("status") or {}
    is_sound = status == "OK" or (isinstance(status, dict) and not status.get("code"))
    return is_sound and not any(element.get(key) for key in ELEMENT_OBJECTIVES)


def _stated_route(element: dict[str, Any]) -> bool | None:
    """Return whether the element's condition says that there is a route, or None if it has none."""
    condition = element.get("condition")
    return _CONDITIONS.get(condition) if isinstance(condition, str | float) else None


def _are_one_place(rows: list[list[dict[str, Any]]], first: int, second: int) -> bool:
    """Tell whether two stops have no values between them, and the same ones to all others."""
    if not _is_empty(rows[second][first]):
        return False
    from_first, from_second = (
        [element.get("distanceMeters") or element.get("duration") for element in rows[stop]]
        for stop in (first, second)
    )
    return any(from_first) and from_first == from_second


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
