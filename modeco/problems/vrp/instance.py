"""A vehicle routing problem as its readers give it, and as the kernels take it, with the depot as place 0."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers

OBJECTIVES = ("distance", "longest-route", "vehicles", "duration", "lateness", "prize")
DISTANCE, LONGEST, VEHICLES, DURATION, LATENESS, PRIZE, FURTHER = range(7)
"""The places in a plan's totals. Those of further costs start at the last."""
TOLERANCE = 1e-10  # of a limit, by which a sum may pass it, since 0.1 + 0.2 is above 0.3
_NEAREST = 100


@dataclass
class ProblemData:
    """What was read. Every array has a row for each place, and an infinite cost forbids a link."""

    places: tuple[str, ...]
    distances: Floats
    times: Floats | None = None
    """None if travel takes as long as the distance."""
    further_costs: Mapping[str, Floats] = field(default_factory=dict)
    demands: Mapping[str, Floats] = field(default_factory=dict)
    capacities: Mapping[str, float] = field(default_factory=dict)
    """By the same names as the demands."""
    service: Floats | None = None
    opens: Floats | None = None
    closes: Floats | None = None
    prizes: Floats | None = None
    is_optional: Flags | None = None
    """Who may be left out if the prize is an objective."""
    vehicles: int | None = None
    max_length: float = math.inf
    max_duration: float = math.inf
    points: Floats | None = None
    """For drawing."""
    degrees: Floats | None = None
    """Longitude and latitude."""
    depot: int | None = None
    """Its row, if the input says. `depot_first` makes it row 0, which all else relies on."""
    has_clock: bool = False
    """Whether times are minutes after midnight."""
    objectives: Sequence[str] = ("distance", "longest-route")
    notes: Sequence[str] = ()

    def depot_first(self, depot: int) -> "ProblemData":
        order = [depot, *range(depot), *range(depot + 1, len(self.places))]
        changes: dict[str, Any] = {
            "places": tuple(self.places[row] for row in order),
            "demands": {name: column[order] for name, column in self.demands.items()},
            "further_costs": {name: matrix[order][:, order] for name, matrix in self.further_costs.items()},
        }
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray):
                changes[name] = array[order][:, order] if name in ("distances", "times") else array[order]
        return replace(self, depot=0, **changes)


class Instance(NamedTuple):
    """All limits include the tolerance."""

    costs: Floats
    """The distances, and then the further costs. A forbidden link is longer than `max_length`."""
    times: Floats
    service: Floats
    opens: Floats
    closes: Floats
    """The latest start of service, which is infinite at a customer whose window is soft."""
    due: Floats
    """The time from which service is late."""
    demands: Floats
    capacities: Floats
    prizes: Floats
    is_required: Flags
    vehicles: int
    max_length: float
    forbidden: float
    """The distance of a forbidden link."""
    max_duration: float
    has_optional: bool
    has_windows: bool
    counts_time: bool
    """Whether duration or lateness matters."""
    is_symmetric: bool
    objectives: Integers
    """Their places in the totals."""
    nearest: Integers
    """For each place, itself and the customers nearest to it."""
    orders: Floats
    """Rows of keys by which to sort customers for insertion."""


def instance_of(given: ProblemData) -> Instance:
    size, names = len(given.places), list(given.objectives)
    further = [name for name in names if name not in OBJECTIVES]
    costs = np.array([given.distances, *(given.further_costs[name] for name in further)], np.float64)
    times = np.array(given.distances if given.times is None else given.times, np.float64)
    is_closed = np.isinf(times) | np.isinf(costs).any(axis=0)
    for matrix in given.further_costs.values():
        is_closed |= np.isinf(matrix)
    costs[:, is_closed] = times[is_closed] = 0
    longest = math.ceil(2 * size * costs[0].max()) + 1
    costs[0, is_closed] = 2 * longest

    def column(values: Floats | None, default: float) -> Floats:
        return np.full(size, default) if values is None else np.array(values, np.float64)

    opens, due, prizes = column(given.opens, 0.0), column(given.closes, np.inf), column(given.prizes, 0.0)
    closes = np.where((np.arange(size) > 0) & ("lateness" in names), np.inf, due)
    is_required = np.arange(size) > 0
    if "prize" in names and given.is_optional is not None:
        is_required &= ~given.is_optional
    has_windows = bool(opens.max() > opens[0] or due.min() < np.inf)
    counts_time = "duration" in names or "lateness" in names or given.max_duration < np.inf
    demands = np.array(list(given.demands.values()), np.float64).reshape(-1, size).T.copy()
    capacities = np.array([given.capacities[name] for name in given.demands], np.float64)
    return Instance(
        costs=costs,
        times=times,
        service=column(given.service, 0.0),
        opens=opens,
        closes=closes + TOLERANCE * np.abs(closes),
        due=due,
        demands=demands,
        capacities=capacities * (1 + TOLERANCE),
        prizes=prizes,
        is_required=is_required,
        vehicles=min(given.vehicles or size, size - 1),
        max_length=float(min(given.max_length * (1 + TOLERANCE), longest)),
        forbidden=float(2 * longest),
        max_duration=float(given.max_duration * (1 + TOLERANCE)),
        has_optional=not is_required[1:].all(),
        has_windows=has_windows,
        counts_time=bool(counts_time),
        is_symmetric=not has_windows and all(np.array_equal(each, each.T) for each in (*costs, times)),
        objectives=np.array([[*OBJECTIVES, *further].index(name) for name in names]),
        nearest=_nearest(costs[0]),
        orders=_orders(
            costs[0, 0], (demands / capacities.clip(1e-300)).sum(axis=1), opens, due, prizes * ~is_required
        ),
    )


def _nearest(distances: Floats) -> Integers:
    rows = []
    for place in range(len(distances)):
        both_ways = distances[place] + distances[:, place]
        both_ways[place] = -1
        rows.append(both_ways[1:].argsort(kind="stable")[:_NEAREST] + 1)
    return np.array(rows, np.uint16)


def _orders(from_depot: Floats, loads: Floats, opens: Floats, due: Floats, prizes: Floats) -> Floats:
    """A row is repeated to be drawn more often. Equal keys leave the order random."""
    shares = [(0 * loads, 4), (-from_depot, 2), (from_depot, 1)]
    shares += [
        (keys, 2) for keys in (-loads, -loads, due - opens, opens, -prizes, -prizes) if len(set(keys[1:])) > 1
    ]
    return np.array([keys for keys, share in shares for _ in range(share)])
