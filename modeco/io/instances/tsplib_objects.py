"""Reading the problem objects of the tsplib95 library, without importing it.

An object's fields go through the same checks and distance functions as a file's, so both give one matrix.
That also catches the damaged files that tsplib95 parses without complaint.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.instances.tsplib import checked_size, cost_matrix, map_points, problem_type, warn_of_unread
from modeco.io.instances.tsplib_keywords import OF_VEHICLES, is_among, is_routing_type
from modeco.io.instances.tsplib_layout import READ_KEYWORDS, FormatError, Layout, Section


def is_tsplib_object(given: object) -> bool:
    return hasattr(given, "as_keyword_dict") and hasattr(given, "get_weight")


@dataclass(frozen=True)
class TsplibObject:
    """A tsplib95 problem whose header has been checked. `origin` is what error messages call it."""

    origin: str
    size: int
    layout: Layout
    instance: Any

    def costs(self) -> tuple[Floats, int]:
        """Return the cost matrix and the number of the first city."""
        try:
            if self.layout.keywords.get("EDGE_WEIGHT_TYPE") == "SPECIAL":
                return self._special_costs()
            return cost_matrix(self.layout, self.size)
        except FormatError as error:
            raise _input_error(self.origin, error) from None

    def points(self) -> Floats | None:
        """Return x and y for drawing each city, if the problem has them."""
        return map_points(self.layout, self.size)

    def _special_costs(self) -> tuple[Floats, int]:
        """Call the user's own distance function on each pair of cities."""
        cities = sorted(self.instance.node_coords)
        if cities not in (list(range(self.size)), list(range(1, self.size + 1))):
            raise FormatError(f"its {self.size:,} cities must have coordinates, and count from 0 or 1")
        matrix = np.zeros((self.size, self.size))
        for row, start in enumerate(cities):
            try:
                matrix[row] = [self.instance.get_weight(start, end) if start != end else 0 for end in cities]
            except Exception as error:
                raise FormatError(f"its special function failed from city {start}: {error!r}") from None
        return matrix, cities[0]


def open_tsplib_object(origin: str, instance: Any) -> TsplibObject:
    """Check the header of a tsplib95 problem, without computing any costs yet."""
    layout = Layout(is_closed=True)
    for keyword, value in instance.as_keyword_dict().items():
        if keyword in READ_KEYWORDS and value is not None:
            layout.keywords[keyword] = str(value).strip().upper()
        elif keyword.endswith("_SECTION") and value is not None and len(value):
            layout.sections[keyword] = _section(value)
        elif value:
            layout.other_keywords[keyword] = str(value)
    try:
        _refuse_vehicle_routes(layout)
        size = checked_size(layout)
    except FormatError as error:
        raise _input_error(origin, error) from None
    warn_of_unread(origin, layout)
    return TsplibObject(origin, size, layout, instance)


def _refuse_vehicle_routes(layout: Layout) -> None:
    advice = "for vehicle routes give the path of its file"
    kind = problem_type(layout)
    if is_routing_type(kind):
        raise FormatError(f"its TYPE is {kind[:40]}, and not TSP or ATSP; {advice}")
    for name in layout.sections:
        if is_among(name, OF_VEHICLES):
            raise FormatError(f"{name} is not supported; {advice}")


def _section(value: Any) -> Section:
    """Return a field as the text of its section. A dictionary's keys begin the lines."""
    if isinstance(value, Mapping):
        lines = [f"{key} {_line(row)}" for key, row in value.items()]
    else:
        lines = list(map(_line, value))
    return Section(first_line=1, body="\n".join(lines))


def _line(row: object) -> str:
    return " ".join(map(str, row)) if isinstance(row, Iterable) else str(row)


def _input_error(origin: str, error: FormatError) -> InputError:
    """Return the error without its line number, which is not that of any file the object came from."""
    return InputError(f"{origin}: {re.sub(r'^line [0-9]+: ', '', str(error))}")
