"""The exact front of a small tour: paths through the states of Held and Karp's (1962) dynamic programme.

A state is a set of cities that have been visited after city 0, and the last of them.
"""

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.exact import TrueValues
from modeco.jit.compiled import helper, kernel
from modeco.problems.additive_costs import whole_costs
from modeco.problems.label_setting.graph import LARGEST_SUM, Graph
from modeco.problems.label_setting.method import LabelSetting
from modeco.problems.tsp.tours import CITY, canonical_tours
from modeco.problems.whole_numbers import Sums

_MOST_COSTS = 30_000_000  # edges between states x objectives
_MOST_COSTS_BY_DEFAULT = 4_000_000
_MOST_CITIES = 18
_FIRST_STATE = 2  # after the source and the target


def has_exact_method(costs: Floats) -> bool:
    return len(costs) <= _MOST_CITIES and _edge_count(len(costs)) * costs.shape[2] <= _MOST_COSTS


def _edge_count(size: int) -> int:
    """Count the edges from the source, into the target, and between states."""
    return 2 * (size - 1) + (size - 1) * (size - 2) * 2 ** (size - 3)


class ExactTours(LabelSetting):
    def __init__(
        self, costs: Floats, decimals: int | None, directed: bool, is_forbidden: Flags, is_required: Flags
    ) -> None:
        """The flags are for each link, like the costs. Those of a forbidden link are not used."""
        self._costs, self._decimals, self._directed = costs, decimals, directed
        self._is_forbidden = is_forbidden.ravel()
        self._penalties = self._is_forbidden.astype(np.int64) - is_required.ravel()
        if _edge_count(len(costs)) * costs.shape[2] > _MOST_COSTS_BY_DEFAULT:
            self.steps = 0

    @property
    def continues_earlier_release(self) -> bool:
        return self.true_values is None and self._decimals is not None and not self._penalties.any()

    def whole_costs(self) -> tuple[Integers, TrueValues | None]:
        """The limit leaves room for what `graph` adds."""
        size, _, objectives = self._costs.shape
        costs = np.where(self._is_forbidden[:, np.newaxis], 0, self._costs.reshape(-1, objectives))
        room = 8 * size if self._penalties.any() else 2
        sums = Sums(np.full(len(costs), size), size)
        return whole_costs(costs, self._decimals, sums, LARGEST_SUM // (room * objectives), self._terms_of)

    def _terms_of(self, tours: Array) -> Integers:
        return tours.astype(np.int64) * len(self._costs) + np.roll(tours, -1, axis=1)

    def graph(self, costs: Integers) -> Graph:
        """A forbidden link costs more than any tour, and a required one saves as much.

        All tours have as many edges, so all costs can be raised alike until none is negative.
        """
        size = len(self._costs)
        costs = costs + self._penalties[:, np.newaxis] * (size * np.ptp(costs, axis=0) + 1)
        tails, heads, links = _state_edges(size, _edge_count(size))
        self._cities = (links % size).astype(CITY)
        return Graph(tails, heads, (costs - costs.min(axis=0)).take(links, axis=0), 0, 1)

    def solutions(self, paths: Integers) -> Array:
        return canonical_tours(self._cities[paths].reshape(-1, len(self._costs)), self._directed)


@kernel
def _state_edges(size: int, count: int) -> tuple[Integers, Integers, Integers]:
    """Return each edge's tail and head, and its link as `size` times one city plus the next."""
    tails, heads, links = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    others, edge = size - 1, 0
    for visited in range(1 << others):
        for last in range(others if visited else 1):
            if visited and not visited >> last & 1:
                continue
            tail = _FIRST_STATE + _state(visited, last, others) if visited else 0
            city = last + 1 if visited else 0
            for following in range(others):
                if not visited >> following & 1:
                    head = _FIRST_STATE + _state(visited | 1 << following, following, others)
                    tails[edge], heads[edge], links[edge] = tail, head, city * size + following + 1
                    edge += 1
            if visited == (1 << others) - 1:
                tails[edge], heads[edge], links[edge] = tail, 1, city * size
                edge += 1
    return tails, heads, links


@helper
def _state(visited: int, last: int, others: int) -> int:
    """Number a state. The last city's bit is always set, and is left out."""
    return last << (others - 1) | visited >> (last + 1) << last | visited & ((1 << last) - 1)
