"""The public formats of routing instances: VRPLIB, OPLib, Solomon's, and the TSP with time windows."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.input_warnings import warn_of_input
from modeco.io.instances.number_lines import NUMBER, NumberLines, starts_with_numbers
from modeco.io.instances.solomon import is_solomon, read_solomon
from modeco.io.instances.tsplib import DIMENSION_LINE, cost_matrix, map_points, scale_of
from modeco.io.instances.tsplib_keywords import OF_OTHER_PROBLEMS, OF_VEHICLES, is_among, unread_entries
from modeco.io.instances.tsplib_layout import READ_KEYWORDS, FormatError, Layout, split_sections
from modeco.problems.vrp.instance import ProblemData
from modeco.problems.vrp.io.recognition import is_li_and_lim

MAX_STOPS = 5000
Parser = Callable[[Path, str, str | None], ProblemData]
"""Takes a file's path, its content and the option `rounding`."""


class _Rounding(NamedTuple):
    apply: Callable[[Floats], Floats]
    description: str


_TRUNCATION_SLACK = 1e-9  # so that a rounding error does not take a tenth off an exact distance
_ROUNDINGS = {
    "nearest": _Rounding(lambda exact: np.floor(exact + 0.5), "rounded to whole numbers"),
    "truncate": _Rounding(
        lambda exact: np.floor(10 * exact + _TRUNCATION_SLACK) / 10, "truncated to one decimal"
    ),
    "none": _Rounding(lambda exact: exact, "not rounded"),
}
_LIMITS = ("CAPACITY", "DISTANCE", "COST_LIMIT", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION")
_FLEET_SIZES = ("VEHICLES", "SALESMEN")
_KEYWORDS = (*READ_KEYWORDS, *_LIMITS, *_FLEET_SIZES, "SERVICE_TIME")
_UNSUPPORTED = (*OF_VEHICLES, *OF_OTHER_PROBLEMS, "FIXED_EDGES")
_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "PCVRPTW", "OP", "TSP", "ATSP", "TSPTW")
_NUMBERS_PER_NODE = {"DEMAND": 1, "TIME_WINDOW": 2, "SERVICE_TIME": 1, "NODE_SCORE": 1, "PRIZE": 1}
_SECTIONS = [
    f"{name}_SECTION" for name in (*_NUMBERS_PER_NODE, "NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT")
]


def parser_for(path: Path, opening: str) -> Parser | None:
    """Tell a file's format from its first lines, and refuse one that says it is too large."""
    dimension = DIMENSION_LINE.search(opening)
    if dimension:
        check_size(path, int(dimension[1]))
        return _parse_vrplib
    if starts_with_numbers(opening, 1):
        check_size(path, NumberLines(path, opening).take(1)[0])
        return _parse_tsptw
    if is_li_and_lim(opening):
        raise InputError(
            f"{path}: it is in Li and Lim's format, whose pickups and deliveries are not supported"
        )
    return _parse_solomon if is_solomon(opening) else None


def check_size(origin: object, places: float) -> None:
    if not 2 <= places <= MAX_STOPS:
        raise InputError(f"{origin}: its {places:,.0f} places are outside the limits of 2 to {MAX_STOPS:,}")


def _euclidean(points: Floats, rounding: str) -> tuple[Floats, str]:
    """Return the distances, and words that describe them."""
    rule = _ROUNDINGS[rounding]
    exact = np.array([np.sqrt(np.square(points - point).sum(axis=1)) for point in points])
    return rule.apply(exact), f"straight-line distances, {rule.description}"


def _parse_solomon(path: Path, content: str, rounding: str | None) -> ProblemData:
    given = read_solomon(path, content)
    check_size(path, len(given.names))
    distances, description = _euclidean(given.points, rounding or "truncate")
    return ProblemData(
        places=given.names,
        distances=distances,
        demands={"demand": given.demands},
        capacities={} if given.capacity is None else {"demand": given.capacity},
        opens=given.opens,
        closes=given.closes,
        service=given.service,
        vehicles=given.vehicles,
        points=given.points,
        notes=[f"{path}: a file in Solomon's format, with {description}"],
    )


def _parse_tsptw(path: Path, content: str, rounding: str | None) -> ProblemData:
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
    return ProblemData(
        places=tuple(map(str, range(size))),
        distances=matrix,
        opens=opens,
        closes=closes,
        vehicles=1,
        notes=[f"{path}: a TSP with time windows, whose travel times include service and are not rounded"],
    )


