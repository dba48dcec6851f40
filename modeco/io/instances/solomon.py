"""Solomon's format for vehicle routes with time windows, as also in Gehring and Homberger's instances."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.instances.number_lines import NumberLines

_FLAGS = re.IGNORECASE | re.MULTILINE
_FLEET_HEADER = re.compile(r"^[ \t]*NUMBER\s+CAPACITY[ \t]*$", _FLAGS)
# With tabs or commas between its headings, a file with no fleet is an ordinary table of stops.
_CUSTOMER_HEADER = re.compile(r"^ *CUST +NO\.? +XCOORD\.? +YCOORD\.? +DEMAND +READY.*$", _FLAGS)
_TITLE = re.compile(r"^[ \t]*CUST(OMER| +NO).*$", _FLAGS)
_COLUMNS = 7
_MOST_VEHICLES = 10**9


class Solomon(NamedTuple):
    """An instance's fleet and places. The depot comes first in every array."""

    vehicles: int | None
    capacity: float | None
    names: tuple[str, ...]
    points: Floats
    demands: Floats
    opens: Floats
    closes: Floats
    service: Floats


def is_solomon(opening: str) -> bool:
    return bool(_FLEET_HEADER.search(opening) or _CUSTOMER_HEADER.search(opening))


def read_solomon(path: Path, content: str) -> Solomon:
    """Read an instance. Some copies state the fleet in lines such as CAPACITY 200, or not at all."""
    fleet_header = _FLEET_HEADER.search(content)
    header = fleet_header or _CUSTOMER_HEADER.search(content)
    assert header is not None
    above = content[: header.end()]
    lines = NumberLines(path, _TITLE.sub("", content), skipped=above.count("\n") + 1)
    vehicles, capacity = lines.take(2) if fleet_header else _stated_fleet(above)
    fleet = None if vehicles is None else lines.count(vehicles, "vehicles", 1, _MOST_VEHICLES)
    table = _customers(lines)
    if not len(table):
        raise InputError(f"{path}: it lists no places, and may be cut off")
    return Solomon(
        vehicles=fleet,
        capacity=capacity,
        names=tuple(f"{number:g}" for number in table[:, 0]),
        points=table[:, 1:3],
        demands=table[:, 3],
        opens=table[:, 4],
        closes=table[:, 5],
        service=table[:, 6],
    )


def _stated_fleet(text: str) -> list[float | None]:
    """Return the number of vehicles and their capacity, each if it is stated."""
    matches = [
        re.search(rf"\b{label}[ \t:=]+([0-9]{{1,15}}(\.[0-9]+)?)[ \t]*$", text, _FLAGS)
        for label in ("(?:NUMBER|VEHICLES)", "CAPACITY")
    ]
    return [float(match[1]) if match else None for match in matches]


def _customers(lines: NumberLines) -> Floats:
    """Read the places' rows. Stop after one more than any problem may have, which the caller refuses."""
    rows: list[list[float]] = []
    while lines.width and len(rows) <= limits.MAX_PLACES:
        rows.append(lines.take(_COLUMNS))
        if rows[-1][0] != rows[0][0] + len(rows) - 1:
            raise lines.error("the customers' numbers must count up")
    return np.array(rows)
