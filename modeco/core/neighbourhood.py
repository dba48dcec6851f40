"""What a problem with `Feature.MOVES` offers: random moves, and terms for a linear model of their effect.

A term is a number that describes a solution, such as whether it has a certain element. The model takes each
objective to be a weighted sum of the terms.
"""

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
    move_names: tuple[str, ...]
    """The kinds of move. The last is the set mutation, which draws on two further solutions."""
    term_groups: Integers
    """The number of each term's group, in ascending order. Each group gets a model of its own."""
    size_range: tuple[int, int] | None = None
    """For sets, the least and the most elements. The first terms are the elements, and then their number."""
    has_numeric_constraints = False
    """Whether they are sets whose constraints say by how much they are violated, and so can be learnt."""

    @abstractmethod
    def apply_moves(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        """Return a child for each of the `moves`, which are indices into `move_names`.

        `donors` names three rows of `solutions` for each: the parent, and the two for a set mutation.
        """

    @abstractmethod
    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        """Return the terms of each child less those of its parent, which is a row of `solutions`."""
