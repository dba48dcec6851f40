"""Reading the JSON in which a routing service answers a request for a matrix."""

import json
import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.routing_services.answers import RouteTable, service_failure
from modeco.io.routing_services.arrays import ARRAY_OBJECTIVES, array_table, valhalla_arrays
from modeco.io.routing_services.elements import ELEMENT_OBJECTIVES, distance_matrix_table, route_matrix_table
from modeco.io.tables.headings import heading
from modeco.io.text import opening_of, read_text, text_pieces

_START = re.compile(r"""\s*(\{\s*["'}]|\[\s*[{\[\]])""")
_ELEMENT_KEYS = ('"distance"', '"duration"', '"originIndex"')


def read_route_table(path: Path, chosen: Sequence[str] | None = None) -> RouteTable | None:
    """Read the chosen objectives, or by default all. Return None if the file is not JSON."""
    if not is_json(path):
        return None
    _check_size(path)
    text = read_text(path)
    try:
        table = _read_answer(path, _parsed(text.content))
        costs = _choose_objectives(path, table.costs, chosen)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    are_distinct = len({place.casefold() for place in table.places} - {""}) == len(table.places)
    return table._replace(costs=costs, places=table.places if are_distinct else (), sha256=text.sha256)


def is_json(path: Path) -> bool:
    return bool(_START.match(opening_of(path)))


def _check_size(path: Path) -> None:
    """Refuse JSON with too many values or elements, counting them without keeping them."""
    values = 0
    key_counts = np.zeros(len(_ELEMENT_KEYS), int)
    for piece in text_pieces(path):
        values += piece.count(",")
        key_counts += [piece.count(key) for key in _ELEMENT_KEYS]
        if values > limits.MAX_TABLE_CELLS:
            raise InputError(f"{path}: it has more values than the limit of {limits.MAX_TABLE_CELLS:,}")
        if key_counts.max() > limits.MAX_EDGES:
            raise InputError(f"{path}: it has more elements than the limit of {limits.MAX_EDGES:,}")


def _parsed(content: str) -> Any:
    try:
        return json.loads(content, parse_int=float)
    except json.JSONDecodeError as error:
        cause = "it holds several answers" if error.msg == "Extra data" else "the JSON is cut off or damaged"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause} ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _read_answer(path: Path, answer: Any) -> RouteTable:
    """Tell by its keys which service an answer comes from, and read it."""
    parts = answer if isinstance(answer, list) else [answer]
    for part in parts:
        _check_no_error(part)
    if isinstance(answer, dict):
        if "rows" in answer or "origin_addresses" in answer or "error_message" in answer:
            return distance_matrix_table(answer)
        if answer.get("code", "Ok") != "Ok":
            raise service_failure(answer["code"], answer.get("message"))
        if "sources_to_targets" in answer:
            return array_table(path, valhalla_arrays(answer))
        if answer.keys() & ARRAY_OBJECTIVES:
            return array_table(path, answer)
        if "message" in answer:
            raise service_failure("error", answer["message"])
    elif isinstance(answer, list) and any(map(_has_index, answer)):
        return route_matrix_table(path, answer)
    raise InputError(
        "this JSON is neither OSRM's table or the like, with durations, times or distances, nor Google's "
        "matrix, with rows or with elements that have an originIndex"
    )


def _check_no_error(part: Any) -> None:
    error = part.get("error") if isinstance(part, dict) else None
    if isinstance(error, dict):
        raise service_failure(error.get("status") or error.get("code"), error.get("message"))
    if error and not part.keys() & ARRAY_OBJECTIVES:
        raise service_failure("error", error)


def _has_index(element: Any) -> bool:
    return isinstance(element, dict) and "originIndex" in element


def _choose_objectives(
    path: Path, costs: dict[str, Floats], chosen: Sequence[str] | None
) -> dict[str, Floats]:
    """Return the chosen objectives, or else all those that every route has. Set their diagonals to 0."""
    objectives = ELEMENT_OBJECTIVES | ARRAY_OBJECTIVES
    known = {heading(text).key: name for key, name in objectives.items() for text in (key, name)}
    for text in chosen or ():
        if known.get(heading(text).key) not in costs:
            raise InputError(f"it has no {text!r}; --column takes {' or '.join(costs)}")
    names = dict.fromkeys([known[heading(text).key] for text in chosen] if chosen else costs)
    for name in list(names):
        np.fill_diagonal(costs[name], 0)
        lacking = np.argwhere(np.isnan(costs[name]))
        if len(lacking):
            start, end = lacking[0]
            cause = f"the route from origin {start + 1} to destination {end + 1} has no {name}"
            if chosen or len(names) == 1:
                raise InputError(cause)
            logging.getLogger("modeco").warning(
                "%s: %s, so that is no objective; --column chooses them.", path, cause
            )
            del names[name]
    return {name: costs[name] for name in names}
