"""What the search knows of a problem whose objectives are a user's function."""

from abc import abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from modeco.core.arrays import Array, Flags, Floats
from modeco.core.infeasibility import are_feasible, have_failed
from modeco.core.neighbourhood import Neighbourhood
from modeco.core.problem import Problem
from modeco.errors import InputError


def took_a_call(values: Floats) -> Flags:
    """Tell which values the objectives were called for. They are never called on an infeasible solution."""
    return are_feasible(values) | have_failed(values)


class EvaluationError(InputError):
    """A user's objectives raised, or returned what is not a finite number for each objective."""

    def __init__(self, message: str, values: Floats | None = None, is_skippable: bool = True) -> None:
        super().__init__(message)
        self.values = np.empty((0, 0)) if values is None else values
        """Those of the batch's first rows, up to the last that was tried. A row that failed is NaN."""
        self.is_skippable = is_skippable
        """False for a mistake in the program, such as too few values, which no setting passes over."""


class TimedFunction(Protocol):
    def __call__(self, argument: Any, /) -> Any:
        """Return the function's result, or raise NoAnswerError."""

    def close(self) -> None:
        """End the process that makes the calls. A later call starts another."""


class FailurePolicy(NamedTuple):
    """What a run does about a user's function that fails or hangs."""

    skips_failures: bool = False
    with_timeout: Callable[[Callable[[Any], Any]], TimedFunction] | None = None


class Incidents(NamedTuple):
    """What a run must know of a user's functions, and their values do not show."""

    failed_rules: dict[bytes, str]
    """The cause of each skipped failure of the constraints, by the solution's key."""
    overlong_objectives: set[str]
    """Those that returned a whole number with more digits than a float holds."""


class BlackBox(Problem):
    """A problem with `Feature.BLACK_BOX`. `evaluate` checks the constraints, and may raise an error."""

    sample_size = 12
    noisy: bool
    """Whether one solution may get other values each time."""
    has_objectives: bool
    """False if only `modeco.Optimiser` can supply the values."""
    is_constrained: bool
    neighbourhood: Neighbourhood
    """Only with `Feature.MOVES`."""

    @abstractmethod
    def violations(self, solutions: Array) -> Floats:
        """Return each solution's total violation of the constraints, which is 0 if it is feasible."""

    @abstractmethod
    def constraint_values(self, solutions: Array) -> list[Sequence[float]]:
        """Return the single violations of each solution, of which those up to 0 are satisfied."""

    @abstractmethod
    def take_incidents(self) -> Incidents:
        """Return those that this process has met since the last time."""

    @abstractmethod
    def add_incidents(self, incidents: Incidents) -> None:
        """Keep those that a worker has met, until they are taken here."""

    @abstractmethod
    def close(self) -> None:
        """End any process that it has started."""

    @abstractmethod
    def arguments(self, solutions: Array) -> list[Any]:
        """Return the solutions as the user's functions get them."""

    @abstractmethod
    def told_values(self, values: Any) -> Floats:
        """Check what a user reports for one solution, and return it as `evaluate` would."""

    def space_size(self) -> float:
        """Return how many solutions there are, feasible or not. A very large number may be infinity."""
        return np.inf

    def all_solutions(self) -> Iterator[Array]:
        """Yield those solutions one at a time, always in the same order."""
        raise NotImplementedError

    def probe_costs(self) -> Generator[Array, Floats, Floats]:
        """Estimate the costs that greedy repair needs. It yields solutions, and is sent their values."""
        yield from ()
        return np.empty(0)

    def use_costs(self, costs: Floats) -> None:
        """Take what `probe_costs` returned."""
