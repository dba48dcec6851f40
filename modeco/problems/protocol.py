"""All that the search knows about a problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from modeco.arrays import Array, Flags, Floats, Integers, Streams


class Sets(NamedTuple):
    """A batch of sets of elements: set i is `elements[i, :sizes[i]]`, as ascending int32 numbers."""

    elements: Integers
    sizes: Integers


@dataclass(frozen=True)
class Source:
    """A file that a problem was read from."""

    path: str
    sha256: str
    cities: int | None = None
    """How many of the file's first cities were used, if not all."""


class Problem(Protocol):
    """A problem whose solutions are sets of elements, with objectives to minimise.

    Methods take batches. A solution is one row of `size` numbers in the problem's own encoding, in a
    canonical form, so that two solutions are the same exactly when their rows are equal.
    """

    name: str
    objective_names: tuple[str, ...]
    sources: tuple[Source, ...]
    size: int
    maps: Mapping[str, Floats]
    """For drawing solutions: by objective name, x and y of each place in the order of the labels."""

    def random_solutions(self, streams: Streams) -> Array:
        """Draw one feasible solution from each stream."""

    def canonical(self, rows: Array) -> Array:
        """Return the rows in canonical form, or raise ValueError if one is not a solution."""

    def elements(self, solutions: Array) -> Sets:
        """Return each solution as a set."""

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        """Make a solution of each set.

        Where its elements conflict, the cheaper on the row's objective are kept. What is missing is
        added greedily on that objective, or at random.
        """

    def evaluate(self, solutions: Array) -> Floats:
        """Return one row of objective values per solution."""

    def labelled(self, solutions: Array) -> Array:
        """Return the solutions in the input's own labels."""


class LocalSearch(Protocol):
    """What a problem adds to offer local search. An effort is a number of steps of some ten nanoseconds."""

    def descend(self, solution: Array, weights: Floats, effort: int, stream: Streams) -> Array:
        """Return a local optimum of the weighted sum that is no worse, even if that takes more effort."""

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, effort: int, stream: Streams
    ) -> Array:
        """Return nearby solutions that `front`, an `ideal_tree`, does not cover.

        Those with a weighted sum above the ceiling may be passed over.
        """
