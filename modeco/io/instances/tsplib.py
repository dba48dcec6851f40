"""Reading TSP and ATSP files in the TSPLIB format."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from modeco.core.arrays import Flags, Floats
from modeco.core.limits import MAX_TOTAL_COST
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.input_warnings import warn_of_vehicle_data
from modeco.io.instances.distances import DISTANCES, distance_matrix
from modeco.io.instances.number_lines import NUMBER
from modeco.io.instances.tsplib_keywords import OF_OTHER_PROBLEMS, is_among, is_routing_type, unread_entries
from modeco.io.instances.tsplib_layout import FormatError, Layout, Section, split_sections
from modeco.io.text import opening_of, read_text

DIMENSION_LINE = re.compile(r"^[ \t]*DIMENSION[ \t:]*([0-9]{1,40})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_EXACT_SCALE = 1000
_LARGEST_SCALE = 1e9
_READ_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION")
# By EDGE_WEIGHT_FORMAT: whether the numbers fill the lower triangle when taken as rows, and its diagonal.
_TRIANGLES = {
    "UPPER_ROW": (False, False),
    "LOWER_ROW": (True, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_COL": (True, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_COL": (True, True),
    "LOWER_DIAG_COL": (False, True),
}


@dataclass(frozen=True)
class TsplibFile:
    """A file whose header has been checked. Nothing of the instance's size is allocated until `costs`."""

    path: Path
    sha256: str
    size: int
    layout: Layout

    def costs(self) -> tuple[Floats, int]:
        """Return the cost matrix, with zeros on its diagonal, and the number of the first city."""
        try:
            return cost_matrix(self.layout, self.size)
        except FormatError as error:
            raise InputError(f"{self.path}: {error}") from None

    def points(self) -> Floats | None:
        """Return x and y for drawing each city, if the file has them. Costs may not depend on them."""
        return map_points(self.layout, self.size)


def open_tsplib(path: Path) -> TsplibFile:
    """Read a TSPLIB file and check its header, without computing any costs yet."""
    try:
        stated = DIMENSION_LINE.search(opening_of(path))
        if stated and int(stated[1]) > limits.MAX_PLACES:
            checked_size(Layout({"DIMENSION": stated[1]}))  # refuses it, before a large file is read
        text, sha256 = read_text(path)
        layout = split_sections(text)
        size = checked_size(layout)
        warn_of_unread(path, layout)
        return TsplibFile(path, sha256, size, layout)
    except FormatError as error:
        raise InputError(f"{path}: {error}") from None


def map_points(layout: Layout, size: int) -> Floats | None:
    """Return the display data, or else the cities' coordinates, or None if neither is sound."""
    kind = layout.keywords.get("EDGE_WEIGHT_TYPE", "")
    for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        gives_costs = name == "NODE_COORD_SECTION" and kind in DISTANCES
        metric = kind if gives_costs else "EUC_2D"
        with suppress(FormatError):
            points, _ = _coordinates(_numbers_of(layout, name), size, metric)
            if np.isfinite(points).all():
                return points[:, ::-1] if metric == "GEO" else points[:, :2]  # GEO has the latitude first
    return None


def checked_size(layout: Layout) -> int:
    """Return DIMENSION, after checking that the header describes a problem that can be solved."""
    kind = problem_type(layout)
    if kind not in ("TSP", "ATSP") and not is_routing_type(kind):
        raise FormatError(f"its TYPE is {kind[:40]}, and not TSP or ATSP")
    dimension = _required(layout, "DIMENSION")
    if not (dimension.isascii() and dimension.isdigit()):
        raise FormatError(f"DIMENSION must be a whole number, not {dimension[:40]!r}")
    if not limits.MIN_PLACES <= float(dimension) <= limits.MAX_PLACES:
        raise FormatError(
            f"DIMENSION is {dimension[:40]}, "
            f"outside the limits of {limits.MIN_PLACES} to {limits.MAX_PLACES:,} cities"
        )
    for name in layout.sections:
        if is_among(name, OF_OTHER_PROBLEMS):
            raise FormatError(f"{name} is not supported")
    fixed_edges(layout)  # which refuses a malformed section
    return int(dimension)


def warn_of_unread(origin: object, layout: Layout) -> None:
    """Warn of all that a file states beside its costs and fixed edges."""
    kind = problem_type(layout)
    unread = unread_entries(layout, _READ_SECTIONS)
    if is_routing_type(kind):
        unread.insert(0, f"TYPE {kind[:40]}")
    warn_of_vehicle_data(origin, unread)


def scale_of(layout: Layout) -> float:
    """Return the factor by which distances are multiplied before they are rounded, as in LKH-3."""
    metric = layout.keywords.get("EDGE_WEIGHT_TYPE")
    stated = layout.keywords.get("SCALE")
    if stated is None:
        return _EXACT_SCALE if metric == "EXACT_2D" else 1
    if not (NUMBER.fullmatch(stated) and 0 < float(stated) <= _LARGEST_SCALE):
        raise FormatError(f"SCALE must be a number above 0 and at most 1e9, not {stated[:40]!r}")
    if metric == "GEO" and float(stated) != 1:
        raise FormatError("SCALE is not supported with the EDGE_WEIGHT_TYPE GEO")
    return float(stated)


def fixed_edges(layout: Layout) -> list[tuple[int, int]]:
    """Return the pairs of cities that every tour must link, in the file's numbering."""
    section = layout.sections.get("FIXED_EDGES_SECTION")
    words = section.body.split() if section else []
    if words and words[-1] == "-1":
        words.pop()
    if len(words) % 2 or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        raise FormatError("FIXED_EDGES_SECTION must hold pairs of cities, and then -1")
    return list(zip(map(int, words[::2]), map(int, words[1::2]), strict=True))


