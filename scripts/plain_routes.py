"""An independent check of vehicle routes, and all plans of a small instance. No MODECO here."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

Routes = Sequence[Sequence[int]]
_SLACK = 1e-6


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
        visited, customers = [stop for route in routes for stop in route], set(range(1, len(self.distances)))
        if (
            len(set(visited)) < len(visited)
            or not customers - set(self.optional) <= set(visited) <= customers
        ):
            return None
        legs = [list(pairwise([0, *route, 0])) for route in routes]
        lengths = [sum(self.distances[a][b] for a, b in each) for each in legs]
        if len(routes) > self.vehicles or max(lengths, default=0) > min(self.max_length + _SLACK, 1e300):
            return None
        if any(
            sum(demands[stop] for stop in route) > most + _SLACK
            for demands, most in self.loads
            for route in routes
        ):
            return None
        timings = [timing for route in routes if (timing := self.timing(route))]
        if len(timings) < len(routes):
            return None
        return {
            "distance": sum(lengths),
            "longest-route": max(lengths, default=0),
            "vehicles": len(routes),
            "duration": sum(duration for duration, _ in timings),
            "lateness": sum(lateness for _, lateness in timings),
            "prize": 0 if self.prizes is None else sum(self.prizes[stop] for stop in [0, *visited]),
            **{
                name: sum(costs[a][b] for each in legs for a, b in each)
                for name, costs in self.further.items()
            },
        }

    def timing(self, route: Sequence[int]) -> tuple[float, float] | None:
        """Return the duration and lateness, with the latest departure that adds no lateness, by bisection."""
        early = late = 0.0 if self.windows is None else self.windows[0][0]
        end, lateness, is_allowed = self._driven(route, early)
        late = end
        for _ in range(50 if self.windows is not None else 0):
            _, more, is_still_allowed = self._driven(route, middle := (early + late) / 2)
            early, late = (middle, late) if is_still_allowed and more <= lateness + 1e-10 else (early, middle)
        duration = self._driven(route, early)[0] - early
        return (duration, lateness) if is_allowed and duration <= self.max_duration + _SLACK else None

    def _driven(self, route: Sequence[int], clock: float) -> tuple[float, float, bool]:
        times, lateness, is_allowed = self.distances if self.times is None else self.times, 0.0, True
        for last, stop in pairwise([0, *route, 0]):
            opens, closes = (0, math.inf) if self.windows is None else self.windows[stop]
            clock = max(
                opens, clock + times[last][stop] + (0 if self.service is None else self.service[last])
            )
            lateness += max(0, clock - closes)
            is_allowed &= clock <= closes + _SLACK or (self.is_soft and stop != 0)
        return clock, lateness, is_allowed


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
