"""A stored plan as its users need it: timetables, VRPLIB's solution format and GeoJSON.

A run folder keeps the data of the stops, and of the links that its plans use, so these need no input file.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.io.columns.clock_times import clock_text
from modeco.io.tables.writing import Table
from modeco.problems.vrp.instance import Instance

_DIGITS = 9


def stored_details(
    instance: Instance,
    links: tuple[Integers, Integers],
    loads: Sequence[str],
    degrees: Floats | None,
    has_clock: bool,
) -> dict[str, Any]:
    """docs/reference/run-folder.md describes the keys."""
    is_timed = instance.has_windows or instance.counts_time or has_clock or instance.service.any()
    legs = (*links, instance.costs[0][links], instance.times[links])
    return {
        "format_version": 1,
        "times": None if not is_timed else "clock" if has_clock else "numbers",
        "service": instance.service.tolist(),
        "opens": instance.opens.tolist(),
        "closes": np.where(instance.due < np.inf, instance.due, None).tolist(),  # type: ignore[call-overload]
        "demands": dict(zip(loads, instance.demands.T.tolist(), strict=True)),
        "degrees": None if degrees is None else degrees.tolist(),
        "links": list(zip(*(column.tolist() for column in legs), strict=True)),
    }


class Visit(NamedTuple):
    place: int
    distance: float
    """Since the depot."""
    arrival: float
    start: float
    departure: float
    lateness: float
    loads: list[float]
    """What is on board when the vehicle leaves."""


class Plan:
    def __init__(self, stops: Sequence[int], places: Sequence[str], details: Mapping[str, Any]) -> None:
        """`stops` are the routes one after another, each starting with the depot."""
        self._places, self._details = places, details
        links = {(tail, head): (float(length), float(time)) for tail, head, length, time in details["links"]}
        self._links = {(head, tail): leg for (tail, head), leg in links.items()} | links
        starts = [place for place, stop in enumerate(stops) if not stop]
        self.routes = [self._visits([*stops[start:end], 0]) for start, end in pairwise([*starts, len(stops)])]
        is_late = any(round(visit.lateness, 6) for route in self.routes for visit in route)
        self._time_columns = ["arrive", "start", "leave", *["late"] * is_late] if details["times"] else []

    def _visits(self, stops: Sequence[int]) -> list[Visit]:
        """Leave as late as saves waiting, without being any later at a stop than is due or unavoidable."""
        earliest = list(self._driven(stops, self._details["opens"][0]))
        waited, delay = 0.0, math.inf
        for visit in earliest[1:]:
            waited += visit.start - visit.arrival
            delay = min(delay, waited + max(0.0, self._closing(visit.place) - visit.start))
        return list(self._driven(stops, earliest[0].start + min(delay, waited)))

    def _driven(self, stops: Sequence[int], start: float) -> Iterator[Visit]:
        demands, service = self._details["demands"].values(), self._details["service"]
        loads = [sum(column[stop] for stop in stops if stop) for column in demands]
        yield (visit := Visit(0, 0.0, start, start, start + service[0], 0.0, loads))
        for last, stop in pairwise(stops):
            length, time = self._links[last, stop]
            start = max(arrival := visit.departure + time, self._details["opens"][stop])
            loads = [load - column[stop] * bool(stop) for load, column in zip(loads, demands, strict=True)]
            lateness = max(0.0, start - self._closing(stop))
            yield (
                visit := Visit(
                    stop,
                    visit.distance + length,
                    arrival,
                    start,
                    start + service[stop] * bool(stop),
                    lateness,
                    loads,
                )
            )

    def _closing(self, place: int) -> float:
        return math.inf if (time := self._details["closes"][place]) is None else time

    def table(self) -> Table:
        """Return a row for each visit, with the columns that the problem gives a meaning."""
        header = [
            "vehicle",
            "stop",
            "distance",
            *self._time_columns,
            *(f"{load} on board" for load in self._details["demands"]),
        ]
        rows = [
            [number, *self._cells(visit)] for number, route in enumerate(self.routes, 1) for visit in route
        ]
        return Table("", header, rows)

    def _cells(self, visit: Visit) -> list[Any]:
        shown = clock_text if self._details["times"] == "clock" else _tidy
        times = [*map(shown, (visit.arrival, visit.start, visit.departure)), _tidy(visit.lateness)]
        return [
            self._places[visit.place],
            _tidy(visit.distance),
            *times[: len(self._time_columns)],
            *map(_tidy, visit.loads),
        ]

    def printed(self) -> str:
        _, *header = self.table().header
        blocks = []
        for number, route in enumerate(self.routes, 1):
            rows = [
                header,
                *(
                    [cell if isinstance(cell, str) else _short(cell) for cell in self._cells(visit)]
                    for visit in route
                ),
            ]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines = [
                "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
            ]
            blocks.append("\n    ".join([f"Vehicle {number}", *lines]))
        return "\n  ".join(blocks) or "No vehicle leaves the depot"

    def vrplib(self) -> str:
        """Customers count from 1 in the order of the input, without the depot."""
        lines = [
            f"Route #{number}: {' '.join(str(visit.place) for visit in route[1:-1])}"
            for number, route in enumerate(self.routes, 1)
        ]
        return "\n".join([*lines, f"Cost {_tidy(sum(route[-1].distance for route in self.routes))}\n"])

    def geojson(self) -> str | None:
        """Return a line for each route and a point for each visit, if the places have latitudes."""
        if not (degrees := self._details["degrees"]):
            return None
        positions = [
            [(east + 180) % 360 - 180 if abs(east) > 180 else east, north] for east, north in degrees
        ]
        header, features = self.table().header, []
        for number, route in enumerate(self.routes, 1):
            line = [positions[visit.place] for visit in route]
            features.append(
                _feature("LineString", line, {"vehicle": number, "distance": _tidy(route[-1].distance)})
            )
            for visit in route:
                features.append(
                    _feature(
                        "Point",
                        positions[visit.place],
                        dict(zip(header, [number, *self._cells(visit)], strict=True)),
                    )
                )
        return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"


def _feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def _tidy(number: float) -> float:
    """Drop the rounding errors of sums, and the decimal point of a whole number."""
    number = round(number, _DIGITS)
    return int(number) if number == int(number) else number


def _short(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")
