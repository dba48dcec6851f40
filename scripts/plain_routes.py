"""An independent check of vehicle routes, and all plans of a small instance. No MODECO here."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

Routes = Sequence[Sequence[int]]
_SLACK = 1e-6
_LATENESS_SLACK = 1e-10
_BISECTIONS = 50


class _Drive(NamedTuple):
    end: float
    lateness: float
    is_allowed: bool


def _route_cost(costs: Any, route: Sequence[int]) -> float:
    return sum(costs[tail][head] for tail, head in pairwise([0, *route, 0]))


@dataclass
class Rules:
    """Place 0 is the depot."""

    distances: Any
    times: Any = None
    further: Mapping[str, Any] = field(default_factory=dict)
    loads: Sequence[tuple[Any, float]] = ()
    """Each place's demand, and the capacity."""
    service: Any = None
    windows: Any = None
    is_soft: bool = False
    prizes: Any = None
    optional: Sequence[int] = ()
    vehicles: float = math.inf
    max_length: float = math.inf
    max_duration: float = math.inf

    def totals(self, routes: Routes) -> dict[str, float] | None:
        """Return every objective's value, or None if the plan breaks a rule."""
        visited = [stop for route in routes for stop in route]
        if len(routes) > self.vehicles or not self._serves_customers(visited):
            return None
        lengths = [_route_cost(self.distances, route) for route in routes]
        longest = max(lengths, default=0)
        if longest == math.inf or longest > self.max_length + _SLACK:
            return None
        if any(map(self._is_overloaded, routes)):
            return None
        durations = []
        latenesses = []
        for route in routes:
            timing = self.timing(route)
            if timing is None:
                return None
            duration, lateness = timing
            durations.append(duration)
            latenesses.append(lateness)
        totals = {
            "distance": sum(lengths),
            "longest-route": longest,
            "vehicles": len(routes),
            "duration": sum(durations),
            "lateness": sum(latenesses),
            "prize": 0 if self.prizes is None else sum(self.prizes[stop] for stop in [0, *visited]),
        }
        legs = [leg for route in routes for leg in pairwise([0, *route, 0])]
        for name, costs in self.further.items():
            totals[name] = sum(costs[tail][head] for tail, head in legs)
        return totals

    def _serves_customers(self, visited: Sequence[int]) -> bool:
        customers = set(range(1, len(self.distances)))
        required = customers - set(self.optional)
        return len(set(visited)) == len(visited) and required <= set(visited) <= customers

    def _is_overloaded(self, route: Sequence[int]) -> bool:
        return any(sum(demands[stop] for stop in route) > most + _SLACK for demands, most in self.loads)

    def timing(self, route: Sequence[int]) -> tuple[float, float] | None:
        """Return the duration and lateness, with the latest departure that adds no lateness."""
        departure = 0.0 if self.windows is None else self.windows[0][0]
        earliest = self._drive(route, departure)
        if not earliest.is_allowed:
            return None
        if self.windows is not None:
            departure = self._latest_departure(route, departure, earliest)
        duration = self._drive(route, departure).end - departure
        if duration <= self.max_duration + _SLACK:
            return duration, earliest.lateness
        return None

    def _latest_departure(self, route: Sequence[int], early: float, earliest: _Drive) -> float:
        late = earliest.end
        for _ in range(_BISECTIONS):
            middle = (early + late) / 2
            drive = self._drive(route, middle)
            if drive.is_allowed and drive.lateness <= earliest.lateness + _LATENESS_SLACK:
                early = middle
            else:
                late = middle
        return early

    def _drive(self, route: Sequence[int], clock: float) -> _Drive:
        times = self.distances if self.times is None else self.times
        lateness = 0.0
        is_allowed = True
        for last, stop in pairwise([0, *route, 0]):
            opens, closes = (0, math.inf) if self.windows is None else self.windows[stop]
            service = 0 if self.service is None else self.service[last]
            clock = max(opens, clock + times[last][stop] + service)
            lateness += max(0, clock - closes)
            may_be_late = self.is_soft and stop != 0
            if clock > closes + _SLACK and not may_be_late:
                is_allowed = False
        return _Drive(clock, lateness, is_allowed)


def split(stops: Sequence[int]) -> list[list[int]]:
    """Return the routes in a list of stops in which each starts with the depot."""
    routes: list[list[int]] = []
    for stop in stops:
        if stop:
            routes[-1].append(stop)
        else:
            routes.append([])
    return routes


def all_plans(customers: int, optional: Sequence[int] = ()) -> Iterator[list[list[int]]]:
    """Put the last customer in every position of every plan of the others."""
    if not customers:
        yield []
        return
    for plan in all_plans(customers - 1, optional):
        if customers in optional:
            yield plan
        yield [*plan, [customers]]
        for number, route in enumerate(plan):
            for place in range(len(route) + 1):
                yield [*plan[:number], [*route[:place], customers, *route[place:]], *plan[number + 1 :]]
