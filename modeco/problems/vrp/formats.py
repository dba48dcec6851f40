"""The public formats of routing instances: VRPLIB, OPLib, Solomon's, and the TSP with time windows."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.formats.number_lines import NUMBER, NumberLines, starts_with_numbers
from modeco.formats.tsplib import DIMENSION_LINE, cost_matrix, map_points
from modeco.formats.tsplib_layout import READ_KEYWORDS, FormatError, Layout, split_sections
from modeco.problems.vrp.instance import Deliveries

Parser = Callable[[Path, str, str | None], Deliveries]

_ROUNDINGS: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "nearest": (lambda exact: np.floor(exact + 0.5), "rounded to whole numbers"),
    "truncate": (lambda exact: np.floor(10 * exact + 1e-9) / 10, "truncated to one decimal"),
    "none": (lambda exact: exact, "not rounded"),
}
_LIMITS = ("CAPACITY", "VEHICLES", "DISTANCE", "COST_LIMIT", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION")
_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "PCVRPTW", "OP", "TSP", "ATSP", "TSPTW")
_BY_NODE = {"DEMAND": 1, "TIME_WINDOW": 2, "SERVICE_TIME": 1, "NODE_SCORE": 1, "PRIZE": 1}
_SECTIONS = [f"{name}_SECTION" for name in (*_BY_NODE, "NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT")]
_SOLOMON = re.compile(r"^\s*NUMBER\s+CAPACITY[ \t]*$", re.IGNORECASE | re.MULTILINE)
_TITLE = re.compile(r"^[ \t]*CUST(OMER| NO).*$", re.IGNORECASE | re.MULTILINE)


def parser_for(path: Path, opening: str) -> Parser | None:
    """Tell a file's format from its first lines, and refuse one that says it is too large."""
    if stated := DIMENSION_LINE.search(opening):
        check_size(path, int(stated[1]))
        return _vrplib
    if starts_with_numbers(opening, 1):
        check_size(path, NumberLines(path, opening).take(1)[0])
        return _tsptw
    return _solomon if _SOLOMON.search(opening) else None


def check_size(origin: object, places: float) -> None:
    if not 2 <= places <= limits.MAX_STOPS:
        raise InputError(
            f"{origin}: its {places:,.0f} places are outside the limits of 2 to {limits.MAX_STOPS:,}"
        )


def _euclidean(points: Floats, rounding: str) -> tuple[Floats, str]:
    rounded, words = _ROUNDINGS[rounding]
    exact = np.array([np.sqrt(np.square(points - point).sum(axis=1)) for point in points])
    return rounded(exact), f"straight-line distances, {words}"


def _solomon(path: Path, content: str, rounding: str | None) -> Deliveries:
    head = _SOLOMON.search(content)
    assert head is not None
    lines = NumberLines(path, _TITLE.sub("", content), skipped=content.count("\n", 0, head.end()) + 1)
    vehicles, capacity = lines.take(2)
    fleet, rows = lines.count(vehicles, "vehicles", 1, 10**9), list[list[float]]()
    while lines.width and len(rows) <= limits.MAX_STOPS:
        rows.append(lines.take(7))
        if rows[-1][0] != rows[0][0] + len(rows) - 1:
            raise lines.error("the customers' numbers must count up")
    check_size(path, len(rows))
    table = np.array(rows)
    distances, words = _euclidean(table[:, 1:3], rounding or "truncate")
    return Deliveries(
        places=tuple(f"{number:g}" for number in table[:, 0]),
        distances=distances,
        demands={"demand": table[:, 3]},
        capacities={"demand": capacity},
        opens=table[:, 4],
        closes=table[:, 5],
        service=table[:, 6],
        vehicles=fleet,
        points=table[:, 1:3],
        notes=[f"{path}: a file in Solomon's format, with {words}"],
    )


def _tsptw(path: Path, content: str, rounding: str | None) -> Deliveries:
    if rounding:
        raise InputError(f"{path}: --rounding does not apply to this input")
    lines = NumberLines(path, content)
    size = int(lines.take(1)[0])
    matrix = np.array([np.array(lines.take(size)) for _ in range(size)])
    opens, closes = np.array([lines.take(2) for _ in range(size)]).T
    if lines.width:
        lines.take()
        raise lines.error("it comes after the end of the data")
    np.fill_diagonal(matrix, 0)
    notes = [f"{path}: a TSP with time windows, whose travel times include service and are not rounded"]
    return Deliveries(
        tuple(map(str, range(size))), matrix, opens=opens, closes=closes, vehicles=1, notes=notes
    )


def _vrplib(path: Path, content: str, rounding: str | None) -> Deliveries:
    try:
        return _of_layout(path, split_sections(content, (*READ_KEYWORDS, *_LIMITS, "SERVICE_TIME")), rounding)
    except FormatError as error:
        raise InputError(f"{path}: {error}") from None


