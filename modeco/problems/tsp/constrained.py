"""Open paths and required links, as an ordinary TSP with other costs, so that the kernels need not know.

An open path is a tour through one more city, the dummy, which is numbered last. A fixed end is a required
link with the dummy. A required link gets a bonus that outweighs all other costs.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.problem import Sets
from modeco.problems import common
from modeco.problems.tsp import OPEN_KIND
from modeco.problems.tsp.exact import ExactTours
from modeco.problems.tsp.forbidden import FeasibleCosts, cost_range
from modeco.problems.tsp.problem import Permutations, TravellingSalesman
from modeco.problems.tsp.requirements import Requirements, chains_of
from modeco.problems.tsp.tours import tour_costs


class ConstrainedTours(TravellingSalesman):
    """A TSP with requirements that do not conflict. Raise OverflowError if a bonus would lose digits.

    `costs` are those that the search sees. Over a tour with all required links they add up to its true costs.
    """

    def __init__(
        self, costs: Floats, wanted: Requirements, *, objective_names: Sequence[str], first_label: int
    ) -> None:
        self._wanted, self._links = wanted, wanted.tour_links(len(costs))
        if wanted.is_open:
            self.kind, costs = OPEN_KIND.name, np.pad(costs, [(0, 1), (0, 1), (0, 0)])
        upper_bound, span = cost_range(costs)
        dearest = costs.max(axis=(0, 1), where=costs < np.inf, initial=0)
        super().__init__(costs, name="", objective_names=objective_names, first_label=first_label)
        self._true_costs, self._chains = self.costs, chains_of(self._links, self.directed)
        # The bonus is twice the penalty for a forbidden link.
        self._bonus = self._divisible(4 * span)
        self._costs_with_links = FeasibleCosts(upper_bound + 1e-9 * self._bonus, span)
        if wanted.is_open or self._links:
            self.costs = self._shifted(self._divisible(dearest) * wanted.is_open)

    @property
    def input_size(self) -> int:
        return self.size - self._wanted.is_open

    def exact_method(self) -> ExactMethod:
        is_required = np.zeros_like(self._is_forbidden)
        for tail, head in self._links:
            is_required[tail, head] = True
        if not self.directed:
            is_required |= is_required.T
        return ExactTours(self._true_costs, self._decimals, self.directed, self._is_forbidden, is_required)

    def _divisible(self, amounts: Floats) -> Floats:
        """Round up to numbers that can be shared among a tour's links with no error and no more decimals."""
        shares = np.ldexp(1.0, np.frexp(amounts / self.size)[1])
        return self.size * (shares if self._decimals is None else np.ceil(shares))

    def _shifted(self, surcharge: Floats) -> Floats:
        """Return the costs with the bonus, and a surcharge on the dummy's other links.

        Without that, the dummy would be every city's nearest neighbour, and mislead greedy repair and the
        lists of candidates. What these add to a tour is taken off all links alike, which keeps their order.
        """
        if (len(self._links) * self._bonus + 2 * surcharge).max() > limits.MAX_TOTAL_COST / 2:
            raise OverflowError
        costs, (tails, heads) = self._true_costs.copy(), np.array(self._links, int).reshape(-1, 2).T
        costs[-1] += surcharge
        costs[:, -1] += surcharge
        costs[tails, heads] = self._true_costs[tails, heads] - self._bonus
        if not self.directed:
            costs[heads, tails] = costs[tails, heads]
        free_ends = (self._wanted.start, self._wanted.end).count(None)
        costs -= free_ends * (surcharge / self.size) - len(self._links) * (self._bonus / self.size)
        return costs

    def _lack_links(self, tours: Array) -> Flags:
        """Tell which tours lack a required link: they pay at least the bonus over their true costs."""
        if not self._links:
            return np.zeros(len(tours), np.bool_)
        return (tour_costs(tours, self.costs) - tour_costs(tours, self._true_costs))[:, 0] > self._bonus[
            0
        ] / 2

    def evaluate(self, solutions: Array) -> Floats:
        """The shifted costs would give the same sums, but for rounding errors."""
        values = tour_costs(solutions, self._true_costs)
        if (lacking := self._lack_links(solutions)).any():
            values[lacking] = tour_costs(solutions[lacking], self.costs)
        values = common.round_sums(values, self._decimals)
        self._costs_with_links.mark_infeasible(values)
        return values

    def random_solutions(self, streams: Streams) -> Array:
        return self._with_links(super().random_solutions(streams))

    def canonical(self, rows: Array) -> Array:
        """Also add the required links, so that operators which ignore costs give feasible tours."""
        return self._with_links(super().canonical(rows))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        return self._with_links(super().repair(sets, objectives, at_random, streams))

    def _with_links(self, tours: Array) -> Array:
        if (lacking := self._lack_links(tours)).any():
            tours = tours.copy()
            tours[lacking] = super().canonical(_gathered(tours[lacking], self._chains, self.directed))
        return tours

    def labelled(self, solutions: Array) -> Array:
        """Return the places in the order of travel, without the dummy."""
        is_open, start, end, _ = self._wanted
        first = self.size - 1 if is_open else start or 0
        steps = (solutions == first).argmax(axis=1)[:, np.newaxis] + np.arange(is_open, self.size)
        routes = np.take_along_axis(solutions, steps % self.size, axis=1)
        if is_open and not self.directed:
            heads, tails = routes[:, 0], routes[:, -1]
            is_backward = (
                tails == start if start is not None else heads > tails if end is None else heads == end
            )
            routes[is_backward] = routes[is_backward, ::-1]
        return super().labelled(routes)

    def encoded(self, solution: Any) -> Array:
        names = self.places or range(self._first_label, self._first_label + self.input_size)
        tour = [*common.ordered(solution, names), *range(self.input_size, self.size)]
        used = set(zip(tour, [*tour[1:], tour[0]], strict=True))
        for tail, head in self._links:
            if (tail, head) in used or (not self.directed and (head, tail) in used):
                continue
            if tail == self.input_size:
                raise ValueError(f"it does not start at {names[head]!r}")
            if head == self.input_size:
                raise ValueError(f"it does not end at {names[tail]!r}")
            raise ValueError(f"it lacks the required link from {names[tail]!r} to {names[head]!r}")
        return self.canonical(np.array([tour]))[0]

    def as_permutations(self) -> TravellingSalesman:
        return _ConstrainedPermutations(self)


class _ConstrainedPermutations(ConstrainedTours, Permutations):
    def __init__(self, problem: ConstrainedTours) -> None:
        Permutations.__init__(self, problem)


def _gathered(tours: Array, chains: Sequence[Sequence[int]], directed: bool) -> Array:
    """Move the cities of each chain to where its first one is. A chain that a tour has stays as it is."""
    size = tours.shape[1]
    firsts, seconds, ranks = np.arange(size), np.arange(size), np.zeros(size, int)
    for chain in chains:
        cities = chain[:size]  # a ring through all cities repeats its first
        firsts[cities], seconds[cities], ranks[cities] = chain[0], chain[1], range(len(cities))
    positions = tours.argsort(axis=1)
    anchors = positions[:, firsts]
    is_backward = ((positions[:, seconds] - anchors) % size > size // 2) & (not directed)
    return (2 * size * anchors + np.where(is_backward, -ranks, ranks)).argsort(axis=1).astype(tours.dtype)
