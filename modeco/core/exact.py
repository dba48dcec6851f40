"""What a problem offers to have its front found exactly: a method that works in steps of counted work."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from modeco.core.arrays import Array, Flags
from modeco.core.population import Population

Memory = Mapping[str, Array]
"""All that a method knows between two steps. It is saved in checkpoints, and never changed in place."""
Map = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]
"""Applies a function to tasks, on the run's workers."""


class Status(IntEnum):
    RUNNING = 0
    DONE = 1
    """Every point of the front has been returned, or was in the archive."""
    GIVEN_UP = 2


class ExactStep(NamedTuple):
    solutions: Array
    """New feasible solutions in canonical form. Rows that end in padding of -1 may be cut short."""
    memory: Memory
    status: Status
    flaw: str = ""
    """What it had to approximate, if anything."""


class ExactState(NamedTuple):
    """Where a run's exact method stands."""

    memory: Memory
    status: Status
    waiting: Array
    """Solutions that it has returned, and for which the budget of evaluations had no room."""
    was_thinned: bool
    """Whether the archive may have dropped a point of the front, for lack of room."""
    flaw: str = ""
    """The first thing that was approximated, if anything was."""
    is_from_earlier_release: bool = False
    """Whether release 0.2 got this far, which turned some numbers into other integers."""


class TrueValues(ABC):
    """Objective values in exact arithmetic, for numbers that floats do not add up exactly."""

    has_long_numbers: Flags
    """By objective, whether its numbers are themselves the rounded results of a calculation."""

    @abstractmethod
    def of(self, solutions: Array) -> Array:
        """Return a row of `Decimal` values for each feasible solution."""

    @abstractmethod
    def were_approximated(self, solutions: Array) -> Flags:
        """Tell by objective whether the method takes one of the solutions for better than it is."""


class ExactMethod(ABC):
    """Making one is quick, as choosing the default algorithm does so. A step takes up to about a second."""

    steps: int
    """How many steps the algorithm `auto` grants it. With 0, the default is to search only."""
    first_step = 1
    """The generation of its first step. Those before it search, to give it a good archive."""
    first_search = 1
    """The generation from which `auto` also searches."""
    can_search = True
    """False if solutions are too long for the search to hold, which makes `exact` the default."""

    @property
    @abstractmethod
    def true_values(self) -> TrueValues | None:
        """None if the problem's own values are exact, and so are the method's."""

    @property
    @abstractmethod
    def continues_earlier_release(self) -> bool:
        """Whether release 0.2 used the same integers, so that its memory and its proofs hold."""

    def first_solutions(self) -> Array | None:
        """Return generation 0, or None for the search's own."""
        return None

    @abstractmethod
    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        """Go on from `memory`, which is empty at first. What the archive covers need not be returned."""
