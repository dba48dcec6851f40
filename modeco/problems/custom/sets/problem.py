"""A user-defined problem over sets."""

import logging
import math
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, compress
from numbers import Integral
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.coroutines import answer_all
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Alternatives, Sets
from modeco.core.streams import generators
from modeco.core.user_code import FAULTS, describe_error, short_repr
from modeco.errors import InputError
from modeco.problems.custom.base import LARGEST_SPACE, CustomProblem, Function
from modeco.problems.custom.near_misses import total_violation
from modeco.problems.custom.rule_calls import Failure
from modeco.problems.custom.sets.generic_repair import (
    EXHAUSTIVE_SIZE,
    Chosen,
    GenericRepair,
    Rules,
    find_feasible,
)
from modeco.problems.custom.sets.moves import SetMoves
from modeco.problems.custom.sets.probing import probe_element_costs
from modeco.problems.custom.sorting import sorted_or_none, stable_text
from modeco.problems.custom.validation import checked_distinct, checked_objectives
from modeco.problems.labels import check_elements, numbered

Test = Callable[[frozenset[Any]], bool]

_PER_WRONG_SIZE = 1e30  # the violation for each element too many or too few
_NOT_FEASIBLE = _PER_WRONG_SIZE / 2  # the violation of a set for which `feasible` returns False
_MAX_COUNTED_SIZES = 64  # With more sizes to choose from, there are too many sets to count.