def problem_type(layout: Layout) -> str:
    """Return TYPE without any remark after it. The default is ATSP, which accepts symmetric costs too."""
    return (layout.keywords.get("TYPE") or "ATSP").split()[0]


def _required(layout: Layout, keyword: str) -> str:
    if not layout.keywords.get(keyword):
        raise FormatError(f"{keyword} is missing")
    return layout.keywords[keyword]


def _numbers_of(layout: Layout, name: str) -> Section:
    """Return a section, after checking that it exists and holds only finite numbers."""
    if name not in layout.sections:
        raise FormatError(f"{name} is missing; the file may be cut off")
    layout.sections[name].check_numbers()
    return layout.sections[name]


def cost_matrix(layout: Layout, size: int) -> tuple[Floats, int]:
    """Return the costs, with zeros on the diagonal, and the number of the first city."""
    kind = _required(layout, "EDGE_WEIGHT_TYPE")
    scale = scale_of(layout)
    if kind == "EXPLICIT":
        matrix = _explicit_matrix(layout, size)
        first_city = 1
        with np.errstate(over="ignore"):
            matrix *= scale
    elif kind not in DISTANCES:
        raise FormatError(f"EDGE_WEIGHT_TYPE {kind[:40]} is not one of EXPLICIT, {', '.join(DISTANCES)}")
    elif "EDGE_WEIGHT_SECTION" in layout.sections:
        raise FormatError(f"it lists edge weights, but its EDGE_WEIGHT_TYPE is {kind[:40]}, not EXPLICIT")
    else:
        points, first_city = _coordinates(_numbers_of(layout, "NODE_COORD_SECTION"), size, kind)
        with np.errstate(over="ignore"):
            matrix = distance_matrix(points * scale, kind)
    if not layout.is_closed:
        raise FormatError("it ends without EOF or a line end, so it may be cut off; if it is whole, add EOF")
    largest = MAX_TOTAL_COST / size
    if not (-largest <= matrix.min() and matrix.max() <= largest):
        start, end = _first_pair(~(np.abs(matrix) <= largest))
        raise FormatError(
            f"the weight from city {start + first_city} to {end + first_city} is {matrix[start, end]:g}, "
            f"past the limit of {largest:.3g} at which a tour's cost is still exact"
        )
    return matrix, first_city


def _coordinates(section: Section, size: int, kind: str) -> tuple[Floats, int]:
    """Return the points in the order of their numbers, and the first number, which is 1 or 0."""
    axes, _ = DISTANCES[kind]
    lines: dict[int, int] = {}
    points: dict[int, list[float]] = {}
    for line, (city, *point) in section.rows():
        if len(point) != axes or not city.isdigit():
            raise FormatError(
                f"line {line}: expected a city's number and {axes} coordinates; "
                "the file is cut off or damaged"
            )
        if float(city) > size:
            raise FormatError(f"line {line}: there is a city {city[:40]}, but DIMENSION is {size}")
        number = int(city)
        if number in lines:
            raise FormatError(f"line {line}: city {city} was already given on line {lines[number]}")
        lines[number] = line
        points[number] = list(map(float, point))
        if not all(map(math.isfinite, points[number])):
            raise FormatError(f"line {line}: a coordinate is too large")
    _check_count(len(lines), size, "cities")
    first_city = min(lines)
    gaps = set(range(first_city, first_city + size)) - set(lines)
    if gaps:
        raise FormatError(f"city {min(gaps)} is missing")
    return np.array([points[city] for city in sorted(points)]), first_city


def _explicit_matrix(layout: Layout, size: int) -> Floats:
    shape = _required(layout, "EDGE_WEIGHT_FORMAT")
    if shape != "FULL_MATRIX" and shape not in _TRIANGLES:
        raise FormatError(
            f"EDGE_WEIGHT_FORMAT {shape[:40]} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    # Parse with NumPy, which makes no Python object of each of up to 10**8 weights.
    weights = np.fromstring(_numbers_of(layout, "EDGE_WEIGHT_SECTION").body.strip(), sep=" ")
    if shape == "FULL_MATRIX":
        _check_count(len(weights), size * size, "weights")
        matrix = weights.reshape(size, size)
    else:
        matrix = _symmetric_matrix(weights, size, *_TRIANGLES[shape])
    np.fill_diagonal(matrix, 0)
    if problem_type(layout) == "TSP":
        _check_symmetric(matrix)
    return matrix


def _check_symmetric(matrix: Floats) -> None:
    differs = matrix != matrix.T
    if differs.any():
        start, end = _first_pair(differs)
        raise FormatError(
            f"its TYPE is TSP, but city {start + 1} to {end + 1} costs {matrix[start, end]:.15g} and the way "
            f"back {matrix[end, start]:.15g}; if that is meant, make it ATSP"
        )


def _symmetric_matrix(weights: Floats, size: int, is_lower: bool, has_diagonal: bool) -> Floats:
    """Build a symmetric matrix from the weights of one triangle."""
    side = size if has_diagonal else size - 1
    _check_count(len(weights), side * (side + 1) // 2, "weights")
    lower = np.tri(size, k=0 if has_diagonal else -1, dtype=np.bool_)
    cells = lower if is_lower else lower.T
    matrix = np.zeros((size, size))
    matrix[cells] = weights
    matrix.T[cells] = weights
    return matrix


def _check_count(found: int, expected: int, things: str) -> None:
    if found != expected:
        hint = "; the file may be cut off" if found < expected else ""
        raise FormatError(f"it has {found:,} {things} where its header calls for {expected:,}{hint}")


def _first_pair(flags: Flags) -> tuple[int, int]:
    """Return the row and column of the first true entry."""
    return divmod(int(flags.argmax()), len(flags))
