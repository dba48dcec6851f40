"""From the weights and bounds of a trial to what its annealing minimises, and how hot it starts."""

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.portable_math import power
from modeco.core.streams import uniform_rows
from modeco.problems.vrp.insertion import Goal
from modeco.problems.vrp.instance import (
    DISTANCE,
    DURATION,
    FURTHER_COSTS,
    LATENESS,
    LONGEST_ROUTE,
    PRIZE,
    TOLERANCE,
    VEHICLES,
    Instance,
    round_trips,
)
from modeco.problems.vrp.search.annealing import Cooling
from modeco.problems.vrp.search.parameters import GoalParameters

_TINY = 1e-9  # in place of 0, where it would be divided by


def main_objective(instance: Instance) -> int:
    """Return the objective whose optimum is hardest to find and matters most."""
    columns = instance.objectives.tolist()
    for column in (PRIZE, DISTANCE):
        if column in columns:
            return columns.index(column)
    return 0


def lowest_bounds(instance: Instance) -> Floats:
    """Return for each objective the tightest bound worth trying, or infinity if it cannot be bounded."""
    trips = _required_trips(instance)
    longest_trip = trips.max(initial=0)
    lowest = {}
    if instance.vehicles > 1:
        full_loads = instance.demands[instance.is_required].sum(axis=0) / instance.capacities.clip(min=_TINY)
        lowest[VEHICLES] = max(np.ceil(full_loads.max(initial=0)), 1.0 if len(trips) else 0.0)
        lowest[LONGEST_ROUTE] = longest_trip
    elif PRIZE in instance.objectives:
        # The only route's length is the distance. It is worth bounding only if it can be traded for prizes.
        lowest[DISTANCE] = longest_trip
        lowest[LONGEST_ROUTE] = longest_trip
    return np.array([lowest.get(column, np.inf) for column in instance.objectives.tolist()])


class Goals:
    """Draws the goal and the cooling of each annealing on one instance."""

    def __init__(self, instance: Instance, parameters: GoalParameters) -> None:
        self._instance = instance
        self._parameters = parameters
        self._typical_links = _shortest_links(instance, parameters.typical_links)
        self._per_distance = _totals_per_distance(instance, self._typical_links)

    def draw(self, weights: Floats, bounds: Floats, budget: int, stream: Streams) -> tuple[Goal, Cooling]:
        """`weights` and `bounds` have an entry for each objective."""
        instance = self._instance
        parameters = self._parameters
        share_draw, temperature_draw = uniform_rows(stream, 2)[0].tolist()
        share = _log_uniform(parameters.least_distance_share, parameters.most_distance_share, share_draw)
        total_weights = self._total_weights(weights, share)
        total_bounds = np.full(len(total_weights), np.inf)
        total_bounds[instance.objectives] = bounds
        length_bound = total_bounds[[DISTANCE, LONGEST_ROUTE]].min() * (1 + TOLERANCE)
        goal = Goal(
            weights=total_weights,
            link_costs=_link_costs(instance, total_weights),
            max_length=float(min(instance.max_length, length_bound)),
            vehicles=int(min(instance.vehicles, total_bounds[VEHICLES])),
        )
        cooling = Cooling(
            unit=_mean(goal.link_costs[self._typical_links]) or _mean(goal.link_costs[0]) or 1.0,
            first_temperature=_log_uniform(
                parameters.coolest_start, parameters.hottest_start, temperature_draw
            ),
            last_temperature=parameters.last_temperature,
            budget=int(budget),
        )
        return goal, cooling

    def _total_weights(self, weights: Floats, distance_share: float) -> Floats:
        """Return a weight for each of a plan's totals, scaled so that distance has 1.

        Distance always has some weight, since short routes leave room for whatever else is wanted.
        """
        total_weights = np.zeros(len(self._per_distance))
        total_weights[self._instance.objectives] = weights
        cost_per_distance = (total_weights * self._per_distance).sum()
        total_weights[DISTANCE] = max(
            total_weights[DISTANCE], distance_share * cost_per_distance, _TINY * weights.max()
        )
        return total_weights / total_weights[DISTANCE]


def _shortest_links(instance: Instance, count: int) -> tuple[Integers, Integers]:
    """Return the tails and heads of the allowed links from each place to its `count` nearest customers."""
    places = np.arange(len(instance.opens))[:, np.newaxis]
    tails, heads = np.broadcast_arrays(places, instance.nearest[:, : count + 1])
    is_allowed = (tails != heads) & (instance.costs[0][tails, heads] <= instance.max_length)
    return tails[is_allowed], heads[is_allowed]


def _totals_per_distance(instance: Instance, typical_links: tuple[Integers, Integers]) -> Floats:
    """Return by how much a unit of distance changes each total that is no sum over links, very roughly."""
    link_length = max(_mean(instance.costs[0][typical_links]), _TINY)
    link_time = max(_mean(instance.times[typical_links]), _TINY)
    optional_prizes = instance.prizes[1:][~instance.is_required[1:]]
    rates = np.zeros(FURTHER_COSTS + len(instance.costs) - 1)
    rates[LONGEST_ROUTE] = 1
    rates[LATENESS] = link_time / link_length
    rates[VEHICLES] = 1 / max(_mean(_required_trips(instance)), link_length)
    rates[PRIZE] = _mean(optional_prizes) / link_length
    return rates


def _required_trips(instance: Instance) -> Floats:
    """Return the lengths of the allowed routes that serve one required customer each."""
    trips = round_trips(instance)[instance.is_required]
    return trips[trips <= instance.max_length]


def _link_costs(instance: Instance, total_weights: Floats) -> Floats:
    """Return the weighted sum of the matrices. Distance must have the weight 1."""
    weights = (total_weights[DURATION], *total_weights[FURTHER_COSTS:])
    matrices = (instance.times, *instance.costs[1:])
    costs = instance.costs[0]
    for weight, matrix in zip(weights, matrices, strict=True):
        if weight:
            costs = costs + weight * matrix
    return costs


def _log_uniform(low: float, high: float, draw: float) -> float:
    return low * power(high / low, draw)


def _mean(numbers: Floats) -> float:
    return float(numbers.mean()) if len(numbers) else 0.0
