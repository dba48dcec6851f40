"""What a problem with `Feature.MOVES` offers: random moves, and terms for a linear model of their effect."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from modeco.core.arrays import Array, Floats, Integers, Streams


class Differences(NamedTuple):
    """A sparse matrix with a row for each pair of solutions: how each term differs between the two."""

    starts: Integers
    """Row i is from `starts[i]` up to `starts[i + 1]` in the other two."""
    terms: Integers
    amounts: Floats


class Neighbourhood(ABC):
    moves: tuple[str, ...]
    """The names of the kinds of move. The last is the set mutation, which draws on two further solutions."""
    term_groups: Integers
    """The number of each term's group. Each group gets a model of its own, such as one of positions."""
    sizes: tuple[int, int] | None = None
    """For sets, the least and the most elements. The first terms are the elements, and then their number."""
    has_magnitudes = False
    """Whether they are sets whose constraints say by how much they are violated, and so can be learnt."""

    @abstractmethod
    def moved(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        """Apply a move to each first donor. `donors` has three rows of `solutions` for each move."""

    @abstractmethod
    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        """Compare each child with its parent, which is a row of `solutions`."""
