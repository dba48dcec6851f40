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
from modeco.core.rounding import round_sums
from modeco.problems.labels import ordered
from modeco.problems.tsp import OPEN_KIND
from modeco.problems.tsp.exact import ExactTours
from modeco.problems.tsp.forbidden import TOLERANCE, FeasibleCosts, cost_range
from modeco.problems.tsp.problem import Permutations, TravellingSalesman
from modeco.problems.tsp.requirements import Requirements, chains_of, tails_and_heads
from modeco.problems.tsp.search.parameters import DEFAULT_PARAMETERS, TourSearchParameters
from modeco.problems.tsp.tours import tour_costs


class ConstrainedTours(TravellingSalesman):
    """A TSP with requirements that do not conflict. Raise OverflowError if a bonus would lose digits.

    `costs` are those that the search sees. Over a tour with all required links they add up to its true costs.
    """

    def __init__(
        self,
        costs: Floats,
        requirements: Requirements,
        *,
        objective_names: Sequence[str],
        first_label: int,
        search_parameters: TourSearchParameters = DEFAULT_PARAMETERS,
    ) -> None:
        self._requirements = requirements
        self._links = requirements.tour_links(len(costs))
        if requirements.is_open:
            self.kind = OPEN_KIND.name
            costs = np.pad(costs, [(0, 1), (0, 1), (0, 0)])
        # These come first, as the base class replaces infinite costs.
        upper_bound, span = cost_range(costs)
        dearest = costs.max(axis=(0, 1), where=costs < np.inf, initial=0)
        super().__init__(
            costs,
            name="",
            objective_names=objective_names,
            first_label=first_label,
            search_parameters=search_parameters,
        )
        self._true_costs = self.costs
        self._chains = chains_of(self._links, self.directed)
        self._bonus = self._divisible(4 * span)  # twice the penalty for a forbidden link
        self._costs_with_links = FeasibleCosts(upper_bound + TOLERANCE * self._bonus, span)
        if requirements.is_open:
            self.costs = self._shifted_costs(surcharge=self._divisible(dearest))
        elif self._links:
            self.costs = self._shifted_costs(surcharge=np.zeros_like(dearest))

    @property
    def input_size(self) -> int:
        return self.size - 1 if self._requirements.is_open else self.size

    def exact_method(self) -> ExactMethod:
        is_required = np.zeros_like(self._is_forbidden)
        for tail, head in self._links:
            is_required[tail, head] = True
        if not self.directed:
            is_required |= is_required.T
        return ExactTours(
            self._true_costs,
            decimals=self._decimals,
            directed=self.directed,
            is_forbidden=self._is_forbidden,
            is_required=is_required,
        )

    def _divisible(self, amounts: Floats) -> Floats:
        """Round up to numbers that can be shared among a tour's links with no error and no more decimals."""
        _, exponents = np.frexp(amounts / self.size)
        shares = np.ldexp(1.0, exponents)
        return self.size * (shares if self._decimals is None else np.ceil(shares))

    def _shifted_costs(self, surcharge: Floats) -> Floats:
        """Return the costs with the bonus, and a surcharge on the dummy's other links.

        Without that, the dummy would be every city's nearest neighbour, and mislead greedy repair and the
        lists of candidates. What these add to a tour is taken off all links alike, which keeps their order.
        """
        if (len(self._links) * self._bonus + 2 * surcharge).max() > limits.MAX_TOTAL_COST / 2:
            raise OverflowError
        tails, heads = tails_and_heads(self._links)
        costs = self._true_costs.copy()
        costs[-1] += surcharge
        costs[:, -1] += surcharge
        costs[tails, heads] = self._true_costs[tails, heads] - self._bonus
        if not self.directed:
            costs[heads, tails] = costs[tails, heads]
        free_ends = (self._requirements.start, self._requirements.end).count(None)
        costs -= free_ends * (surcharge / self.size) - len(self._links) * (self._bonus / self.size)
        return costs

    def _lack_links(self, tours: Array) -> Flags:
        """Tell which tours lack a required link: they pay at least the bonus over their true costs."""
        if not self._links:
            return np.zeros(len(tours), np.bool_)
        extra_costs = tour_costs(tours, self.costs) - tour_costs(tours, self._true_costs)
        return extra_costs[:, 0] > self._bonus[0] / 2

    def penalised_values(self, solutions: Array) -> Floats:
        """Sum the true costs. The shifted ones would give the same sums, but for rounding errors."""
        values = tour_costs(solutions, self._true_costs)
        lacks_link = self._lack_links(solutions)
        if lacks_link.any():
            values[lacks_link] = tour_costs(solutions[lacks_link], self.costs)
        return round_sums(values, self._decimals)

    def evaluate(self, solutions: Array) -> Floats:
        values = self.penalised_values(solutions)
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
        lacks_link = self._lack_links(tours)
        if not lacks_link.any():
            return tours
        mended = tours.copy()
        mended[lacks_link] = super().canonical(_with_chains(tours[lacks_link], self._chains, self.directed))
        return mended

    def labelled(self, solutions: Array) -> Array:
        """Return the places in the order of travel, without the dummy."""
        if self._requirements.is_open:
            dummy = self.input_size
            routes = _starting_at(solutions, dummy)[:, 1:]
            if not self.directed:
                is_backward = self._are_backward(routes)
                routes[is_backward] = routes[is_backward, ::-1]
        else:
            routes = _starting_at(solutions, self._requirements.start or 0)
        return super().labelled(routes)

    def _are_backward(self, paths: Array) -> Flags:
        """Tell which undirected paths need reversing. With no fixed end, the lower end comes first."""
        if self._requirements.start is not None:
            return paths[:, -1] == self._requirements.start
        if self._requirements.end is not None:
            return paths[:, 0] == self._requirements.end
        return paths[:, 0] > paths[:, -1]

    def encoded(self, solution: Any) -> Array:
        names = self._labels
        dummy = self.input_size
        tour = ordered(solution, names)
        if self._requirements.is_open:
            tour = [*tour, dummy]
        used = set(zip(tour, [*tour[1:], tour[0]], strict=True))
        for tail, head in self._links:
            if (tail, head) in used or (not self.directed and (head, tail) in used):
                continue
            if tail == dummy:
                raise ValueError(f"it does not start at {names[head]!r}")
            if head == dummy:
                raise ValueError(f"it does not end at {names[tail]!r}")
            raise ValueError(f"it lacks the required link from {names[tail]!r} to {names[head]!r}")
        return self.canonical(np.array([tour]))[0]

    def as_permutations(self) -> TravellingSalesman:
        return _ConstrainedPermutations(self)


