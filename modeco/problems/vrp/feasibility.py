"""Quick tests that no plan can serve some customer. Passing them does not show that there is a plan."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from modeco.core.arrays import Floats
from modeco.io.columns.clock_times import clock_text
from modeco.problems.vrp.instance import Instance, ProblemData


def infeasibility_reason(given: ProblemData, instance: Instance) -> str | None:
    return next(chain(*(test(given, instance) for test in (_of_loads, _of_lengths, _of_times))), None)


def _of_loads(given: ProblemData, instance: Instance) -> Iterator[str]:
    for load, demands, capacity in zip(given.demands, instance.demands.T, instance.capacities, strict=True):
        stated = _text(given.capacities[load])
        for place in np.flatnonzero(instance.is_required & (demands > capacity)):
            yield f"{given.places[place]!r} has {load} {_text(demands[place])}, above a capacity of {stated}"
        if (total := demands[instance.is_required].sum()) > instance.vehicles * capacity:
            yield f"the total {load} is {_text(total)}, above the fleet's {instance.vehicles} x {stated}"


def _of_lengths(given: ProblemData, instance: Instance) -> Iterator[str]:
    trips = _least_from_depot(instance.costs[0]) + _least_from_depot(instance.costs[0].T)
    for place in np.flatnonzero(instance.is_required & (trips > instance.max_length)):
        way = f"from the depot to {given.places[place]!r} and back"
        if trips[place] >= instance.forbidden:
            yield f"no links lead {way}"
        yield f"the way {way} is {_text(trips[place])} long, above the limit of {_text(given.max_length)}"


def _of_times(given: ProblemData, instance: Instance) -> Iterator[str]:
    when, names = clock_text if given.has_clock else _text, list(map(repr, given.places))
    for place in np.flatnonzero(instance.opens > instance.due):
        yield (
            f"{names[place]} closes at {when(instance.due[place])}, "
            f"before it opens at {when(instance.opens[place])}"
            + "; write a time after midnight as 25:00 or later"
            * given.has_clock
        )
    legs = np.where(
        instance.costs[0] < instance.forbidden, instance.times + instance.service[:, np.newaxis], np.inf
    )
    there, back = _least_from_depot(legs), _least_from_depot(legs.T)
    starts = np.maximum(instance.opens[0] + there, instance.opens)
    for place in np.flatnonzero(instance.is_required):
        if starts[place] > instance.closes[place]:
            yield (
                f"{names[place]} closes at {when(instance.due[place])}, and cannot be reached before "
                f"{when(starts[place])}; the objective lateness would allow that"
            )
        if (end := starts[place] + back[place]) > instance.closes[0]:
            yield (
                f"a vehicle from {names[place]} is not back before {when(end)}, "
                f"and the depot closes at {when(instance.due[0])}"
            )
        if (duration := there[place] + back[place]) > instance.max_duration:
            yield (
                f"serving {names[place]} alone takes {_text(duration)}, "
                f"above the limit of {_text(given.max_duration)} on a route's duration"
            )
    if instance.vehicles == 1 and instance.has_windows:
        # Whatever lies between two stops, the first leg from one is at least its shortest.
        shortest = np.where(np.eye(len(legs), dtype=np.bool_), np.inf, legs).min(axis=1)
        misses = ((starts + shortest)[:, np.newaxis] > instance.closes) & instance.is_required
        for first, second in np.argwhere(np.triu(misses & misses.T, 1)):
            yield f"one vehicle cannot keep the time windows of both {names[first]} and {names[second]}"


def _least_from_depot(costs: Floats) -> Floats:
    """Run Bellman and Ford's algorithm, as a way through other stops may be shorter than the direct one."""
    least = costs[0].copy()
    least[0], is_new = 0, np.ones(len(costs), np.bool_)
    while is_new.any():
        through = (least[is_new, np.newaxis] + costs[is_new]).min(axis=0)
        is_new, least = through < least, np.minimum(through, least)
    return least


def _text(number: float) -> str:
    return f"{number:,.10g}"
