"""Repair that knows nothing of a problem but whether a set is feasible, and perhaps by how much it is not.

It follows the thesis's Algorithm 3.8: the mutant's elements first, then others, greedily or at random.
Elements are numbers from 0.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

from modeco.core.arrays import Floats
from modeco.core.portable_math import power

Chosen = set[int]

EXHAUSTIVE_SIZE = 16  # the most elements of which every set is tried
_SEARCH_QUESTIONS = 100_000
_MOST_MISSES = 20  # elements in a row that do not fit, before a set counts as full
_DESCENT_CALLS = 10  # for each element, in one repair
_ANCHOR_ODDS, _LEAP_ODDS = 0.1, 0.3


class Rules(NamedTuple):
    size: int
    is_solution: Callable[[Chosen], bool]
    may_grow: Callable[[Chosen], bool]
    violation: Callable[[Chosen], float] | None = None
    """How far a set is from being feasible, where the problem can tell."""

    def descended(self, start: Chosen, generator: Random, calls: int) -> Chosen | None:
        """Make random changes that lower the violation, until none is left. When stuck, take any change."""
        if self.violation is None:
            return None
        chosen, violation, misses = start, self.violation(start), 0
        for _ in range(calls):
            if not violation:
                break
            change = {generator.randrange(self.size)}
            if chosen and generator.random() < 0.5:  # a drop or a swap
                change = {
                    generator.choice(sorted(chosen)),
                    *(change - chosen if generator.random() < 0.7 else ()),
                }
            new, misses = self.violation(chosen ^ change), misses + 1
            if new < violation or misses > (4 if new > violation else 0.25) * self.size:
                chosen, violation, misses = chosen ^ change, new, 0
        return None if violation else chosen

    def grown(self, order: Sequence[int], least: int = 0) -> tuple[Chosen, int] | None:
        """Add `least` elements in turn, and more until the set is feasible. Also say how many it took."""
        chosen: Chosen = set()
        if not least and self.is_solution(chosen):
            return chosen, 0
        for count, element in enumerate(order, start=1):
            if self.may_grow(chosen | {element}):
                chosen.add(element)
            elif count != least:
                continue
            if count >= least and self.is_solution(chosen):
                return chosen, count
        return None


def first_feasible(rules: Rules) -> Chosen | None:
    """Return any solution that can be found."""
    generator, order = Random(0), list(range(rules.size))
    if (found := rules.descended(set(), generator, min(_SEARCH_QUESTIONS, 1000 * rules.size))) is not None:
        return found
    for _ in range(min(1000, _SEARCH_QUESTIONS // rules.size)):
        if grown := rules.grown(order):
            return grown[0]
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
        """`costs` has a guess at what each element adds, by objective. `anchor` is a solution."""
        self.rules, self._anchor, self._costs = rules, anchor, costs
        self._orders = costs.argsort(kind="stable").tolist()

    def with_costs(self, costs: Floats) -> "GenericRepair":
        return GenericRepair(self.rules, self._anchor, costs)

    def repaired(self, wanted: Chosen, objective: int, at_random: bool, generator: Random) -> Chosen:
        wanted = self._anchor if not wanted and generator.random() < _ANCHOR_ODDS else wanted
        own = [element for element in self._orders[objective] if element in wanted]
        others = [element for element in self._orders[objective] if element not in wanted]
        if at_random:
            generator.shuffle(own)
            generator.shuffle(others)
        chosen = self._feasible(own, others, generator)
        if generator.random() < _LEAP_ODDS:
            self._leap(chosen, generator)
        # Where any number of elements is feasible, adding all that help would give only the front's ends.
        most = self.rules.size
        if generator.random() >= 1 / 3:
            draw = generator.random()
            most = int(power(most + 1.0, draw * draw) - 0.5)
        helpful = [
            each for each in others if each not in chosen and (at_random or self._costs[objective, each] < 0)
        ]
        self._add(chosen, helpful, most, _MOST_MISSES)
        return chosen

    def _feasible(self, own: list[int], others: list[int], generator: Random) -> Chosen:
        """Always stopping at the first feasible set would miss those beyond a gap, as in "none or four"."""
        if generator.random() < 0.5 and (grown := self.rules.grown(own + others, max(1, len(own)))):
            return grown[0]
        if self.rules.is_solution(set(own)):
            return set(own)
        if grown := self.rules.grown(own + others):
            self._add(grown[0], own[grown[1] :], len(own), misses=len(own))
            return grown[0]
        if (found := self.rules.descended(set(own), generator, _DESCENT_CALLS * self.rules.size)) is not None:
            return found
        return self._relinked(own + others[: max(0, len(self._anchor) - len(own))], generator)

    def _leap(self, chosen: Chosen, generator: Random) -> None:
        """Take a random element in or out, with a second if need be. Else a converged population is stuck."""
        if chosen and generator.random() < 0.5:
            element = generator.choice(sorted(chosen))
        else:
            element = generator.randrange(self.rules.size)
        partners = generator.sample(range(self.rules.size), min(self.rules.size, 2 * _MOST_MISSES))
        alone = [{element}] if generator.random() < 0.5 else []
        self._change(chosen, alone + [{element, partner} for partner in partners])

    def _change(self, chosen: Chosen, changes: Sequence[Chosen]) -> None:
        """Make the first of these changes that leaves a solution, if any does."""
        chosen ^= next((change for change in changes if self.rules.is_solution(chosen ^ change)), set())

    def _add(self, chosen: Chosen, candidates: Sequence[int], most: int, misses: int) -> None:
        missed = 0
        for element in candidates:
            if most == 0 or missed == misses:
                break
            if self.rules.is_solution(chosen | {element}):
                chosen.add(element)
                most, missed = most - 1, 0
            else:
                missed += 1

    def _relinked(self, wanted: Sequence[int], generator: Random) -> Chosen:
        """Move from the anchor towards the wanted elements, by adding or swapping one at a time."""
        chosen, keep = set(self._anchor), set(wanted)
        for element in wanted:
            if element not in chosen:
                spare = sorted(chosen - keep)
                generator.shuffle(spare)
                self._change(chosen, [{element, other} for other in spare] + [{element}])
        return chosen
