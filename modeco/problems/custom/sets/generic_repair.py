"""Repair that knows nothing of a problem but whether a set is feasible, and perhaps by how much it is not.

It follows the thesis's Algorithm 3.8: the mutant's elements first, then others, greedily or at random.
Elements are numbers from 0. A "change" is a set of elements that are each added or dropped.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

from modeco.core.arrays import Floats
from modeco.core.portable_math import power

Chosen = set[int]

# The search for a first feasible set
EXHAUSTIVE_SIZE = 16  # the most elements of which every set is tried
_SEARCH_CALLS = 100_000  # of the rules, in each of its two random stages
_SEARCH_CALLS_PER_ELEMENT = 1000

# Descent on the violation
_DESCENT_CALLS_PER_ELEMENT = 10  # in one repair
_DROP_PROBABILITY = 0.5  # that a change drops a member, rather than flipping any element
_SWAP_PROBABILITY = 0.7  # that it then adds another element too
_PATIENCE_FOR_EQUAL = 0.25  # misses for each element, after which a change that is no better is taken
_PATIENCE_FOR_WORSE = 4

# Repair
_ANCHOR_PROBABILITY = 0.1  # that the anchor stands in for an empty mutant
_LATE_STOP_PROBABILITY = 0.5  # that growing tries all of the mutant's elements before it may stop
_PERTURBATION_PROBABILITY = 0.3
_MEMBER_PROBABILITY = 0.5  # that a perturbation takes a member, rather than any element
_ALONE_PROBABILITY = 0.5  # that it tries this element alone first
_MAX_PARTNERS = 40  # that it tries with the element
_FULL_PROBABILITY = 1 / 3  # that all helpful elements are added, rather than a few
_MAX_MISSES = 20  # elements in a row that do not fit, before a set counts as full


class Rules(NamedTuple):
    """What a problem can tell about a set."""

    size: int
    """The number of elements to choose from."""
    is_solution: Callable[[Chosen], bool]
    may_grow: Callable[[Chosen], bool]
    """Whether a set may still become feasible by adding elements."""
    violation: Callable[[Chosen], float] | None = None
    """How far a set is from being feasible, where the problem can tell."""


class _Grown(NamedTuple):
    chosen: Chosen
    tried: int
    """How many elements were tried until the set was feasible."""


def find_feasible(rules: Rules) -> Chosen | None:
    """Return any solution that can be found: by descent, by growing sets, or by trying them all."""
    generator = Random(0)
    calls = min(_SEARCH_CALLS, _SEARCH_CALLS_PER_ELEMENT * rules.size)
    found = _descend(rules, set(), generator, calls)
    if found is not None:
        return found

    order = list(range(rules.size))
    for _ in range(calls // rules.size):
        grown = _grow(rules, order)
        if grown is not None:
            return grown.chosen
        generator.shuffle(order)

    if rules.size > EXHAUSTIVE_SIZE:
        return None
    for count in range(rules.size + 1):
        for chosen in map(set, combinations(range(rules.size), count)):
            if rules.is_solution(chosen):
                return chosen
    return None


class GenericRepair:
    def __init__(self, rules: Rules, anchor: Chosen, costs: Floats) -> None:
        """`anchor` is any solution. `costs` has a guess at what each element adds, by objective."""
        self.rules = rules
        self._anchor = anchor
        self._costs = costs
        self._cheapest_first = costs.argsort(kind="stable").tolist()

    def with_costs(self, costs: Floats) -> "GenericRepair":
        return GenericRepair(self.rules, self._anchor, costs)

    def repair(self, wanted: Chosen, objective: int, at_random: bool, generator: Random) -> Chosen:
        """Return a solution with many of the wanted elements, taken at random or the cheapest first."""
        if not wanted and generator.random() < _ANCHOR_PROBABILITY:
            wanted = self._anchor
        own = [element for element in self._cheapest_first[objective] if element in wanted]
        others = [element for element in self._cheapest_first[objective] if element not in wanted]
        if at_random:
            generator.shuffle(own)
            generator.shuffle(others)
        chosen = self._build_feasible(own, others, generator)
        if generator.random() < _PERTURBATION_PROBABILITY:
            self._perturb(chosen, generator)

        helpful = [element for element in others if element not in chosen]
        if not at_random:
            helpful = [element for element in helpful if self._costs[objective, element] < 0]
        self._add(chosen, helpful, max_added=self._draw_max_added(generator), max_misses=_MAX_MISSES)
        return chosen

    def _build_feasible(self, own: list[int], others: list[int], generator: Random) -> Chosen:
        """Return a solution by the first of several means that finds one. The last always does."""
        # Always stopping at the first feasible set would miss those beyond a gap, as in "none or four".
        if generator.random() < _LATE_STOP_PROBABILITY:
            grown = _grow(self.rules, own + others, least_tried=max(1, len(own)))
            if grown is not None:
                return grown.chosen
        if self.rules.is_solution(set(own)):
            return set(own)
        grown = _grow(self.rules, own + others)
        if grown is not None:
            self._add(grown.chosen, own[grown.tried :], max_added=len(own), max_misses=len(own))
            return grown.chosen
        found = _descend(self.rules, set(own), generator, _DESCENT_CALLS_PER_ELEMENT * self.rules.size)
        if found is not None:
            return found
        shortfall = max(0, len(self._anchor) - len(own))
        return self._relink(own + others[:shortfall], generator)

    def _perturb(self, chosen: Chosen, generator: Random) -> None:
        """Add or drop a random element, with a second if need be. Else a converged population is stuck."""
        if chosen and generator.random() < _MEMBER_PROBABILITY:
            element = generator.choice(sorted(chosen))
        else:
            element = generator.randrange(self.rules.size)
        partners = generator.sample(range(self.rules.size), min(self.rules.size, _MAX_PARTNERS))
        changes = [{element, partner} for partner in partners]
        if generator.random() < _ALONE_PROBABILITY:
            changes.insert(0, {element})
        self._make_first_feasible_change(chosen, changes)

    def _draw_max_added(self, generator: Random) -> int:
        """Draw how many helpful elements may be added, which is mostly few.

        Where any number of elements is feasible, always adding them all would give only the front's ends.
        """
        if generator.random() < _FULL_PROBABILITY:
            return self.rules.size
        draw = generator.random()
        return int(power(self.rules.size + 1.0, draw * draw) - 0.5)

    def _add(self, chosen: Chosen, elements: Sequence[int], *, max_added: int, max_misses: int) -> None:
        """Add in turn the elements that keep the set feasible, until `max_misses` in a row do not."""
        added = 0
        misses = 0
        for element in elements:
            if added == max_added or misses == max_misses:
                break
            if self.rules.is_solution(chosen | {element}):
                chosen.add(element)
                added += 1
                misses = 0
            else:
                misses += 1

    def _relink(self, wanted: Sequence[int], generator: Random) -> Chosen:
        """Move from the anchor towards the wanted elements, by swapping in or adding one at a time."""
        chosen = set(self._anchor)
        kept = set(wanted)
        for element in wanted:
            if element not in chosen:
                spare = sorted(chosen - kept)
                generator.shuffle(spare)
                swaps = [{element, other} for other in spare]
                self._make_first_feasible_change(chosen, [*swaps, {element}])
        return chosen

    def _make_first_feasible_change(self, chosen: Chosen, changes: Sequence[Chosen]) -> None:
        for change in changes:
            if self.rules.is_solution(chosen ^ change):
                chosen.symmetric_difference_update(change)
                return


def _grow(rules: Rules, order: Sequence[int], least_tried: int = 0) -> _Grown | None:
    """Add the elements that fit in turn. Stop at the first feasible set once `least_tried` were tried."""
    chosen: Chosen = set()
    if least_tried == 0 and rules.is_solution(chosen):
        return _Grown(chosen, tried=0)
    for tried, element in enumerate(order, start=1):
        if rules.may_grow(chosen | {element}):
            chosen.add(element)
        elif tried != least_tried:  # The set is unchanged, and has been checked if it had to be.
            continue
        if tried >= least_tried and rules.is_solution(chosen):
            return _Grown(chosen, tried)
    return None


def _descend(rules: Rules, start: Chosen, generator: Random, calls: int) -> Chosen | None:
    """Make random changes that lower the violation, until none is left. When stuck, take any change."""
    if rules.violation is None:
        return None
    chosen = start
    violation = rules.violation(start)
    misses = 0
    for _ in range(calls):
        if not violation:
            break
        element = generator.randrange(rules.size)
        if chosen and generator.random() < _DROP_PROBABILITY:
            neighbour = chosen - {generator.choice(sorted(chosen))}
            if generator.random() < _SWAP_PROBABILITY and element not in chosen:
                neighbour.add(element)
        else:
            neighbour = chosen ^ {element}
        new_violation = rules.violation(neighbour)
        misses += 1
        patience = _PATIENCE_FOR_WORSE if new_violation > violation else _PATIENCE_FOR_EQUAL
        if new_violation < violation or misses > patience * rules.size:
            chosen = neighbour
            violation = new_violation
            misses = 0
    return None if violation else chosen