def _parse_vrplib(path: Path, content: str, rounding: str | None) -> ProblemData:
    try:
        return _read_layout(path, split_sections(content, _KEYWORDS), rounding)
    except FormatError as error:
        raise InputError(f"{path}: {error}") from None


def _read_layout(path: Path, layout: Layout, rounding: str | None) -> ProblemData:
    """Read a VRPLIB or OPLib file that has been split into its keywords and sections."""
    problem_type = (layout.keywords.get("TYPE") or "VRP").split()[0]
    if problem_type not in _TYPES:
        raise FormatError(f"its TYPE is {problem_type[:40]}, and not one of {', '.join(_TYPES)}")
    _check_unread(path, layout)
    dimension = layout.keywords.get("DIMENSION", "")
    if not dimension.isdecimal():
        raise FormatError("DIMENSION is missing")
    size = int(dimension)
    stated = _stated_numbers(layout)
    tsplib_distances, first_node = cost_matrix(layout, size)
    points = map_points(layout, size)
    sections = {
        name: _node_columns(layout, name, size, first_node)
        for name in _NUMBERS_PER_NODE
        if f"{name}_SECTION" in layout.sections
    }
    scale = scale_of(layout)
    distances, description = _distances(layout, tsplib_distances, scale, rounding)
    for keyword, section in (("CAPACITY", "DEMAND"), ("COST_LIMIT", "NODE_SCORE")):
        if keyword in stated and section not in sections:
            raise FormatError(f"{section}_SECTION is missing; the file may be cut off")
    depot = _depot(layout, size, first_node)

    if "SERVICE_TIME" in sections:
        service = sections["SERVICE_TIME"][0]
    else:
        service = np.full(size, stated.get("SERVICE_TIME", 0.0))
        service[depot] = 0
    has_service = bool(service.any())
    opens, closes = sections.get("TIME_WINDOW", (None, None))
    is_orienteering = "NODE_SCORE" in sections
    prize_section = "NODE_SCORE" if is_orienteering else "PRIZE"
    prizes = sections[prize_section][0] if prize_section in sections else None
    max_length, max_duration = _route_limits(stated, has_service=has_service)
    has_one_vehicle = is_orienteering or problem_type == "TSPTW"
    found = ProblemData(
        places=tuple(map(str, range(first_node, first_node + size))),
        distances=distances,
        demands={"demand": sections["DEMAND"][0]} if "DEMAND" in sections else {},
        capacities={"demand": stated["CAPACITY"]} if "CAPACITY" in stated else {},
        service=service if has_service else None,
        opens=opens,
        closes=closes,
        prizes=prizes,
        is_optional=None if prizes is None else (prizes > 0) | is_orienteering,
        vehicles=_fleet_size(stated, default=1 if has_one_vehicle else None),
        max_length=max_length,
        max_duration=max_duration,
        points=points,
        depot=depot,
        notes=[f"{path}: {'an OPLib' if is_orienteering else 'a VRPLIB'} file, with {description}"],
    )
    if scale != 1:
        found = _with_scaled_times(found, scale)
    return replace(found, objectives=("prize", "distance")) if is_orienteering else found


def _distances(
    layout: Layout, tsplib_distances: Floats, scale: float, rounding: str | None
) -> tuple[Floats, str]:
    """Return the distances, and words that describe them. Only those of EUC_2D differ from TSPLIB's."""
    metric = layout.keywords["EDGE_WEIGHT_TYPE"]
    if metric != "EUC_2D":
        if rounding:
            raise FormatError(f"--rounding applies to EUC_2D, and not to {metric}")
        description = "its own matrix" if metric == "EXPLICIT" else f"TSPLIB's distances for {metric}"
        return tsplib_distances, description
    # Without this, the points could be those that the file gives only for display.
    only_coordinates = replace(layout, sections={"NODE_COORD_SECTION": layout.sections["NODE_COORD_SECTION"]})
    points = map_points(only_coordinates, len(tsplib_distances))
    assert points is not None
    usual_rounding = "truncate" if "TIME_WINDOW_SECTION" in layout.sections and scale == 1 else "nearest"
    return _euclidean(points * scale, rounding or usual_rounding)