class _ConstrainedPermutations(ConstrainedTours, Permutations):
    def __init__(self, problem: ConstrainedTours) -> None:
        Permutations.__init__(self, problem)


def _starting_at(tours: Array, city: int) -> Array:
    """Return the tours, rotated so that this city comes first."""
    size = tours.shape[1]
    starts = (tours == city).argmax(axis=1)
    positions = (starts[:, np.newaxis] + np.arange(size)) % size
    return np.take_along_axis(tours, positions, axis=1)


def _with_chains(tours: Array, chains: Sequence[Sequence[int]], directed: bool) -> Array:
    """Move the cities of each chain to where its first one is. A chain that a tour has stays as it is."""
    size = tours.shape[1]
    # For each city: the first two cities of its chain, and its rank there. Any other city is its own chain.
    firsts = np.arange(size)
    seconds = np.arange(size)
    ranks = np.zeros(size, int)
    for chain in chains:
        cities = chain[:size]  # a ring through all cities repeats its first
        firsts[cities] = chain[0]
        seconds[cities] = chain[1]
        ranks[cities] = range(len(cities))
    positions = tours.argsort(axis=1)
    anchors = positions[:, firsts]
    offsets = ranks
    if not directed:
        is_backward = (positions[:, seconds] - anchors) % size > size // 2
        offsets = np.where(is_backward, -ranks, ranks)
    sort_keys = 2 * size * anchors + offsets
    return sort_keys.argsort(axis=1).astype(tours.dtype)
