"""A vehicle routing problem as its readers give it, and as the kernels take it, with the depot as place 0."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers

OBJECTIVES = ("distance", "longest-route", "vehicles", "duration", "lateness", "prize")

# The columns of a plan's totals: one for each of OBJECTIVES, and then one for each further cost.
DISTANCE = 0
LONGEST_ROUTE = 1
VEHICLES = 2
DURATION = 3
LATENESS = 4
PRIZE = 5
FURTHER_COSTS = 6

TOLERANCE = 1e-10
"""The share of a limit by which a sum may pass it, since 0.1 + 0.2 is above 0.3."""
_MOST_NEAREST = 100
_LEAST_CAPACITY = 1e-300  # to divide by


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
        """Return the same problem with this row moved to the front."""
        order = [depot, *range(depot), *range(depot + 1, len(self.places))]
        changes: dict[str, Any] = {
            "places": tuple(self.places[row] for row in order),
            "demands": {name: column[order] for name, column in self.demands.items()},
            "further_costs": {name: matrix[order][:, order] for name, matrix in self.further_costs.items()},
        }
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray):
                is_matrix = name in ("distances", "times")
                changes[name] = array[order][:, order] if is_matrix else array[order]
        return replace(self, depot=0, **changes)


class Instance(NamedTuple):
    """The problem in plain arrays, for the kernels. All limits include the tolerance."""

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
    """Their columns in a plan's totals."""
    nearest: Integers
    """For each place, itself and the customers nearest to it."""
    sort_keys: Floats
    """Rows of keys by which to sort customers for insertion."""


def instance_of(given: ProblemData) -> Instance:
    """Convert what was read, which must have the depot first."""
    size = len(given.places)
    names = list(given.objectives)
    further = [name for name in names if name not in OBJECTIVES]
    costs, times, length_bound = _link_matrices(given, further)

    def column(values: Floats | None, default: float) -> Floats:
        return np.full(size, default) if values is None else np.array(values, np.float64)

    opens = column(given.opens, 0.0)
    due = column(given.closes, np.inf)
    closes = due.copy()
    if "lateness" in names:
        closes[1:] = np.inf
    has_windows = bool(opens.max() > opens[0] or due.min() < np.inf)
    counts_time = "duration" in names or "lateness" in names or given.max_duration < np.inf

    prizes = column(given.prizes, 0.0)
    is_required = np.arange(size) > 0
    if "prize" in names and given.is_optional is not None:
        is_required &= ~given.is_optional
    optional_prizes = np.where(is_required, 0.0, prizes)

    demands = np.array(list(given.demands.values()), np.float64).reshape(-1, size).T.copy()
    capacities = np.array([given.capacities[name] for name in given.demands], np.float64)
    capacity_shares = (demands / capacities.clip(min=_LEAST_CAPACITY)).sum(axis=1)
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
        max_length=float(min(given.max_length * (1 + TOLERANCE), length_bound)),
        forbidden=float(2 * length_bound),
        max_duration=float(given.max_duration * (1 + TOLERANCE)),
        has_optional=not is_required[1:].all(),
        has_windows=has_windows,
        counts_time=bool(counts_time),
        is_symmetric=not has_windows and all(np.array_equal(each, each.T) for each in (*costs, times)),
        objectives=np.array([[*OBJECTIVES, *further].index(name) for name in names]),
        nearest=_nearest(costs[0]),
        sort_keys=_sort_keys(costs[0, 0], capacity_shares, opens, due, optional_prizes),
    )


def round_trips(instance: Instance) -> Floats:
    """Return for each place the length of the route that serves it alone."""
    distances = instance.costs[0]
    return distances[0] + distances[:, 0]


def _link_matrices(given: ProblemData, further: Sequence[str]) -> tuple[Floats, Floats, int]:
    """Return the costs, the travel times, and a length that no route of allowed links reaches.

    A link is forbidden if any matrix has it as infinite. It gets twice that length, so that the limit on a
    route's length keeps it out, and the kernels need no other test.
    """
    costs = np.array([given.distances, *(given.further_costs[name] for name in further)], np.float64)
    times = np.array(given.distances if given.times is None else given.times, np.float64)
    is_forbidden = np.isinf(times) | np.isinf(costs).any(axis=0)
    for matrix in given.further_costs.values():
        is_forbidden |= np.isinf(matrix)
    costs[:, is_forbidden] = 0
    times[is_forbidden] = 0
    length_bound = math.ceil(2 * len(given.places) * costs[0].max()) + 1
    costs[0, is_forbidden] = 2 * length_bound
    return costs, times, length_bound


def _nearest(distances: Floats) -> Integers:
    rows = []
    for place in range(len(distances)):
        both_ways = distances[place] + distances[:, place]
        both_ways[place] = -1
        rows.append(both_ways[1:].argsort(kind="stable")[:_MOST_NEAREST] + 1)
    return np.array(rows, np.uint16)


def _sort_keys(from_depot: Floats, loads: Floats, opens: Floats, due: Floats, prizes: Floats) -> Floats:
    """Return the orders of insertion. A row is repeated to be drawn more often.

    Equal keys leave the order random.
    """
    at_random = np.zeros(len(loads))
    rows = [at_random] * 4 + [-from_depot] * 2 + [from_depot]
    for keys, copies in ((-loads, 4), (due - opens, 2), (opens, 2), (-prizes, 4)):
        tells_customers_apart = len(set(keys[1:])) > 1
        if tells_customers_apart:
            rows += [keys] * copies
    return np.array(rows)
