"""A user's own problem over sets, in plain Python."""

import logging
from collections.abc import Callable, Hashable, Iterable, Sequence
from numbers import Real
from random import Random
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.features import Feature
from modeco.core.problem import Problem, Sets
from modeco.core.streams import generators
from modeco.errors import InputError
from modeco.problems import common, user_code
from modeco.problems.custom_sets.generic_repair import (
    Chosen,
    GenericRepair,
    Rules,
    element_costs,
    first_feasible,
)

Test = Callable[[frozenset[Any]], bool]


class SetProblem(Problem):
    """Choose a set of the `elements`, which may be anything hashable.

    `feasible(chosen)` tells whether a frozenset of them is a solution. `objectives(chosen)` is called only on
    solutions, and returns a number for each of the `names`. Those not in `maximise` are minimised.

    Where solutions are rare among all sets, give an `example` of one, or `fits(chosen)`, which tells whether
    a set breaks no rule so far and lacks only further elements.
    """

    kind, features = "own", Feature.SETS | Feature.BITS | Feature.BLACK_BOX
    is_compiled, sample_size = False, 100

    def __init__(
        self,
        elements: Iterable[Hashable],
        feasible: Test,
        objectives: Callable[[frozenset[Any]], Any],
        *,
        names: Sequence[str],
        maximise: Sequence[str] = (),
        fits: Test | None = None,
        example: Iterable[Hashable] | None = None,
        name: str = "problem",
    ) -> None:
        names, maximised = user_code.directions(names, maximise)
        self._elements = _listed(elements)
        super().__init__(name, names, len(self._elements), maximised)
        for role, function in {"feasible": feasible, "objectives": objectives, "fits": fits or bool}.items():
            if not callable(function):
                raise InputError(
                    f"{name}: {role} must be a function of the chosen set, not {user_code.shown(function)}"
                )
        self._feasible, self._objectives, self._fits = feasible, objectives, fits
        self._example = None if example is None else self._numbered(example)
        self._repair: GenericRepair | None = None

    def _numbered(self, example: Iterable[Hashable]) -> Chosen:
        numbers = {element: number for number, element in enumerate(self._elements)}
        try:
            return {numbers[element] for element in example}
        except KeyError as error:
            raise InputError(f"{self.name}: the example has {error}, which is not an element") from None

    def _own(self, chosen: Iterable[int]) -> frozenset[Any]:
        return frozenset(map(self._elements.__getitem__, sorted(chosen)))

    def _holds(self, test: Test, role: str, chosen: Chosen) -> bool:
        answer = user_code.called(test, f"{self.name}: {role}", members := self._own(chosen))
        if not isinstance(answer, bool | np.bool_ | frozenset):
            raise InputError(
                f"{self.name}: {role} returned {user_code.shown(answer)}, not True or False, for "
                f"{user_code.shown(members)}"
            )
        return bool(answer)

    def is_solution(self, chosen: Chosen) -> bool:
        return self._holds(self._feasible, "feasible", chosen)

    def may_grow(self, chosen: Chosen) -> bool:
        return self._fits is None or self._holds(self._fits, "fits", chosen)

    def values_of(self, chosen: Iterable[int]) -> Floats:
        role, members = f"{self.name}: objectives", self._own(chosen)
        return self.signs * user_code.objective_values(self._objectives, role, self.objective_names, members)

    def prepare(self) -> None:
        if self._repair is not None:
            return
        rules = Rules(self.size, self.is_solution, self.may_grow)
        if self._example is not None and not self.is_solution(self._example):
            raise InputError(f"{self.name}: the example is not feasible")
        try:
            anchor = first_feasible(rules) if self._example is None else self._example
        except LookupError as error:
            raise InputError(f"{self.name}: {error}") from None
        blind = GenericRepair(rules, anchor, np.zeros((len(self.signs), self.size)))
        costs = element_costs(blind, self.values_of)
        if costs is None and self._fits is None:
            logging.getLogger("modeco").warning(
                "%s: no small change keeps a set feasible, so few may be found; give `fits`.", self.name
            )
        samples = [self.values_of(blind.repaired(set(), 0, True, Random(seed))) for seed in range(5)]
        self._noise = 1e-13 * np.abs(samples).max(axis=0)
        self._repair = blind if costs is None else GenericRepair(rules, anchor, costs)

    def random_solutions(self, streams: Streams) -> Array:
        return self._from_nothing(streams)

    def canonical(self, rows: Array) -> Array:
        bits = (self._checked(rows, "biu") != 0).astype(np.uint8)
        for row in bits:
            if not self.is_solution(chosen := set(np.flatnonzero(row).tolist())):
                raise InputError(
                    f"{self.name}: {user_code.shown(self._own(chosen))} is not feasible; "
                    "an operator of your own made it, or feasible has changed its answer"
                )
        return bits

    def elements(self, solutions: Array) -> Sets:
        return common.members_of(solutions)

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, self.size)
        self.prepare()
        assert self._repair is not None
        bits = np.zeros((len(streams), self.size), np.uint8)
        for row, generator in enumerate(generators(streams)):
            wanted = set(sets.elements[row, : sets.sizes[row]].tolist())
            bits[row, list(self._repair.repaired(wanted, objectives[row], at_random[row], generator))] = 1
        return bits

    def evaluate(self, solutions: Array) -> Floats:
        self.prepare()
        values = np.array([self.values_of(np.flatnonzero(row).tolist()) for row in solutions])
        # The order of a set of strings, and so the rounding of a sum over it, differs between processes.
        rounded = [
            [float(f"{value:.12g}") if value % 1 else value for value in row] for row in values.tolist()
        ]
        return np.where((np.abs(values) < self._noise) & (values % 1 != 0), 0.0, rounded)

    def labelled(self, solutions: Array) -> Array:
        return common.label_tuples(*self.elements(solutions), self._elements)


def _listed(elements: Iterable[Hashable]) -> list[Hashable]:
    """Sort the elements if they allow it: their order may come from a set, and differ between processes."""
    listed: list[Hashable] = []
    for element in elements:
        if len(listed) == limits.MAX_OWN_ELEMENTS:
            raise InputError(f"there are more elements than the limit of {limits.MAX_OWN_ELEMENTS:,}")
        listed.append(element)
    try:
        is_distinct = len(set(listed)) == len(listed)
    except TypeError as error:
        raise InputError(f"elements must be hashable, such as names, numbers or tuples: {error}") from None
    if not listed or not is_distinct:
        twice = next((element for element in listed if listed.count(element) > 1), None)
        raise InputError(f"the element {twice!r} is listed twice" if listed else "there are no elements")
    try:
        return sorted(listed, key=_sorting_key)
    except TypeError:
        return sorted(listed, key=repr) if isinstance(elements, set | frozenset) else listed


def _sorting_key(element: Any) -> tuple[int, Any]:
    if isinstance(element, tuple | frozenset):
        keys = list(map(_sorting_key, element))
        return (2, keys) if isinstance(element, tuple) else (3, sorted(keys))
    if isinstance(element, str | Real):
        return int(isinstance(element, str)), element
    raise TypeError
