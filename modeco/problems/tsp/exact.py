"""The exact front of a small tour: paths through the states of Held and Karp's (1962) dynamic programme.

A state is a set of cities that have been visited after city 0, and the last of them.
"""

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.exact import TrueValues
from modeco.jit.compiled import helper, kernel
from modeco.problems.additive_costs import are_as_in_earlier_release, whole_costs
from modeco.problems.label_setting.graph import LARGEST_SUM, Graph
from modeco.problems.label_setting.method import LabelSetting
from modeco.problems.tsp.tours import CITY, canonical_tours
from modeco.problems.whole_numbers import Sums

_MOST_COSTS = 30_000_000  # edges between states x objectives
_MOST_COSTS_BY_DEFAULT = 4_000_000
_MOST_CITIES = 18
_SOURCE = 0
_TARGET = 1
_FIRST_STATE = 2


def has_exact_method(costs: Floats) -> bool:
    return len(costs) <= _MOST_CITIES and _edge_count(len(costs)) * costs.shape[2] <= _MOST_COSTS


def _edge_count(size: int) -> int:
    """Count the edges from the source, into the target, and between states."""
    return 2 * (size - 1) + (size - 1) * (size - 2) * 2 ** (size - 3)


class ExactTours(LabelSetting):
    """Label setting on the graph of states."""

    def __init__(
        self, costs: Floats, *, decimals: int | None, directed: bool, is_forbidden: Flags, is_required: Flags
    ) -> None:
        """The flags are for each link, like the costs. The costs of a forbidden link are not used."""
        self._costs = costs
        self._decimals = decimals
        self._directed = directed
        self._is_forbidden = is_forbidden.ravel()
        self._penalties = self._is_forbidden.astype(np.int64) - is_required.ravel()
        if _edge_count(len(costs)) * costs.shape[2] > _MOST_COSTS_BY_DEFAULT:
            self.steps = 0

    @property
    def continues_earlier_release(self) -> bool:
        return are_as_in_earlier_release(self.true_values, self._decimals) and not self._penalties.any()

    def whole_costs(self) -> tuple[Integers, TrueValues | None]:
        """Return the links' costs as whole numbers, small enough to leave room for what `graph` adds."""
        size, _, objectives = self._costs.shape
        costs = np.where(self._is_forbidden[:, np.newaxis], 0, self._costs.reshape(-1, objectives))
        room = 8 * size if self._penalties.any() else 2
        sums = Sums(np.full(len(costs), size), size)
        return whole_costs(costs, self._decimals, sums, LARGEST_SUM // (room * objectives), self._terms_of)

    def _terms_of(self, tours: Array) -> Integers:
        """Return the links of each tour, as rows of the flattened costs."""
        return tours.astype(np.int64) * len(self._costs) + np.roll(tours, -1, axis=1)

    def graph(self, costs: Integers) -> Graph:
        """Return the graph of states, with a penalty on forbidden links and a bonus on required ones.

        Each outweighs any difference between tours. All tours have as many edges, so all costs can then be
        raised alike until none is negative.
        """
        size = len(self._costs)
        penalty = size * np.ptp(costs, axis=0) + 1
        costs = costs + self._penalties[:, np.newaxis] * penalty
        tails, heads, links = _state_edges(size, _edge_count(size))
        self._cities = (links % size).astype(CITY)
        edge_costs = (costs - costs.min(axis=0)).take(links, axis=0)
        return Graph(tails, heads, edge_costs, _SOURCE, _TARGET)

    def solutions(self, paths: Integers) -> Array:
        return canonical_tours(self._cities[paths].reshape(-1, len(self._costs)), self._directed)


@kernel
def _state_edges(size: int, count: int) -> tuple[Integers, Integers, Integers]:
    """Return each edge's tail and head, and its link as `size` times one city plus the next.

    In a set of cities, bit i stands for city i + 1. The source is the state with the empty set.
    """
    tails = np.empty(count, np.int32)
    heads = np.empty(count, np.int32)
    links = np.empty(count, np.int32)
    others = size - 1
    all_visited = (1 << others) - 1
    edge = 0
    for visited in range(all_visited + 1):
        for last in range(others if visited else 1):
            if not visited:
                tail = _SOURCE
                city = 0
            elif visited >> last & 1:
                tail = _state(visited, last, others)
                city = last + 1
            else:
                continue
            for following in range(others):
                if not visited >> following & 1:
                    tails[edge] = tail
                    heads[edge] = _state(visited | 1 << following, following, others)
                    links[edge] = city * size + following + 1
                    edge += 1
            if visited == all_visited:
                tails[edge] = tail
                heads[edge] = _TARGET
                links[edge] = city * size
                edge += 1
    return tails, heads, links


@helper
def _state(visited: int, last: int, others: int) -> int:
    """Number a state. The last city's bit is always set, and is left out."""
    higher_bits = visited >> (last + 1) << last
    lower_bits = visited & ((1 << last) - 1)
    return _FIRST_STATE + (last << (others - 1) | higher_bits | lower_bits)
