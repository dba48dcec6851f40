"""What a problem can offer. Algorithms and operators say which of these they need."""

from enum import Flag, auto


class Feature(Flag):
    """What a problem offers, and an algorithm needs. Combine several with ``|``.

    A problem of your own may offer `SETS`, `BITS` and `PERMUTATION`. An algorithm may also need `REAL`.
    """

    NONE = 0
    SETS = auto()
    """Solutions are sets: the problem has `elements` and `repair`."""
    BITS = auto()
    """A solution is a row with a 0 or a 1 for each element."""
    PERMUTATION = auto()
    """A solution is an order of the numbers from 0 to `size` - 1."""
    TOUR = auto()
    """That order is a round trip, and the problem has the `costs` of its edges."""
    SYMMETRIC = auto()
    """An edge costs the same in both directions."""
    REAL = auto()
    """A solution is a vector of real numbers between `low` and `high`."""
    LOCAL_SEARCH = auto()
    """The problem has a `planner`."""
    BLACK_BOX = auto()
    """The objectives are a user's function, of which only the values can be seen. See `BlackBox`."""
    MOVES = auto()
    """The problem has a `neighbourhood`."""
    EXACT = auto()
    """The problem has an `exact_method`."""


_WORDS = {
    Feature.TOUR: "tours",
    Feature.PERMUTATION: "permutations",
    Feature.BITS: "rows of bits",
    Feature.SETS: "sets",
    Feature.REAL: "real vectors",
    Feature.SYMMETRIC: "costs that are the same in both directions",
    Feature.LOCAL_SEARCH: "a built-in local search",
    Feature.BLACK_BOX: "a user-defined problem",
    Feature.MOVES: "a user-defined set, permutation or choice",
    Feature.EXACT: "a path, a knapsack, or a small tour or assignment",
}


def in_words(features: Feature) -> str:
    return " with ".join(words for feature, words in _WORDS.items() if feature in features)
