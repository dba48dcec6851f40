"""The public formats of routing instances: VRPLIB, OPLib, Solomon's, and the TSP with time windows."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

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

_ROUNDINGS: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "nearest": (lambda exact: np.floor(exact + 0.5), "rounded to whole numbers"),
    "truncate": (lambda exact: np.floor(10 * exact + 1e-9) / 10, "truncated to one decimal"),
    "none": (lambda exact: exact, "not rounded"),
}
_LIMITS = ("CAPACITY", "DISTANCE", "COST_LIMIT", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION")
_FLEET_SIZES = ("VEHICLES", "SALESMEN")
_KEYWORDS = (*READ_KEYWORDS, *_LIMITS, *_FLEET_SIZES, "SERVICE_TIME")
_UNSUPPORTED = (*OF_VEHICLES, *OF_OTHER_PROBLEMS, "FIXED_EDGES")
_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "PCVRPTW", "OP", "TSP", "ATSP", "TSPTW")
_BY_NODE = {"DEMAND": 1, "TIME_WINDOW": 2, "SERVICE_TIME": 1, "NODE_SCORE": 1, "PRIZE": 1}
_SECTIONS = [f"{name}_SECTION" for name in (*_BY_NODE, "NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT")]


def parser_for(path: Path, opening: str) -> Parser | None:
    """Tell a file's format from its first lines, and refuse one that says it is too large."""
    if stated := DIMENSION_LINE.search(opening):
        check_size(path, int(stated[1]))
        return _vrplib
    if starts_with_numbers(opening, 1):
        check_size(path, NumberLines(path, opening).take(1)[0])
        return _tsptw
    if is_li_and_lim(opening):
        raise InputError(
            f"{path}: it is in Li and Lim's format, whose pickups and deliveries are not supported"
        )
    return _solomon if is_solomon(opening) else None


def check_size(origin: object, places: float) -> None:
    if not 2 <= places <= MAX_STOPS:
        raise InputError(f"{origin}: its {places:,.0f} places are outside the limits of 2 to {MAX_STOPS:,}")


def _euclidean(points: Floats, rounding: str) -> tuple[Floats, str]:
    rounded, words = _ROUNDINGS[rounding]
    exact = np.array([np.sqrt(np.square(points - point).sum(axis=1)) for point in points])
    return rounded(exact), f"straight-line distances, {words}"


def _solomon(path: Path, content: str, rounding: str | None) -> ProblemData:
    given = read_solomon(path, content)
    check_size(path, len(given.names))
    distances, words = _euclidean(given.points, rounding or "truncate")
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
        notes=[f"{path}: a file in Solomon's format, with {words}"],
    )


def _tsptw(path: Path, content: str, rounding: str | None) -> ProblemData:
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
    return ProblemData(
        tuple(map(str, range(size))), matrix, opens=opens, closes=closes, vehicles=1, notes=notes
    )


def _vrplib(path: Path, content: str, rounding: str | None) -> ProblemData:
    try:
        return _of_layout(path, split_sections(content, _KEYWORDS), rounding)
    except FormatError as error:
        raise InputError(f"{path}: {error}") from None


def _of_layout(path: Path, layout: Layout, rounding: str | None) -> ProblemData:
    if (kind := (layout.keywords.get("TYPE") or "VRP").split()[0]) not in _TYPES:
        raise FormatError(f"its TYPE is {kind[:40]}, and not one of {', '.join(_TYPES)}")
    _check_unread(path, layout)
    if not (dimension := layout.keywords.get("DIMENSION", "")).isdecimal():
        raise FormatError("DIMENSION is missing")
    size, stated = int(dimension), _stated_numbers(layout)
    distances, first = cost_matrix(layout, size)
    points, metric = map_points(layout, size), layout.keywords["EDGE_WEIGHT_TYPE"]
    columns = {
        name: _by_node(layout, name, size, first) for name in _BY_NODE if f"{name}_SECTION" in layout.sections
    }
    scale = scale_of(layout)
    if metric == "EUC_2D":
        located = map_points(
            replace(layout, sections={"NODE_COORD_SECTION": layout.sections["NODE_COORD_SECTION"]}), size
        )
        assert located is not None
        usual_rounding = "truncate" if "TIME_WINDOW" in columns and scale == 1 else "nearest"
        distances, words = _euclidean(located * scale, rounding or usual_rounding)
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
    found = ProblemData(
        places=tuple(str(first + step) for step in range(size)),
        distances=distances,
        demands={"demand": columns["DEMAND"][0]} if "DEMAND" in columns else {},
        capacities={"demand": stated["CAPACITY"]} if "CAPACITY" in stated else {},
        service=service if service.any() else None,
        opens=opens,
        closes=closes,
        prizes=prizes,
        is_optional=None if prizes is None else (prizes > 0) | is_orienteering,
        vehicles=_fleet_size(stated, default=int(is_orienteering or kind == "TSPTW")),
        max_length=min(stated.get(name) or np.inf for name in on_length),
        max_duration=min(stated.get(name) or np.inf for name in on_duration),
        points=points,
        depot=depot,
        notes=[f"{path}: {'an OPLib' if is_orienteering else 'a VRPLIB'} file, with {words}"],
    )
    if scale != 1:
        found = _with_scaled_times(found, scale)
    return replace(found, objectives=("prize", "distance")) if is_orienteering else found


def _check_unread(path: Path, layout: Layout) -> None:
    """Refuse the keywords and sections that are known to change the problem, and warn of unknown ones."""
    unread = unread_entries(layout, _SECTIONS)
    unsupported = [name for name in unread if is_among(name, _UNSUPPORTED)]
    if unsupported:
        verb = "is" if len(unsupported) == 1 else "are"
        raise FormatError(f"{', '.join(unsupported)} {verb} not supported")
    for name in unread:
        warn_of_input(f"{path}: {name[:60]} is unknown, so the problem is solved without it")


def _fleet_size(stated: dict[str, float], default: int) -> int | None:
    """Return the most vehicles, or None for any number."""
    sizes = {int(stated[name]) for name in _FLEET_SIZES if name in stated}
    if len(sizes) > 1:
        raise FormatError("VEHICLES and SALESMEN differ, but both are the number of vehicles")
    return max(sizes, default=default) or None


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
            raise FormatError(
                f"{name} must be a {'whole ' * is_count}number from 0 to 1e15, not {text[:40]!r}"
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
