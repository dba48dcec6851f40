"""From the weights and bounds of a trial to what its annealing minimises, and how hot it starts."""

import numpy as np

from modeco.core.arrays import Floats, Streams
from modeco.core.portable_math import power
from modeco.core.streams import uniform_rows
from modeco.problems.vrp.insertion import Goal
from modeco.problems.vrp.instance import (
    DISTANCE,
    DURATION,
    FURTHER,
    LATENESS,
    LONGEST,
    PRIZE,
    TOLERANCE,
    VEHICLES,
    Instance,
)
from modeco.problems.vrp.search.annealing import Cooling

_LEAST_GUIDANCE, _MOST_GUIDANCE = 0.03, 0.5
_COOLEST_START, _HOTTEST_START, _END = 0.1, 1.5, 0.02  # in costs of a typical link
_TYPICAL_LINKS = 5  # those to a customer's nearest
_TINY = 1e-9


class Goals:
    def __init__(self, instance: Instance) -> None:
        self._instance, objectives = instance, instance.objectives.tolist()
        distances, size = instance.costs[0], len(instance.opens)
        tails, heads = np.broadcast_arrays(
            np.arange(size)[:, np.newaxis], instance.nearest[:, : _TYPICAL_LINKS + 1]
        )
        is_typical = (tails != heads) & (distances[tails, heads] <= instance.max_length)
        self._near = tails[is_typical], heads[is_typical]
        link, time = (max(_mean(matrix[self._near]), _TINY) for matrix in (distances, instance.times))
        trips = (distances[0] + distances[:, 0])[instance.is_required]
        trips = trips[trips <= instance.max_length]
        self._per_distance = np.zeros(FURTHER + len(instance.costs) - 1)
        """By how much a unit of distance changes each total that is no sum over links, very roughly."""
        self._per_distance[[LONGEST, LATENESS]] = 1, time / link
        self._per_distance[VEHICLES] = 1 / max(_mean(trips), link)
        self._per_distance[PRIZE] = _mean(instance.prizes[1:][~instance.is_required[1:]]) / link

        loads = instance.demands[instance.is_required].sum(axis=0) / instance.capacities.clip(_TINY)
        lowest = {VEHICLES: np.ceil(loads.max(initial=0)).clip(len(trips) > 0), LONGEST: trips.max(initial=0)}
        if (
            instance.vehicles == 1
        ):  # whose route's length is the distance, and worth bounding only for a prize
            lowest = dict.fromkeys([DISTANCE, LONGEST] if PRIZE in objectives else [], lowest[LONGEST])
        self.lowest_bounds = np.array([lowest.get(objective, np.inf) for objective in objectives])
        self.main_objective = objectives.index(
            next(each for each in (PRIZE, DISTANCE, *objectives) if each in objectives)
        )

    def drawn(self, weights: Floats, bounds: Floats, budget: int, stream: Streams) -> tuple[Goal, Cooling]:
        """Distance always has some weight, since short routes leave room for whatever else is wanted."""
        instance, (guidance, heat) = self._instance, uniform_rows(stream, 2)[0]
        totals, limits = np.zeros(len(self._per_distance)), np.full(len(self._per_distance), np.inf)
        totals[instance.objectives], limits[instance.objectives] = weights, bounds
        guidance = _LEAST_GUIDANCE * power(_MOST_GUIDANCE / _LEAST_GUIDANCE, float(guidance))
        totals[DISTANCE] = max(
            totals[DISTANCE], guidance * (totals * self._per_distance).sum(), _TINY * weights.max()
        )
        totals /= totals[DISTANCE]
        links = instance.costs[0]
        for weight, matrix in zip(
            (totals[DURATION], *totals[FURTHER:]), (instance.times, *instance.costs[1:]), strict=True
        ):
            links = links + weight * matrix if weight else links
        max_length = min(instance.max_length, limits[[DISTANCE, LONGEST]].min() * (1 + TOLERANCE))
        goal = Goal(totals, links, float(max_length), int(min(instance.vehicles, limits[VEHICLES])))
        first = _COOLEST_START * power(_HOTTEST_START / _COOLEST_START, float(heat))
        unit = _mean(links[self._near]) or _mean(links[0]) or 1.0
        return goal, Cooling(unit, first, _END, int(budget))


def _mean(numbers: Floats) -> float:
    return float(numbers.mean()) if len(numbers) else 0.0
