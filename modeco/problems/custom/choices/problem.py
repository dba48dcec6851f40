"""A user-defined problem over named variables, each with a list of options or an interval."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Integral, Real
from typing import Any

import numpy as np

from modeco.core import limits, user_code
from modeco.core.arrays import Array, Streams
from modeco.core.features import Feature
from modeco.core.infeasibility import MAX_VALUE
from modeco.core.problem import Alternatives
from modeco.core.vectors import Vectors
from modeco.errors import InputError
from modeco.problems import common
from modeco.problems.custom.base import CustomProblem, Function
from modeco.problems.custom.choices.moves import ChoiceMoves

MAX_OPTIONS = 1_000_000  # of all variables together


@dataclass(frozen=True)
class Interval:
    """A variable of a `ChoiceProblem` that takes any real value between two bounds.

    Parameters
    ----------
    low, high : float
        The bounds, which are both included. Equal bounds fix the variable.
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        are_numbers = isinstance(self.low, Real) and isinstance(self.high, Real)
        if not (are_numbers and -MAX_VALUE < self.low <= self.high < MAX_VALUE):
            raise InputError(
                f"an Interval needs finite bounds with the lower first, not {self.low!r} and {self.high!r}"
            )


class ChoiceProblem(CustomProblem, Vectors):
    """Choose a value for each of some named variables.

    Parameters
    ----------
    variables : mapping
        For each name, its options as a list or a range, or an `Interval`. Options that are numbers in
        ascending order are searched by small steps too.
    objectives : callable, optional
        Gets a dictionary from each name to its value. It returns a number for each of the `names`, in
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
        A row holds a float for each variable: its value if all options are numbers, else the option's index.
    noisy : bool, default False
        Whether the values of one solution vary. It may then be evaluated again, and its values are the mean.
    name : str, optional
        The name in messages, pictures and run folders.

    Examples
    --------
    >>> problem = modeco.ChoiceProblem(
    ...     {"pump": ["A", "B"], "stages": range(1, 9), "flow": modeco.Interval(0.5, 2)},
    ...     objectives=lambda design: (design["stages"] * design["flow"], 1 / design["flow"]),
    ...     names=["power", "time"],
    ... )
    """

    # To the algorithms for real vectors, an option is its index, which is rounded.
    kind, features = "choice", Feature.REAL | Feature.BLACK_BOX | Feature.MOVES

    def __init__(
        self,
        variables: Mapping[Any, Iterable[Any] | Interval],
        objectives: Function | None = None,
        *,
        names: Sequence[str],
        maximise: Sequence[str] = (),
        constraints: Function | None = None,
        batch: bool = False,
        noisy: bool = False,
        name: str = "problem",
    ) -> None:
        names, maximised = user_code.directions(names, maximise)
        if not isinstance(variables, Mapping):
            raise InputError(
                f"{name}: the variables must be a dictionary of options, not {user_code.shown(variables)}"
            )
        self._names = user_code.listed(variables, "variable", limits.MAX_VARIABLES)
        self._domains = [_domain(f"{name}: {each}", variables[each]) for each in self._names]
        self._counts = np.array([0 if isinstance(each, Interval) else len(each) for each in self._domains])
        if self._counts.sum() > MAX_OPTIONS:
            raise InputError(f"{name}: its variables have more options than the limit of {MAX_OPTIONS:,}")
        bounds = [
            (each.low, each.high) if isinstance(each, Interval) else (-0.499, len(each) - 0.501)
            for each in self._domains
        ]
        super().__init__(name, names, np.array(bounds, np.float64), maximised)
        self._define(objectives, constraints, batch, noisy)
        self.places = tuple(map(str, self._names))
        self._numbers = list(map(_as_numbers, self._domains))
        is_ordered = [numbers is not None and bool((np.diff(numbers) > 0).all()) for numbers in self._numbers]
        self.neighbourhood = ChoiceMoves(self._counts, np.array(is_ordered), self.low, self.high)

    def random_solutions(self, streams: Streams) -> Array:
        return self.canonical(super().random_solutions(streams))

    def canonical(self, rows: Array) -> Array:
        rows = super().canonical(rows)
        return np.where(self._counts > 0, rows.round(), rows) + 0.0

    def labelled(self, solutions: Array) -> Array:
        return np.fromiter(self.arguments(solutions), object, len(solutions))

    def alternatives(self) -> Alternatives:
        return Alternatives(options=[() if isinstance(each, Interval) else each for each in self._domains])

    def encoded(self, solution: Any) -> Array:
        if isinstance(solution, Mapping):
            by_text = {str(name): value for name, value in solution.items()}
            if by_text.keys() != set(self.places):
                raise ValueError(f"its names must be {user_code.shown(self._names)}")
            solution = [by_text[name] for name in self.places]
        if len(values := common.items_of(solution)) != self.size:
            raise ValueError(f"it must have a value for each of {self.size} variables")
        return super().encoded(
            [
                value if isinstance(domain, Interval) else common.numbered([value], domain)[0]
                for value, domain in zip(values, self._domains, strict=True)
            ]
        )

    def arguments(self, solutions: Array) -> list[Any]:
        indices = np.where(self._counts > 0, solutions, 0).astype(np.int64).T.tolist()
        columns = [
            solutions[:, place].tolist()
            if isinstance(domain, Interval)
            else map(domain.__getitem__, indices[place])
            for place, domain in enumerate(self._domains)
        ]
        return [dict(zip(self._names, values, strict=True)) for values in zip(*columns, strict=True)]

    def space_size(self) -> float:
        return min(math.prod(self._counts.tolist()), 2**64) or math.inf

    def all_solutions(self) -> Iterator[Array]:
        return (np.array(row, np.float64) for row in product(*map(range, self._counts)))

    def _as_array(self, solutions: Array) -> Array:
        array = solutions.copy()
        for place, numbers in enumerate(self._numbers):
            if numbers is not None:
                array[:, place] = numbers[solutions[:, place].astype(np.int64)]
        return array

    def _variables_text(self) -> str:
        domains = [(each.low, each.high) if isinstance(each, Interval) else each for each in self._domains]
        return repr([user_code.stable_text(each) for each in (self._names, *domains)])


def _domain(subject: str, given: Any) -> Interval | list[Any]:
    if isinstance(given, Interval):
        return given if given.low < given.high else [float(given.low)]
    if _looks_like_bounds(given):
        logging.getLogger("modeco").warning(
            "%s has only the two options %r and %r. For all values between them, give modeco.Interval or a "
            "range. For just these two, give a list.",
            subject,
            *given,
        )
    try:
        if isinstance(given, str | bytes):  # whose letters would become the options
            raise InputError(f"the options must be a list or a range, not {user_code.shown(given)}")
        options = user_code.listed(given, "option", MAX_OPTIONS)
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
    hashable = [(type(option) is bool, option) for option in options if user_code.in_order([option])]
    if len(set(hashable)) < len(hashable):
        raise InputError(f"{subject}: an option is listed twice")
    return options


def _looks_like_bounds(given: Any) -> bool:
    """A pair means bounds to a `RealProblem`. Neighbouring whole numbers, such as (0, 1), hide nothing."""
    if not isinstance(given, tuple) or len(given) != 2 or not all(isinstance(end, Real) for end in given):
        return False
    low, high = given
    are_whole = isinstance(low, Integral) and isinstance(high, Integral)
    return bool(low + 1 < high if are_whole else low < high)


def _as_numbers(domain: Interval | list[Any]) -> Array | None:
    if isinstance(domain, Interval) or not all(isinstance(option, Real) for option in domain):
        return None
    return np.array(domain, np.float64)
