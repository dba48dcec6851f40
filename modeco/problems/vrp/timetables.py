"""A stored plan as its users need it: timetables, VRPLIB's solution format and GeoJSON.

A run folder keeps the data of the stops, and of the links that its plans use, so these need no input file.
"""

import json
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from modeco.core.arrays import Floats, Integers
from modeco.io.columns.clock_times import clock_text
from modeco.io.tables.writing import Table
from modeco.problems.vrp.instance import Instance

_DECIMALS = 9  # beyond which a sum has only rounding errors
_LATENESS_DECIMALS = 6  # to which a visit must be late for the timetable to say so


def stored_details(
    instance: Instance,
    links: tuple[Integers, Integers],
    *,
    load_names: Sequence[str],
    degrees: Floats | None,
    has_clock: bool,
) -> dict[str, Any]:
    """Return what `Plan` needs of an instance. docs/reference/run-folder.md describes the keys.

    `links` are the tails and heads of the links that the stored plans use.
    """
    if has_clock:
        times = "clock"
    elif instance.has_windows or instance.counts_time or instance.service.any():
        times = "numbers"
    else:
        times = None
    link_columns = (*links, instance.costs[0][links], instance.times[links])
    return {
        "format_version": 1,
        "times": times,
        "service": instance.service.tolist(),
        "opens": instance.opens.tolist(),
        "closes": [due if due < math.inf else None for due in instance.due.tolist()],
        "demands": dict(zip(load_names, instance.demands.T.tolist(), strict=True)),
        "degrees": None if degrees is None else degrees.tolist(),
        "links": list(zip(*(column.tolist() for column in link_columns), strict=True)),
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
    """A set of vehicle routes, each as a list of visits from the depot to the depot."""

    def __init__(self, stops: Sequence[int], places: Sequence[str], details: Mapping[str, Any]) -> None:
        """`stops` are the routes one after another, each starting with the depot."""
        self._places = places
        self._details = details
        links = {(tail, head): (float(length), float(time)) for tail, head, length, time in details["links"]}
        reversed_links = {(head, tail): leg for (tail, head), leg in links.items()}
        self._links = reversed_links | links  # A link that is the same both ways is stored once.
        starts = [position for position, stop in enumerate(stops) if stop == 0]
        self.routes = [self._visits([*stops[start:end], 0]) for start, end in pairwise([*starts, len(stops)])]
        self._has_times = bool(details["times"])
        self._has_lateness = self._has_times and any(
            round(visit.lateness, _LATENESS_DECIMALS) for route in self.routes for visit in route
        )

    def _visits(self, stops: Sequence[int]) -> list[Visit]:
        """Return a route's timetable.

        The vehicle delays its departure to avoid waiting, but never so much that it is late, or any later
        where it is late already.
        """
        earliest = self._visits_from(stops, self._details["opens"][0])
        waiting = 0.0
        most_delay = math.inf
        for visit in earliest[1:]:
            waiting += visit.start - visit.arrival
            slack = max(0.0, self._closing(visit.place) - visit.start)
            most_delay = min(most_delay, waiting + slack)
        return self._visits_from(stops, earliest[0].start + min(most_delay, waiting))

    def _visits_from(self, stops: Sequence[int], depot_start: float) -> list[Visit]:
        """Return a route's timetable if service at the depot starts at the given time."""
        demands = self._details["demands"].values()
        service = self._details["service"]
        loads = [sum(column[stop] for stop in stops if stop != 0) for column in demands]
        visits = [
            Visit(
                place=0,
                distance=0.0,
                arrival=depot_start,
                start=depot_start,
                departure=depot_start + service[0],
                lateness=0.0,
                loads=loads,
            )
        ]
        for stop in stops[1:]:
            previous = visits[-1]
            length, time = self._links[previous.place, stop]
            arrival = previous.departure + time
            start = max(arrival, self._details["opens"][stop])
            departure = start
            if stop != 0:
                departure += service[stop]
                loads = [load - column[stop] for load, column in zip(loads, demands, strict=True)]
            visits.append(
                Visit(
                    place=stop,
                    distance=previous.distance + length,
                    arrival=arrival,
                    start=start,
                    departure=departure,
                    lateness=max(0.0, start - self._closing(stop)),
                    loads=loads,
                )
            )
        return visits

    def _closing(self, place: int) -> float:
        time = self._details["closes"][place]
        return math.inf if time is None else time

    def _header(self) -> list[str]:
        """Return the names of a visit's columns: those that the problem gives a meaning."""
        header = ["stop", "distance"]
        if self._has_times:
            header += ["arrive", "start", "leave"]
        if self._has_lateness:
            header.append("late")
        return header + [f"{load} on board" for load in self._details["demands"]]

    def _cells(self, visit: Visit) -> list[Any]:
        cells: list[Any] = [self._places[visit.place], _tidy(visit.distance)]
        if self._has_times:
            shown = clock_text if self._details["times"] == "clock" else _tidy
            cells += [shown(visit.arrival), shown(visit.start), shown(visit.departure)]
        if self._has_lateness:
            cells.append(_tidy(visit.lateness))
        return cells + [_tidy(load) for load in visit.loads]

    def table(self) -> Table:
        """Return a row for each visit."""
        rows = [
            [vehicle, *self._cells(visit)] for vehicle, route in enumerate(self.routes, 1) for visit in route
        ]
        return Table("", ["vehicle", *self._header()], rows)

    def printed(self) -> str:
        """Return a timetable for each vehicle, for the terminal."""
        blocks = []
        for vehicle, route in enumerate(self.routes, 1):
            rows = [list(map(_short, self._cells(visit))) for visit in route]
            lines = _aligned([self._header(), *rows])
            blocks.append("\n    ".join([f"Vehicle {vehicle}", *lines]))
        return "\n  ".join(blocks) or "No vehicle leaves the depot"

    def vrplib(self) -> str:
        """Return a .sol file. Customers count from 1 in the order of the input, without the depot."""
        lines = []
        for vehicle, route in enumerate(self.routes, 1):
            customers = " ".join(str(visit.place) for visit in route[1:-1])
            lines.append(f"Route #{vehicle}: {customers}\n")
        distance = sum(route[-1].distance for route in self.routes)
        lines.append(f"Cost {_tidy(distance)}\n")
        return "".join(lines)

    def geojson(self) -> str | None:
        """Return a line for each route and a point for each visit, if the places have latitudes."""
        degrees = self._details["degrees"]
        if not degrees:
            return None
        coordinates = [[_wrapped(longitude), latitude] for longitude, latitude in degrees]
        features = []
        for vehicle, route in enumerate(self.routes, 1):
            line = [coordinates[visit.place] for visit in route]
            summary = {"vehicle": vehicle, "distance": _tidy(route[-1].distance)}
            features.append(_feature("LineString", line, summary))
            for visit in route:
                cells = dict(zip(self._header(), self._cells(visit), strict=True))
                features.append(_feature("Point", coordinates[visit.place], {"vehicle": vehicle, **cells}))
        return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return lines with the first column flush left, and the others flush right."""
    first_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([first.ljust(first_width), *map(str.rjust, rest, widths)]) for first, *rest in rows]


def _wrapped(longitude: float) -> float:
    """Return the same longitude from -180 to 180 degrees, as GeoJSON wants it."""
    return (longitude + 180) % 360 - 180 if abs(longitude) > 180 else longitude


def _feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def _tidy(number: float) -> float:
    """Drop the rounding errors of sums, and the decimal point of a whole number."""
    number = round(number, _DECIMALS)
    return int(number) if number == int(number) else number


def _short(cell: str | float) -> str:
    """Return a cell's text, with at most two decimals in a number."""
    if isinstance(cell, str):
        return cell
    return f"{cell:,.2f}".rstrip("0").rstrip(".")
