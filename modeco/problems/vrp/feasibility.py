"""Quick tests that no plan can serve some customer. Passing them does not show that there is a plan."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.io.columns.clock_times import clock_text
from modeco.problems.vrp.instance import Instance, ProblemData


def infeasibility_reason(given: ProblemData, instance: Instance) -> str | None:
    """Return the first reason found why there is no plan."""
    reasons = chain(
        _load_reasons(given, instance), _length_reasons(given, instance), _time_reasons(given, instance)
    )
    return next(reasons, None)


def _load_reasons(given: ProblemData, instance: Instance) -> Iterator[str]:
    for load, demands, capacity in zip(given.demands, instance.demands.T, instance.capacities, strict=True):
        stated = _text(given.capacities[load])
        for place in np.flatnonzero(instance.is_required & (demands > capacity)):
            yield f"{given.places[place]!r} has {load} {_text(demands[place])}, above a capacity of {stated}"
        total = demands[instance.is_required].sum()
        if total > instance.vehicles * capacity:
            yield f"the total {load} is {_text(total)}, above the fleet's {instance.vehicles} x {stated}"


def _length_reasons(given: ProblemData, instance: Instance) -> Iterator[str]:
    trips = _least_from_depot(instance.costs[0]) + _least_from_depot(instance.costs[0].T)
    for place in np.flatnonzero(instance.is_required & (trips > instance.max_length)):
        way = f"from the depot to {given.places[place]!r} and back"
        if trips[place] >= instance.forbidden:
            yield f"no links lead {way}"
        else:
            yield f"the way {way} is {_text(trips[place])} long, above the limit of {_text(given.max_length)}"


def _time_reasons(given: ProblemData, instance: Instance) -> Iterator[str]:
    when = clock_text if given.has_clock else _text
    names = [repr(place) for place in given.places]
    hint = "; write a time after midnight as 25:00 or later" if given.has_clock else ""
    for place in np.flatnonzero(instance.opens > instance.due):
        yield (
            f"{names[place]} closes at {when(instance.due[place])}, "
            f"before it opens at {when(instance.opens[place])}{hint}"
        )

    is_allowed = instance.costs[0] < instance.forbidden
    legs = np.where(is_allowed, instance.times + instance.service[:, np.newaxis], np.inf)
    there = _least_from_depot(legs)
    back = _least_from_depot(legs.T)
    starts = np.maximum(instance.opens[0] + there, instance.opens)
    for place in np.flatnonzero(instance.is_required):
        if starts[place] > instance.closes[place]:
            yield (
                f"{names[place]} closes at {when(instance.due[place])}, and cannot be reached before "
                f"{when(starts[place])}; the objective lateness would allow that"
            )
        end = starts[place] + back[place]
        if end > instance.closes[0]:
            yield (
                f"a vehicle from {names[place]} is not back before {when(end)}, "
                f"and the depot closes at {when(instance.due[0])}"
            )
        duration = there[place] + back[place]
        if duration > instance.max_duration:
            yield (
                f"serving {names[place]} alone takes {_text(duration)}, "
                f"above the limit of {_text(given.max_duration)} on a route's duration"
            )
    if instance.vehicles == 1 and instance.has_windows:
        for first, second in _clashing_windows(instance, legs, starts):
            yield f"one vehicle cannot keep the time windows of both {names[first]} and {names[second]}"


def _clashing_windows(instance: Instance, legs: Floats, starts: Floats) -> Integers:
    """Return the pairs of required customers of which neither can be served after the other.

    Whatever lies between two stops, the first leg from one is at least its shortest.
    """
    shortest_legs = np.where(np.eye(len(legs), dtype=np.bool_), np.inf, legs).min(axis=1)
    next_arrivals = starts + shortest_legs
    cannot_precede = (next_arrivals[:, np.newaxis] > instance.closes) & instance.is_required
    return np.argwhere(np.triu(cannot_precede & cannot_precede.T, 1))


def _least_from_depot(costs: Floats) -> Floats:
    """Run Bellman and Ford's algorithm, as a way through other stops may be shorter than the direct one."""
    least = costs[0].copy()
    least[0] = 0
    has_improved = np.ones(len(costs), np.bool_)
    while has_improved.any():
        through = (least[has_improved, np.newaxis] + costs[has_improved]).min(axis=0)
        has_improved = through < least
        least = np.minimum(through, least)
    return least


def _text(number: float) -> str:
    return f"{number:,.10g}"
