"""The vehicle routing problem behind the `Problem` interface."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.dominance import ideal_tree
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible, infeasible_values
from modeco.core.kernel_helpers import weighted
from modeco.core.planner import Planner
from modeco.core.problem import Alternatives, Sets
from modeco.core.rounding import decimals, round_sums
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems.labels import check_elements, numbered
from modeco.problems.vrp.instance import (
    DISTANCE,
    FURTHER_COSTS,
    LONGEST_ROUTE,
    PRIZE,
    VEHICLES,
    Instance,
    ProblemData,
    instance_of,
    round_trips,
)
from modeco.problems.vrp.repair import repair_plans
from modeco.problems.vrp.routes import PLACE, make_canonical, plan_totals
from modeco.problems.vrp.search.planner import AnnealingPlanner
from modeco.problems.vrp.timetables import stored_details

_NADIR_MARGIN = 1.25  # the factor on the worst values of random plans
_LEAST_DESCENT_STEPS = 100  # for each place
_PLAIN_INTEGER = re.compile("0|[1-9][0-9]{0,17}")


class VehicleRouting(LocalSearchProblem):
    """A solution is a plan: a set of vehicle routes, stored as each customer's successor."""

    kind = "vrp"
    features = Feature.SETS | Feature.LOCAL_SEARCH
    sample_size = 50

    def __init__(self, given: ProblemData) -> None:
        maximised = [name == "prize" for name in given.objectives]
        super().__init__(self.kind, given.objectives, len(given.places), maximised)
        self.instance = instance_of(given)
        self.places = given.places
        self.maps = {} if given.points is None else {"distance": given.points}
        self._planner = AnnealingPlanner(self.instance)
        self.lowest_bounds = self._planner.lowest_bounds
        self._load_names = tuple(given.demands)
        self._degrees = given.degrees
        self._has_clock = given.has_clock
        self._decimals = _decimals(self.instance)

    def canonical(self, rows: Array) -> Array:
        rows = self.checked_rows(rows, "iu")
        plans = rows.astype(PLACE)
        is_in_range = ((rows >= 0) & (rows < self.size)).all() and not rows[:, 0].any()
        if not (is_in_range and make_canonical(self.instance, plans)):
            raise ValueError("an operator returned successors that do not form routes from the depot")
        return plans

    def elements(self, solutions: Array) -> Sets:
        """Return the plans' edges. The plan with no route has the one edge from the depot to itself."""
        size = self.size
        places = np.arange(size, dtype=np.int32)
        successors = solutions.astype(np.int32)
        edges = places * size + successors
        has_edge = successors != places
        has_edge[:, 0] = ~has_edge.any(axis=1)
        starts_route = np.ones(successors.shape, np.bool_)
        np.put_along_axis(starts_route, successors, False, axis=1)
        if self.instance.is_symmetric:
            edges = np.minimum(edges, successors * size + places)
            starts_route &= successors > 0  # A route with one customer goes out and back on one edge.
        padding = size**2
        from_depot = np.where(starts_route, places, padding)
        edges = np.hstack([np.where(has_edge, edges, padding), from_depot])
        return Sets(np.sort(edges), (edges < padding).sum(axis=1))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        """Prefer the edges that are cheapest on the objective if it is a further cost, and else shortest."""
        edge_count = self.size**2
        check_elements(sets, edge_count)
        layers = (self.instance.objectives[objectives] - FURTHER_COSTS + 1).clip(min=0)
        edge_costs = self.instance.costs.reshape(-1, edge_count)
        costs = edge_costs[layers[:, np.newaxis], sets.elements.clip(0, edge_count - 1)]
        is_padding = np.arange(costs.shape[1]) >= sets.sizes[:, np.newaxis]
        costs[is_padding] = np.inf
        cheapest_first = np.take_along_axis(sets.elements, costs.argsort(kind="stable"), axis=1)
        return repair_plans(self.instance, cheapest_first, sets.sizes, layers, at_random, streams)

    def evaluate(self, solutions: Array) -> Floats:
        totals, violations = plan_totals(self.instance, solutions)
        values = round_sums(totals.take(self.instance.objectives, axis=1), self._decimals)
        is_infeasible = violations > 0
        values[is_infeasible] = infeasible_values(violations[is_infeasible], len(self.objective_names))
        return values

    def planner(self) -> Planner:
        return self._planner

    def nadir_estimate(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """Take the worst of random plans, feasible or not, and of plans that send out every vehicle."""
        instance = self.instance
        totals, _ = plan_totals(instance, self.sample())
        worst = totals.max(axis=0) * _NADIR_MARGIN
        if (instance.objectives != DISTANCE).any():
            longest_first = np.sort(round_trips(instance).clip(max=instance.max_length))[::-1]
            worst[DISTANCE] = max(worst[DISTANCE], longest_first[: instance.vehicles].sum())
        worst[LONGEST_ROUTE] = min(worst[LONGEST_ROUTE], instance.max_length)
        worst[VEHICLES] = instance.vehicles
        worst[PRIZE] = 0
        return worst[np.newaxis, instance.objectives]

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        no_front = ideal_tree(np.empty((0, len(weights))))
        budget = max(budget, _LEAST_DESCENT_STEPS * self.size)
        found = self._planner.anneal(solution, weights=weights, front=no_front, budget=budget, stream=stream)
        plans = np.vstack([solution, found])
        return plans[weighted(self.evaluate(plans), weights).argmin()]

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        return self._planner.anneal(solution, weights=weights, front=front, budget=budget, stream=stream)[1:]

    def labelled(self, solutions: Array) -> Array:
        labels: Sequence[object] = list(map(int, self.places)) if are_numbers(self.places) else self.places
        plans = (tuple(labels[stop] for stop in _stops(row)) for row in solutions.tolist())
        return np.fromiter(plans, object, len(solutions))

    def alternatives(self) -> Alternatives:
        return Alternatives(is_directed=not self.instance.is_symmetric)

    def details(self, solutions: Array) -> dict[str, Any]:
        edges = np.unique(self.elements(solutions).elements)
        links = np.divmod(edges[edges < self.size**2], self.size)
        return stored_details(
            self.instance,
            links,
            load_names=self._load_names,
            degrees=self._degrees,
            has_clock=self._has_clock,
        )

    def encoded(self, solution: Any) -> Array:
        stops = numbered(solution, self.places)
        customers = [stop for stop in stops if stop != 0]
        if (stops and stops[0] != 0) or len(set(customers)) < len(customers):
            raise ValueError(f"it must start each route with {self.places[0]!r}, and list no customer twice")
        successors = np.arange(self.size)
        for stop, following in pairwise([*stops, 0]):
            if stop != 0:
                successors[stop] = following
        plans = self.canonical(successors[np.newaxis])
        if not are_feasible(self.evaluate(plans))[0]:
            raise ValueError("it leaves out a required customer, or breaks a limit or a time window")
        return plans[0]


def are_numbers(places: Sequence[str]) -> bool:
    """Tell whether the places' names are integers, as which users then get them."""
    return all(_PLAIN_INTEGER.fullmatch(place) for place in places)


def _decimals(instance: Instance) -> int | None:
    """Return the decimal places of all the numbers that totals add up, or None if there are too many."""
    place_times = np.concatenate([instance.service, instance.opens, instance.due[instance.due < np.inf]])
    most = 0
    for numbers in (*instance.costs, instance.times, place_times, instance.prizes):
        count = decimals(numbers)
        if count is None:
            return None
        most = max(most, count)
    return most


def _stops(successors: list[int]) -> list[int]:
    """Return the routes one after another, each starting with the depot."""
    first_customers = set(range(1, len(successors))) - set(successors)
    stops = []
    for customer in sorted(first_customers):
        stops.append(0)
        while customer:
            stops.append(customer)
            customer = successors[customer]
    return stops
