"""A user-defined problem over named variables, each with a list of options or an interval."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Integral, Real
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Streams
from modeco.core.features import Feature
from modeco.core.infeasibility import MAX_VALUE
from modeco.core.problem import Alternatives
from modeco.core.user_code import short_repr
from modeco.core.vectors import Vectors
from modeco.errors import InputError
from modeco.problems.custom.base import LARGEST_SPACE, CustomProblem, Function
from modeco.problems.custom.choices.moves import ChoiceMoves
from modeco.problems.custom.sorting import is_sortable, stable_text
from modeco.problems.custom.validation import checked_list, checked_objectives
from modeco.problems.labels import items_of, numbered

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


Domain = Interval | list[Any]
"""What one variable may be: within an interval, or one of some options."""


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
    kind = "choice"
    features = Feature.REAL | Feature.BLACK_BOX | Feature.MOVES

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
        names, maximised = checked_objectives(names, maximise)
        if not isinstance(variables, Mapping):
            raise InputError(
                f"{name}: the variables must be a dictionary of options, not {short_repr(variables)}"
            )
        self._names = checked_list(variables, "variable", limits.MAX_VARIABLES)
        self._domains = [_check_domain(f"{name}: {each}", variables[each]) for each in self._names]
        self._option_counts = np.array([len(_options(domain)) for domain in self._domains])
        if self._option_counts.sum() > MAX_OPTIONS:
            raise InputError(f"{name}: its variables have more options than the limit of {MAX_OPTIONS:,}")
        bounds = np.array([_bounds(domain) for domain in self._domains], np.float64)
        super().__init__(name, names, bounds, maximised)
        self._set_functions(objectives, constraints, batch=batch, noisy=noisy)
        self.places = tuple(map(str, self._names))
        self._numeric_options = [_as_numbers(domain) for domain in self._domains]
        is_ascending = np.array([_are_ascending(numbers) for numbers in self._numeric_options])
        self.neighbourhood = ChoiceMoves(self._option_counts, is_ascending, self.low, self.high)

    def random_solutions(self, streams: Streams) -> Array:
        return self.canonical(super().random_solutions(streams))

    def canonical(self, rows: Array) -> Array:
        rows = super().canonical(rows)
        rounded = np.where(self._option_counts > 0, rows.round(), rows)
        return rounded + 0.0  # The addition turns -0.0 into 0.0.

    def labelled(self, solutions: Array) -> Array:
        return np.fromiter(self.arguments(solutions), object, len(solutions))

    def alternatives(self) -> Alternatives:
        return Alternatives(options=[_options(domain) for domain in self._domains])

    def encoded(self, solution: Any) -> Array:
        if isinstance(solution, Mapping):
            by_text = {str(name): value for name, value in solution.items()}
            if by_text.keys() != set(self.places):
                raise ValueError(f"its names must be {short_repr(self._names)}")
            solution = [by_text[name] for name in self.places]
        values = items_of(solution)
        if len(values) != self.size:
            raise ValueError(f"it must have a value for each of {self.size} variables")
        row = []
        for value, domain in zip(values, self._domains, strict=True):
            if isinstance(domain, Interval):
                row.append(value)
            else:
                row.extend(numbered([value], domain))
        return super().encoded(row)

    def arguments(self, solutions: Array) -> list[Any]:
        indices = np.where(self._option_counts > 0, solutions, 0).astype(np.int64).T.tolist()
        columns: list[Iterable[Any]] = []
        for variable, domain in enumerate(self._domains):
            if isinstance(domain, Interval):
                columns.append(solutions[:, variable].tolist())
            else:
                columns.append(map(domain.__getitem__, indices[variable]))
        return [dict(zip(self._names, values, strict=True)) for values in zip(*columns, strict=True)]

    def space_size(self) -> float:
        has_interval = not self._option_counts.all()
        if has_interval:
            return math.inf
        return min(math.prod(self._option_counts.tolist()), LARGEST_SPACE)

    def all_solutions(self) -> Iterator[Array]:
        return (np.array(row, np.float64) for row in product(*map(range, self._option_counts)))

    def _as_array(self, solutions: Array) -> Array:
        array = solutions.copy()
        for variable, numbers in enumerate(self._numeric_options):
            if numbers is not None:
                array[:, variable] = numbers[solutions[:, variable].astype(np.int64)]
        return array

    def _variables_text(self) -> str:
        domains = [_bounds(each) if isinstance(each, Interval) else each for each in self._domains]
        return repr([stable_text(each) for each in (self._names, *domains)])


def _check_domain(subject: str, given: Any) -> Domain:
    """Return one variable's domain. Errors and warnings begin with `subject`."""
    if isinstance(given, Interval):
        return given if given.low < given.high else [float(given.low)]
    if _looks_like_bounds(given):
        logging.getLogger("modeco").warning(
            "%s has only the two options %r and %r. For all values between them, give modeco.Interval or a "
            "range. For just these two, give a list.",
            subject,
            *given,
        )
    if isinstance(given, str | bytes):  # whose letters would become the options
        raise InputError(f"{subject}: the options must be a list or a range, not {short_repr(given)}")
    try:
        options = checked_list(given, "option", MAX_OPTIONS)
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
    # True equals 1, but is another option. What cannot be sorted may not be hashable either.
    keys = [(type(option) is bool, option) for option in options if is_sortable(option)]
    if len(set(keys)) < len(keys):
        raise InputError(f"{subject}: an option is listed twice")
    return options


def _looks_like_bounds(given: Any) -> bool:
    """Tell whether options are a pair of numbers with others between them, as a `RealProblem` has bounds."""
    is_pair = isinstance(given, tuple) and len(given) == 2
    if not is_pair or not all(isinstance(end, Real) for end in given):
        return False
    low, high = given
    are_whole = isinstance(low, Integral) and isinstance(high, Integral)
    return bool(low + 1 < high if are_whole else low < high)


def _options(domain: Domain) -> Sequence[Any]:
    return () if isinstance(domain, Interval) else domain


def _bounds(domain: Domain) -> tuple[float, float]:
    """Return a variable's bounds in a row. Those of an index give each option an equal share when rounded."""
    if isinstance(domain, Interval):
        return domain.low, domain.high
    return -0.499, len(domain) - 0.501


def _as_numbers(domain: Domain) -> Array | None:
    """Return the options as an array, if they are all numbers."""
    if isinstance(domain, Interval) or not all(isinstance(option, Real) for option in domain):
        return None
    return np.array(domain, np.float64)


def _are_ascending(numbers: Array | None) -> bool:
    return numbers is not None and bool((np.diff(numbers) > 0).all())
