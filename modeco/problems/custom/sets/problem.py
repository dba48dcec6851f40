"""A user-defined problem over sets."""

import logging
import math
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, compress
from numbers import Integral
from typing import Any

import numpy as np

from modeco.core import user_code
from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.coroutines import run_to_end
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Alternatives, Sets
from modeco.core.streams import generators
from modeco.errors import InputError
from modeco.problems import common
from modeco.problems.custom.base import CustomProblem, Function
from modeco.problems.custom.near_misses import total_violation
from modeco.problems.custom.rule_calls import Failure
from modeco.problems.custom.sets.generic_repair import (
    EXHAUSTIVE_SIZE,
    Chosen,
    GenericRepair,
    Rules,
    first_feasible,
)
from modeco.problems.custom.sets.moves import SetMoves
from modeco.problems.custom.sets.probing import element_costs

Test = Callable[[frozenset[Any]], bool]

_PER_WRONG_SIZE = 1e30  # the violation for each element too many or too few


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

    kind, features = "own", Feature.SETS | Feature.BITS | Feature.BLACK_BOX | Feature.MOVES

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
        names, maximised = user_code.directions(names, maximise)
        given = user_code.distinct(elements, "element")
        # Sorted, since the given order may come from a set and differ between processes.
        self._elements = user_code.in_order(given) or given
        super().__init__(name, names, len(given), maximised)
        self._define(objectives, constraints, batch, noisy)
        self._tests = {"feasible": feasible, "fits": fits}
        for role, function in self._tests.items():
            if function is not None and not callable(function):
                raise InputError(
                    f"{name}: {role} must be a function of the chosen set, not {user_code.shown(function)}"
                )
        numbers = {element: number for number, element in enumerate(self._elements)}
        self._given_order = np.array([numbers[element] for element in given])
        self._sizes = _size_range(size, self.size, name)
        self.is_constrained |= feasible is not None or size is not None
        self.neighbourhood = SetMoves(self.size, *self._sizes, has_magnitudes=constraints is not None)
        try:
            self._example = None if example is None else {numbers[element] for element in example}
        except KeyError as error:
            raise InputError(f"{name}: the example has {error}, which is not an element") from None
        self._anchor: Chosen | None = None
        self._costs: Floats | None = None

    def prepare(self) -> None:
        if self._anchor is not None:
            return
        if self._example is not None and not self._is_solution(self._example):
            raise InputError(self._with_causes("the example is not feasible"))
        self._anchor = first_feasible(self._rules) if self._example is None else self._example
        if self._anchor is not None:
            return
        if self.size <= EXHAUSTIVE_SIZE and not self._rule_calls.unreported:
            raise InputError(self._with_causes("it has no feasible solution: every set was tried"))
        advice = "if there is one, give it as `example`, or give `fits`"
        raise InputError(self._with_causes(f"no feasible set was found; {advice}"))

    def _with_causes(self, fault: str) -> str:
        """Add which rules were broken, and which calls failed."""
        causes = [fault, self._near_misses.described(self._shown)]
        failures = list(self._rule_calls.unreported.values())
        if failures:
            first = failures[0].removeprefix(f"{self.name}: ")
            causes.append(f"checking failed for {len(failures):,} of the sets, first when {first}")
        elif not causes[-1] and self._tests["feasible"] is not None:
            causes.append("`feasible` returned False")
        return f"{self.name}: {'; '.join(filter(None, causes))}"

    def probe_costs(self) -> Generator[Array, Floats, Floats]:
        costs = yield from element_costs(self._blind_repair, self._probe_values)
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
        vars(self).pop("_greedy_repair", None)

    def canonical(self, rows: Array) -> Array:
        """A set that breaks only the `constraints` is kept, since its violation can guide the search."""
        bits = (self.checked_rows(rows, "biu") != 0).astype(np.uint8)
        is_allowed = self._size_errors(bits) == 0
        if self._tests["feasible"] is not None and is_allowed.all():
            suspects = np.flatnonzero(self.violations(bits))
            is_allowed[suspects] = self._are_feasible_sets(bits[suspects])
        for chosen in self.arguments(bits[~is_allowed][:1]):
            raise InputError(
                f"{self.name}: {user_code.shown(chosen)} is not feasible; "
                "an operator of your own made it, or feasible has changed its answer"
            )
        return bits

    def elements(self, solutions: Array) -> Sets:
        return common.members_of(solutions)

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, self.size)
        repair = self._blind_repair if at_random.all() and self._costs is None else self._greedy_repair
        wanted = (set(elements[:size].tolist()) for elements, size in zip(*sets, strict=True))
        return self._rows(list(map(repair.repaired, wanted, objectives, at_random, generators(streams))))

    def constraint_values(self, solutions: Array) -> list[Sequence[float]]:
        """A wrong size and a set that is not `feasible` are each one violation, with no further calls."""
        errors = self._size_errors(solutions)
        found: list[Sequence[float]] = [(error,) for error in (errors * _PER_WRONG_SIZE).tolist()]
        rows = np.flatnonzero(errors == 0).tolist()
        if self._tests["feasible"] is not None:
            for row, is_feasible in zip(rows, self._are_feasible_sets(solutions[rows]), strict=True):
                found[row] = (0.0 if is_feasible else _PER_WRONG_SIZE / 2,)
            rows = [row for row in rows if not found[row][0]]
        if self._constraints is not None and rows:
            for row, values in zip(rows, super().constraint_values(solutions[rows]), strict=True):
                found[row] = values
        return found

    def labelled(self, solutions: Array) -> Array:
        return np.fromiter(
            (tuple(compress(self._elements, row.tobytes())) for row in solutions), object, len(solutions)
        )

    def alternatives(self) -> Alternatives:
        return Alternatives(self._elements)

    def encoded(self, solution: Any) -> Array:
        chosen = set(common.numbered(solution, self._elements))
        if not self._has_size(chosen) or not self._holds("feasible", chosen):
            raise ValueError("it is not feasible")
        return self._rows([chosen])[0]

    def arguments(self, solutions: Array) -> list[Any]:
        return [frozenset(compress(self._elements, row.tobytes())) for row in solutions]

    def space_size(self) -> float:
        sizes = range(self._sizes[0], self._sizes[1] + 1)
        return math.inf if len(sizes) > 64 else min(sum(math.comb(self.size, size) for size in sizes), 2**64)

    def all_solutions(self) -> Iterator[Array]:
        for size in range(self._sizes[0], self._sizes[1] + 1):
            yield from (self._rows([chosen])[0] for chosen in combinations(range(self.size), size))

    def _as_array(self, solutions: Array) -> Array:
        return np.ascontiguousarray(solutions[:, self._given_order] != 0)

    def _variables_text(self) -> str:
        return user_code.stable_text(self._elements)

    def _rows(self, sets: Sequence[Iterable[int]]) -> Array:
        bits = np.zeros((len(sets), self.size), np.uint8)
        for row, chosen in zip(bits, sets, strict=True):
            row[list(chosen)] = 1
        return bits

    def _size_errors(self, bits: Array) -> Integers:
        counts = bits.sum(axis=1, dtype=np.int64)
        return np.maximum(np.maximum(self._sizes[0] - counts, counts - self._sizes[1]), 0)

    # Generic repair works on one Python set of the elements' numbers at a time.

    @cached_property
    def _rules(self) -> Rules:
        violation = None if self._constraints is None else self._violation
        return Rules(self.size, self._is_solution, self._may_grow, violation)

    @cached_property
    def _blind_repair(self) -> GenericRepair:
        self.prepare()
        assert self._anchor is not None
        return GenericRepair(self._rules, self._anchor, np.zeros((len(self.signs), self.size)))

    @cached_property
    def _greedy_repair(self) -> GenericRepair:
        """A run provides the costs. Outside one, as in a plain DEAP loop, they are probed for here."""
        costs = run_to_end(self.probe_costs(), self.evaluate) if self._costs is None else self._costs
        return self._blind_repair.with_costs(costs)

    def _members(self, chosen: Chosen) -> frozenset[Any]:
        return frozenset(map(self._elements.__getitem__, sorted(chosen)))

    def _has_size(self, chosen: Chosen) -> bool:
        return self._sizes[0] <= len(chosen) <= self._sizes[1]

    def _violation(self, chosen: Chosen) -> float:
        return total_violation(self.constraint_values(self._rows([chosen]))[0])

    def _is_solution(self, chosen: Chosen) -> bool:
        if not self._has_size(chosen):
            return False
        if self._constraints is not None:
            return not self._violation(chosen)
        return self._holds("feasible", chosen)

    def _may_grow(self, chosen: Chosen) -> bool:
        is_small = len(chosen) <= self._sizes[1]
        return is_small and self._holds("fits", chosen)

    def _holds(self, role: str, chosen: Chosen) -> bool:
        """Tell whether `feasible` or `fits` says yes. It does if there is none, and not if it fails."""
        if self._tests[role] is None:
            return True
        if not self._rule_calls.is_direct:
            return bool(self._rule_calls.answers(role, self._rows([chosen]))[0])
        answer = self._answer(role, self._members(chosen))
        if isinstance(answer, Failure):
            self._rule_calls.report(role, self._rows([chosen])[0], answer)
            return False
        return answer

    def _are_feasible_sets(self, solutions: Array) -> list[bool]:
        return list(map(bool, self._rule_calls.answers("feasible", solutions)))

    def _answers(self, role: str, solutions: Array) -> Iterator[Any]:
        if role not in self._tests:
            return super()._answers(role, solutions)
        return (self._answer(role, chosen) for chosen in self.arguments(solutions))

    def _answer(self, role: str, chosen: frozenset[Any]) -> bool | Failure:
        test = self._tests[role]
        try:
            answer = test is None or test(chosen)
        except user_code.FAULTS as error:
            return Failure(f"raised {user_code.whence(error)}", error)
        if not isinstance(answer, bool | np.bool_ | frozenset):
            advice = "" if self.has_objectives else "; give the objectives by keyword"
            raise InputError(
                f"{self.name}: {role} returned {user_code.shown(answer)}, not True or False, for "
                f"{user_code.shown(chosen)}{advice}"
            )
        return bool(answer)


def _size_range(size: Any, count: int, name: str) -> tuple[int, int]:
    """Return the least and the most elements. A most beyond their number is no mistake."""
    pair: Any = (0, count) if size is None else (size, size) if isinstance(size, Integral) else size
    is_pair = isinstance(pair, tuple | list) and len(pair) == 2
    if not is_pair or not all(isinstance(end, Integral) and not isinstance(end, bool) for end in pair):
        raise InputError(
            f"{name}: size must be a whole number or a pair (least, most), not {user_code.shown(size)}"
        )
    if not 0 <= pair[0] <= min(pair[1], count):
        raise InputError(f"{name}: no set of its {count} elements has the size {size}")
    return int(pair[0]), min(int(pair[1]), count)