def _of_layout(path: Path, layout: Layout, rounding: str | None) -> Deliveries:
    if (kind := (layout.keywords.get("TYPE") or "VRP").split()[0]) not in _TYPES:
        raise FormatError(f"its TYPE is {kind[:40]}, and not one of {', '.join(_TYPES)}")
    if unknown := [name for name in layout.sections if name not in _SECTIONS]:
        raise FormatError(f"{unknown[0]} is not supported")
    if not (dimension := layout.keywords.get("DIMENSION", "")).isdecimal():
        raise FormatError("DIMENSION is missing")
    size, stated = int(dimension), _stated_numbers(layout)
    distances, first = cost_matrix(layout, size)
    points, metric = map_points(layout, size), layout.keywords["EDGE_WEIGHT_TYPE"]
    columns = {
        name: _by_node(layout, name, size, first) for name in _BY_NODE if f"{name}_SECTION" in layout.sections
    }
    if metric == "EUC_2D":
        located = map_points(
            replace(layout, sections={"NODE_COORD_SECTION": layout.sections["NODE_COORD_SECTION"]}), size
        )
        assert located is not None
        distances, words = _euclidean(
            located, rounding or ("truncate" if "TIME_WINDOW" in columns else "nearest")
        )
    elif rounding:
        raise FormatError(f"--rounding applies to EUC_2D, and not to {metric}")
    else:
        words = "its own matrix" if metric == "EXPLICIT" else f"TSPLIB's distances for {metric}"
    for keyword, section in (("CAPACITY", "DEMAND"), ("COST_LIMIT", "NODE_SCORE")):
        if keyword in stated and section not in columns:
            raise FormatError(f"{section}_SECTION is missing; the file may be cut off")
    depot = _depot(layout, size, first)
    service = columns.get("SERVICE_TIME", [stated.get("SERVICE_TIME", 0.0) * (np.arange(size) != depot)])[0]
    opens, closes = columns.get("TIME_WINDOW", (None, None))
    (prizes,) = columns.get("NODE_SCORE", columns.get("PRIZE", [None]))
    is_orienteering = "NODE_SCORE" in columns
    # DISTANCE limits travel and service together, as in the instances of Christofides, Mingozzi and Toth.
    on_length = ("COST_LIMIT", "VEHICLES_MAX_DISTANCE", *["DISTANCE"] * (not service.any()))
    on_duration = ("VEHICLES_MAX_DURATION", *["DISTANCE"] * bool(service.any()))
    found = Deliveries(
        places=tuple(str(first + step) for step in range(size)),
        distances=distances,
        demands={"demand": columns["DEMAND"][0]} if "DEMAND" in columns else {},
        capacities={"demand": stated["CAPACITY"]} if "CAPACITY" in stated else {},
        service=service if service.any() else None,
        opens=opens,
        closes=closes,
        prizes=prizes,
        is_optional=None if prizes is None else (prizes > 0) | is_orienteering,
        vehicles=int(stated.get("VEHICLES", is_orienteering or kind == "TSPTW")) or None,
        max_length=min(stated.get(name) or np.inf for name in on_length),
        max_duration=min(stated.get(name) or np.inf for name in on_duration),
        points=points,
        depot=depot,
        notes=[f"{path}: {'an OPLib' if is_orienteering else 'a VRPLIB'} file, with {words}"],
    )
    return replace(found, objectives=("prize", "distance")) if is_orienteering else found


def _stated_numbers(layout: Layout) -> dict[str, float]:
    stated = {name: text for name, text in layout.keywords.items() if name not in READ_KEYWORDS}
    for name, text in stated.items():
        if not (
            NUMBER.fullmatch(text) and 0 <= float(text) < 1e15 and (name != "VEHICLES" or text.isdecimal())
        ):
            raise FormatError(
                f"{name} must be a {'whole ' * (name == 'VEHICLES')}number from 0 to 1e15, not {text[:40]!r}"
            )
    return {name: float(text) for name, text in stated.items()}


def _by_node(layout: Layout, name: str, size: int, first: int) -> Floats:
    """Return a section's columns, without the nodes' numbers and in their order."""
    section, table = layout.sections[f"{name}_SECTION"], np.full((size, _BY_NODE[name]), np.nan)
    section.check_numbers()
    for line, (node, *numbers) in section.rows():
        if len(numbers) != table.shape[1] or not (node.isdigit() and first <= float(node) < first + size):
            raise FormatError(
                f"line {line}: expected a node from {first} to {first + size - 1}, and {table.shape[1]} more"
            )
        if not np.isnan(table[int(node) - first, 0]):
            raise FormatError(f"line {line}: node {node} is given twice")
        table[int(node) - first] = list(map(float, numbers))
    if (is_missing := np.isnan(table[:, 0])).any():
        raise FormatError(f"{name}_SECTION lacks node {first + is_missing.argmax()}; the file may be cut off")
    return table.T


def _depot(layout: Layout, size: int, first: int) -> int:
    section = layout.sections.get("DEPOT_SECTION")
    depots = [word for word in section.body.split() if word != "-1"] if section else [str(first)]
    if len(depots) != 1 or depots[0] not in map(str, range(first, first + size)):
        raise FormatError("DEPOT_SECTION must name one node; several depots are not supported")
    return int(depots[0]) - first