class SetProblem(CustomProblem):
    """Choose a subset of some elements.

    Parameters
    ----------
    elements : iterable
        What to choose from: names, numbers, tuples or anything else that is hashable.
    feasible : callable, optional
        Gets a frozenset and tells whether it is allowed. `constraints` guides the search better.
    objectives : callable, optional
        Gets the chosen elements as a frozenset. It returns a number for each of the `names`, in
        their order or as a dictionary. It is called only on feasible solutions, and never twice on one.
        Leave it out only for `Optimiser`.
    names : sequence of str
        The names of the objectives.
    maximise : sequence of str, optional
        The names of the objectives that are maximised. The others are minimised.
    constraints : callable, optional
        Gets a solution as `objectives` does, and returns one violation or several. 0 or less is satisfied.
        The size of a violation guides the search towards feasibility. It is called several times as often
        as `objectives`, so it should be cheap.
    batch : bool, default False
        Whether `objectives` and `constraints` take many solutions at once, as the rows of an array, and
        return a row for each. A function compiled by Numba gets one such row, and needs no flag.
        A row holds True or False for each of the `elements`, in their order.
    noisy : bool, default False
        Whether the values of one solution vary. It may then be evaluated again, and its values are the mean.
    name : str, optional
        The name in messages, pictures and run folders.
    size : int or (int, int), optional
        How many elements are chosen: exactly so many, or the least and the most. The other functions never
        get a set of another size.
    fits : callable, optional
        Tells whether a set breaks no rule so far, and lacks only further elements. It helps where few sets
        are `feasible`.
    example : iterable, optional
        A feasible set, for where the search cannot find one.

    Examples
    --------
    >>> price = {"north": 3, "south": 5, "east": 4, "west": 1}
    >>> problem = modeco.SetProblem(
    ...     price,
    ...     objectives=lambda chosen: (sum(price[site] for site in chosen), len(chosen)),
    ...     size=(1, 3),
    ...     names=["cost", "sites"],
    ...     maximise=["sites"],
    ... )
    """

    kind = "own"
    features = Feature.SETS | Feature.BITS | Feature.BLACK_BOX | Feature.MOVES

    def __init__(
        self,
        elements: Iterable[Hashable],
        feasible: Test | None = None,
        objectives: Function | None = None,
        *,
        names: Sequence[str],
        maximise: Sequence[str] = (),
        constraints: Function | None = None,
        size: int | tuple[int, int] | None = None,
        fits: Test | None = None,
        example: Iterable[Hashable] | None = None,
        batch: bool = False,
        noisy: bool = False,
        name: str = "problem",
    ) -> None:
        names, maximised = checked_objectives(names, maximise)
        given = checked_distinct(elements, "element")
        # Sorted, since the given order may come from a set and differ between processes.
        self._elements = sorted_or_none(given) or given
        super().__init__(name, names, len(given), maximised)
        self._set_functions(objectives, constraints, batch=batch, noisy=noisy)
        self._tests = {"feasible": feasible, "fits": fits}
        for role, function in self._tests.items():
            if function is not None and not callable(function):
                raise InputError(
                    f"{name}: {role} must be a function of the chosen set, not {short_repr(function)}"
                )
        numbers = {element: number for number, element in enumerate(self._elements)}
        self._given_order = np.array([numbers[element] for element in given])
        self._least, self._most = _checked_sizes(size, self.size, name)
        self.is_constrained |= feasible is not None or size is not None
        self.neighbourhood = SetMoves(
            self.size, (self._least, self._most), has_numeric_constraints=constraints is not None
        )
        try:
            self._example = None if example is None else {numbers[element] for element in example}
        except KeyError as error:
            raise InputError(f"{name}: the example has {error}, which is not an element") from None
        self._anchor: Chosen | None = None
        """A feasible set, on which generic repair falls back."""
        self._costs: Floats | None = None

    def prepare(self) -> None:
        """Find a first feasible set, or raise InputError."""
        if self._anchor is not None:
            return
        if self._example is not None:
            if not self._is_solution(self._example):
                raise InputError(self._with_causes("the example is not feasible"))
            self._anchor = self._example
            return
        self._anchor = find_feasible(self._rules)
        if self._anchor is not None:
            return
        if self.size <= EXHAUSTIVE_SIZE and not self._rule_calls.unreported:
            raise InputError(self._with_causes("it has no feasible solution: every set was tried"))
        advice = "if there is one, give it as `example`, or give `fits`"
        raise InputError(self._with_causes(f"no feasible set was found; {advice}"))

    def _with_causes(self, fault: str) -> str:
        """Return a message that adds which rules were broken, and which calls failed."""
        parts = [fault]
        broken_rules = self._near_misses.description(self._shown)
        if broken_rules:
            parts.append(broken_rules)
        failures = list(self._rule_calls.unreported.values())
        if failures:
            first = failures[0].removeprefix(f"{self.name}: ")
            parts.append(f"checking failed for {len(failures):,} of the sets, first when {first}")
        elif not broken_rules and self._tests["feasible"] is not None:
            parts.append("`feasible` returned False")
        return f"{self.name}: {'; '.join(parts)}"

    def probe_costs(self) -> Generator[Array, Floats, Floats]:
        costs = yield from probe_element_costs(self._blind_repair, self._probe_values)
        if costs is not None:
            return costs
        if self._tests["fits"] is None and self._constraints is None and self.space_size() > 1:
            message = "%s: no small change keeps a set feasible, so few may be found; give `fits`."
            logging.getLogger("modeco").warning(message, self.name)
        return np.zeros((len(self.signs), self.size))

    def _probe_values(self, sets: Sequence[Chosen]) -> Generator[Array, Floats, Floats]:
        values = yield self._rows(sets)
        return np.where(are_feasible(values)[:, np.newaxis], values, np.nan)

    def use_costs(self, costs: Floats) -> None:
        self._costs = costs
        vars(self).pop("_greedy_repair", None)  # which was cached with other costs

    def canonical(self, rows: Array) -> Array:
        """Return rows of bits. A set that breaks only `constraints` is kept: its violation guides search."""
        bits = (self.checked_rows(rows, "biu") != 0).astype(np.uint8)
        is_allowed = self._size_errors(bits) == 0
        if self._tests["feasible"] is not None and is_allowed.all():
            suspects = np.flatnonzero(self.violations(bits))
            is_allowed[suspects] = self._are_feasible_sets(bits[suspects])
        if not is_allowed.all():
            raise InputError(
                f"{self.name}: {self._shown(bits[~is_allowed][0])} is not feasible; "
                "an operator of your own made it, or feasible has changed its answer"
            )
        return bits

    def elements(self, solutions: Array) -> Sets:
        return Sets.from_bits(solutions)

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        check_elements(sets, self.size)
        needs_no_costs = at_random.all() and self._costs is None
        repairer = self._blind_repair if needs_no_costs else self._greedy_repair
        wanted = (set(elements[:size].tolist()) for elements, size in zip(*sets, strict=True))
        repaired = map(repairer.repair, wanted, objectives, at_random, generators(streams))
        return self._rows(list(repaired))

    def constraint_values(self, solutions: Array) -> list[Sequence[float]]:
        """Check the size, `feasible` and `constraints` in turn. Failing either of the first two ends it."""
        size_errors = self._size_errors(solutions)
        found: list[Sequence[float]] = [(error,) for error in (size_errors * _PER_WRONG_SIZE).tolist()]
        passed = np.flatnonzero(size_errors == 0).tolist()
        if self._tests["feasible"] is not None:
            are_allowed = self._are_feasible_sets(solutions[passed])
            for row, is_allowed in zip(passed, are_allowed, strict=True):
                if not is_allowed:
                    found[row] = (_NOT_FEASIBLE,)
            passed = list(compress(passed, are_allowed))
        if self._constraints is not None and passed:
            for row, values in zip(passed, super().constraint_values(solutions[passed]), strict=True):
                found[row] = values
        return found

    def labelled(self, solutions: Array) -> Array:
        members = (tuple(compress(self._elements, row.tobytes())) for row in solutions)
        return np.fromiter(members, object, len(solutions))

    def alternatives(self) -> Alternatives:
        return Alternatives(self._elements)

    def encoded(self, solution: Any) -> Array:
        chosen = set(numbered(solution, self._elements))
        if not self._has_size(chosen) or not self._holds("feasible", chosen):
            raise ValueError("it is not feasible")
        return self._rows([chosen])[0]

    def arguments(self, solutions: Array) -> list[Any]:
        return [frozenset(compress(self._elements, row.tobytes())) for row in solutions]

    def space_size(self) -> float:
        sizes = range(self._least, self._most + 1)
        if len(sizes) > _MAX_COUNTED_SIZES:
            return math.inf
        return min(sum(math.comb(self.size, size) for size in sizes), LARGEST_SPACE)

    def all_solutions(self) -> Iterator[Array]:
        for size in range(self._least, self._most + 1):
            for chosen in combinations(range(self.size), size):
                yield self._rows([chosen])[0]

    def _as_array(self, solutions: Array) -> Array:
        return np.ascontiguousarray(solutions[:, self._given_order] != 0)

    def _variables_text(self) -> str:
        return stable_text(self._elements)

    def _rows(self, sets: Sequence[Iterable[int]]) -> Array:
        bits = np.zeros((len(sets), self.size), np.uint8)
        for row, chosen in zip(bits, sets, strict=True):
            row[list(chosen)] = 1
        return bits

    def _size_errors(self, bits: Array) -> Integers:
        """Return how many elements each set has too many or too few."""
        counts = bits.sum(axis=1, dtype=np.int64)
        return np.maximum(np.maximum(self._least - counts, counts - self._most), 0)

    # Generic repair works on one Python set of the elements' numbers at a time.

    @cached_property
    def _rules(self) -> Rules:
        violation = None if self._constraints is None else self._violation
        return Rules(
            size=self.size, is_solution=self._is_solution, may_grow=self._may_grow, violation=violation
        )

    @cached_property
    def _blind_repair(self) -> GenericRepair:
        """The repair that knows no costs."""
        self.prepare()
        assert self._anchor is not None
        return GenericRepair(self._rules, self._anchor, np.zeros((len(self.signs), self.size)))

    @cached_property
    def _greedy_repair(self) -> GenericRepair:
        """The repair with costs. A run provides them; outside one, as in a DEAP loop, it probes here."""
        costs = answer_all(self.probe_costs(), self.evaluate) if self._costs is None else self._costs
        return self._blind_repair.with_costs(costs)

    def _members(self, chosen: Chosen) -> frozenset[Any]:
        return frozenset(map(self._elements.__getitem__, sorted(chosen)))

    def _has_size(self, chosen: Chosen) -> bool:
        return self._least <= len(chosen) <= self._most

    def _violation(self, chosen: Chosen) -> float:
        return total_violation(self.constraint_values(self._rows([chosen]))[0])

    def _is_solution(self, chosen: Chosen) -> bool:
        if not self._has_size(chosen):
            return False
        if self._constraints is not None:
            return not self._violation(chosen)
        return self._holds("feasible", chosen)

    def _may_grow(self, chosen: Chosen) -> bool:
        return len(chosen) <= self._most and self._holds("fits", chosen)

    def _holds(self, role: str, chosen: Chosen) -> bool:
        """Tell whether `feasible` or `fits` says yes. It does if there is none, and not if it fails."""
        if self._tests[role] is None:
            return True
        if not self._rule_calls.is_direct:
            return bool(self._rule_calls.call(role, self._rows([chosen]))[0])
        answer = self._call_test(role, self._members(chosen))
        if isinstance(answer, Failure):
            self._rule_calls.report(role, self._rows([chosen])[0], answer)
            return False
        return answer

    def _are_feasible_sets(self, solutions: Array) -> list[bool]:
        return list(map(bool, self._rule_calls.call("feasible", solutions)))

    def _call_rule(self, role: str, solutions: Array) -> Iterator[Any]:
        if role not in self._tests:
            return super()._call_rule(role, solutions)
        return (self._call_test(role, chosen) for chosen in self.arguments(solutions))

    def _call_test(self, role: str, chosen: frozenset[Any]) -> bool | Failure:
        test = self._tests[role]
        try:
            answer = test is None or test(chosen)
        except FAULTS as error:
            return Failure(f"raised {describe_error(error)}", error)
        if not isinstance(answer, bool | np.bool_ | frozenset):  # as from `chosen and ...`
            advice = "" if self.has_objectives else "; give the objectives by keyword"
            raise InputError(
                f"{self.name}: {role} returned {short_repr(answer)}, not True or False, for "
                f"{short_repr(chosen)}{advice}"
            )
        return bool(answer)


def _checked_sizes(size: Any, count: int, name: str) -> tuple[int, int]:
    """Return the least and the most of `count` elements. A most beyond their number is no mistake."""
    if size is None:
        return 0, count
    pair: Any = (size, size) if isinstance(size, Integral) else size
    is_pair = isinstance(pair, tuple | list) and len(pair) == 2
    if not is_pair or not all(isinstance(end, Integral) and not isinstance(end, bool) for end in pair):
        raise InputError(
            f"{name}: size must be a whole number or a pair (least, most), not {short_repr(size)}"
        )
    least = int(pair[0])
    most = min(int(pair[1]), count)
    if not 0 <= least <= most:
        raise InputError(f"{name}: no set of its {count} elements has the size {size}")
    return least, most