def _route_limits(stated: dict[str, float], *, has_service: bool) -> tuple[float, float]:
    """Return the most length and duration of a route. A stated limit of 0 is none.

    DISTANCE limits travel and service together, as in the instances of Christofides, Mingozzi and Toth.
    """
    on_length = ["COST_LIMIT", "VEHICLES_MAX_DISTANCE"]
    on_duration = ["VEHICLES_MAX_DURATION"]
    if has_service:
        on_duration.append("DISTANCE")
    else:
        on_length.append("DISTANCE")
    max_length = min(stated.get(name) or np.inf for name in on_length)
    max_duration = min(stated.get(name) or np.inf for name in on_duration)
    return max_length, max_duration


def _check_unread(path: Path, layout: Layout) -> None:
    """Refuse the keywords and sections that are known to change the problem, and warn of unknown ones."""
    unread = unread_entries(layout, _SECTIONS)
    unsupported = [name for name in unread if is_among(name, _UNSUPPORTED)]
    if unsupported:
        verb = "is" if len(unsupported) == 1 else "are"
        raise FormatError(f"{', '.join(unsupported)} {verb} not supported")
    for name in unread:
        warn_of_input(f"{path}: {name[:60]} is unknown, so the problem is solved without it")


def _fleet_size(stated: dict[str, float], default: int | None) -> int | None:
    """Return the most vehicles, or None for any number."""
    sizes = {int(stated[name]) for name in _FLEET_SIZES if name in stated}
    if len(sizes) > 1:
        raise FormatError("VEHICLES and SALESMEN differ, but both are the number of vehicles")
    if not sizes:
        return default
    return sizes.pop() or None


def _with_scaled_times(given: ProblemData, scale: float) -> ProblemData:
    """Put the times and limits in the unit of the scaled distances, as LKH-3 does."""

    def scaled(times: Floats | None) -> Floats | None:
        return None if times is None else times * scale

    return replace(
        given,
        service=scaled(given.service),
        opens=scaled(given.opens),
        closes=scaled(given.closes),
        max_length=given.max_length * scale,
        max_duration=given.max_duration * scale,
        notes=[*given.notes, f"  Its distances, times and their limits are multiplied by {scale:,.12g}"],
    )


def _stated_numbers(layout: Layout) -> dict[str, float]:
    stated = {name: text for name, text in layout.keywords.items() if name not in READ_KEYWORDS}
    for name, text in stated.items():
        is_count = name in _FLEET_SIZES
        is_in_range = NUMBER.fullmatch(text) and 0 <= float(text) < 1e15
        if not is_in_range or (is_count and not text.isdecimal()):
            wanted = "a whole number" if is_count else "a number"
            raise FormatError(f"{name} must be {wanted} from 0 to 1e15, not {text[:40]!r}")
    return {name: float(text) for name, text in stated.items()}


def _node_columns(layout: Layout, name: str, size: int, first_node: int) -> Floats:
    """Return a section's columns, without the nodes' numbers and in their order."""
    section = layout.sections[f"{name}_SECTION"]
    section.check_numbers()
    width = _NUMBERS_PER_NODE[name]
    last_node = first_node + size - 1
    table = np.full((size, width), np.nan)
    for line, (node, *numbers) in section.rows():
        if len(numbers) != width or not (node.isdigit() and first_node <= float(node) <= last_node):
            raise FormatError(
                f"line {line}: expected a node from {first_node} to {last_node}, and {width} more"
            )
        row = int(node) - first_node
        if not np.isnan(table[row, 0]):
            raise FormatError(f"line {line}: node {node} is given twice")
        table[row] = list(map(float, numbers))
    is_missing = np.isnan(table[:, 0])
    if is_missing.any():
        missing = first_node + is_missing.argmax()
        raise FormatError(f"{name}_SECTION lacks node {missing}; the file may be cut off")
    return table.T


def _depot(layout: Layout, size: int, first_node: int) -> int:
    """Return the depot's row."""
    section = layout.sections.get("DEPOT_SECTION")
    if not section:
        return 0
    depots = [word for word in section.body.split() if word != "-1"]
    if len(depots) != 1 or depots[0] not in map(str, range(first_node, first_node + size)):
        raise FormatError("DEPOT_SECTION must name one node; several depots are not supported")
    return int(depots[0]) - first_node
