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
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems import common
from modeco.problems.vrp.instance import DISTANCE, FURTHER, LONGEST, PRIZE, VEHICLES, ProblemData, instance_of
from modeco.problems.vrp.repair import repair_plans
from modeco.problems.vrp.routes import PLACE, make_canonical, plan_totals
from modeco.problems.vrp.search.annealing import anneal
from modeco.problems.vrp.search.goals import Goals
from modeco.problems.vrp.search.planner import AnnealingPlanner
from modeco.problems.vrp.timetables import stored_details

_REFERENCE_MARGIN = 1.25


class VehicleRouting(LocalSearchProblem):
    kind, features = "vrp", Feature.SETS | Feature.LOCAL_SEARCH
    sample_size = 50

    def __init__(self, given: ProblemData) -> None:
        super().__init__(
            self.kind, given.objectives, len(given.places), [name == "prize" for name in given.objectives]
        )
        self.instance = instance = instance_of(given)
        self.places = given.places
        self.maps = {} if given.points is None else {"distance": given.points}
        self._goals = Goals(instance)
        self.main_objective, self.lowest_bounds = self._goals.main_objective, self._goals.lowest_bounds
        self._load_names, self._degrees, self._has_clock = (
            tuple(given.demands),
            given.degrees,
            given.has_clock,
        )
        hours = np.concatenate([instance.service, instance.opens, instance.due[instance.due < np.inf]])
        counts = [common.decimals(each) for each in (*instance.costs, instance.times, hours, instance.prizes)]
        self._decimals = None if None in counts else max(count or 0 for count in counts)

    def canonical(self, rows: Array) -> Array:
        rows = self.checked_rows(rows, "iu")
        is_in_range = ((rows >= 0) & (rows < self.size)).all() and not rows[:, 0].any()
        if not (is_in_range and make_canonical(self.instance, plans := rows.astype(PLACE))):
            raise ValueError("an operator returned successors that do not form routes from the depot")
        return plans

    def elements(self, solutions: Array) -> Sets:
        """The plan with no route has the one edge from the depot to itself."""
        size, heads, places = self.size, solutions.astype(np.int32), np.arange(self.size, dtype=np.int32)
        is_first, is_visited = np.ones(heads.shape, np.bool_), heads != places
        np.put_along_axis(is_first, heads, False, axis=1)
        edges = places * size + heads
        if self.instance.is_symmetric:
            edges, is_first = np.minimum(edges, heads * size + places), is_first & (heads > 0)
        is_visited[:, 0] = ~is_visited.any(axis=1)
        edges = np.hstack([np.where(is_visited, edges, size**2), np.where(is_first, places, size**2)])
        return Sets(np.sort(edges), (edges < size**2).sum(axis=1))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, self.size**2)
        layers = (self.instance.objectives[objectives] - FURTHER + 1).clip(0)
        costs = self.instance.costs.reshape(-1, self.size**2)[
            layers[:, np.newaxis], sets.elements.clip(0, self.size**2 - 1)
        ]
        costs[np.arange(costs.shape[1]) >= sets.sizes[:, np.newaxis]] = np.inf
        ordered = np.take_along_axis(sets.elements, costs.argsort(kind="stable"), axis=1)
        return repair_plans(self.instance, ordered, sets.sizes, layers, at_random, streams)

    def evaluate(self, solutions: Array) -> Floats:
        totals, faults = plan_totals(self.instance, solutions)
        values = common.round_sums(totals.take(self.instance.objectives, axis=1), self._decimals)
        is_infeasible = faults > 0
        values[is_infeasible] = infeasible_values(faults[is_infeasible], len(self.objective_names))
        return values

    def planner(self) -> Planner:
        return AnnealingPlanner(self)

    def nadir_estimate(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """Take the worst of random plans, feasible or not, and of plans that send out every vehicle."""
        instance, distances = self.instance, self.instance.costs[0]
        worst = plan_totals(instance, self.sample())[0].max(axis=0) * _REFERENCE_MARGIN
        if (instance.objectives != DISTANCE).any():
            trips = np.sort((distances[0] + distances[:, 0]).clip(max=instance.max_length))[::-1]
            worst[DISTANCE] = max(worst[DISTANCE], trips[: instance.vehicles].sum())
        worst[[LONGEST, VEHICLES, PRIZE]] = min(worst[LONGEST], instance.max_length), instance.vehicles, 0
        return worst[np.newaxis, instance.objectives]

    def anneal(
        self, solution: Array, weights: Floats, bounds: Floats, front: Floats, budget: int, stream: Streams
    ) -> Array:
        goal, cooling = self._goals.drawn(weights, bounds, budget, stream)
        return anneal(self.instance, solution, goal, cooling, front, stream)

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        no_front, budget = ideal_tree(np.empty((0, len(weights)))), max(budget, 100 * self.size)
        plans = np.vstack([solution, self.anneal(solution, weights, no_front[0], no_front, budget, stream)])
        return plans[weighted(self.evaluate(plans), weights).argmin()]

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        return self.anneal(solution, weights, np.full(len(weights), np.inf), front, budget, stream)[1:]

    def labelled(self, solutions: Array) -> Array:
        labels: Sequence[object] = list(map(int, self.places)) if are_numbers(self.places) else self.places
        plans = (tuple(labels[stop] for stop in _stops(row)) for row in solutions.tolist())
        return np.fromiter(plans, object, len(solutions))

    def alternatives(self) -> Alternatives:
        return Alternatives(is_directed=not self.instance.is_symmetric)

    def details(self, solutions: Array) -> dict[str, Any]:
        edges = np.unique(self.elements(solutions).elements)
        links = np.divmod(edges[edges < self.size**2], self.size)
        return stored_details(self.instance, links, self._load_names, self._degrees, self._has_clock)

    def encoded(self, solution: Any) -> Array:
        stops, row = common.numbered(solution, self.places), np.arange(self.size)
        customers = list(filter(None, stops))
        if stops[:1] not in ([], [0]) or len(set(customers)) < len(customers):
            raise ValueError(f"it must start each route with {self.places[0]!r}, and list no customer twice")
        for stop, following in pairwise([*stops, 0]):
            row[stop] = following if stop else 0
        if not are_feasible(self.evaluate(plans := self.canonical(row[np.newaxis])))[0]:
            raise ValueError("it leaves out a required customer, or breaks a limit or a time window")
        return plans[0]


def are_numbers(places: Sequence[str]) -> bool:
    return all(re.fullmatch("0|[1-9][0-9]{0,17}", place) for place in places)


def _stops(successors: list[int]) -> list[int]:
    """Return the routes one after another, each starting with the depot."""
    stops = []
    for customer in sorted(set(range(1, len(successors))) - set(successors)):
        stops.append(0)
        while customer:
            stops.append(customer)
            customer = successors[customer]
    return stops
