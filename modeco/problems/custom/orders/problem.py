"""A user-defined problem over permutations."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Integers, Streams
from modeco.core.features import Feature
from modeco.core.problem import Sets
from modeco.core.streams import uniform_rows
from modeco.errors import InputError
from modeco.problems.custom.base import CustomProblem, Function
from modeco.problems.custom.orders.moves import OrderMoves, complete_orders
from modeco.problems.custom.sorting import stable_text
from modeco.problems.custom.validation import checked_distinct, checked_objectives
from modeco.problems.labels import check_elements, ordered

_MAX_COUNTED_ITEMS = 20  # More have too many orders for 64 bits.


class PermutationProblem(CustomProblem):
    """Choose the order of some items.

    Parameters
    ----------
    items : iterable
        What to put in order: two or more names, numbers, tuples or anything else that is hashable.
    objectives : callable, optional
        Gets all items in order, as a tuple. It returns a number for each of the `names`, in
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
        A row holds the order as indices into `items`.
    noisy : bool, default False
        Whether the values of one solution vary. It may then be evaluated again, and its values are the mean.
    name : str, optional
        The name in messages, pictures and run folders.

    Examples
    --------
    >>> hours = {"cut": 3, "weld": 5, "paint": 2}
    >>> def waiting(order):
    ...     return sum(hours[job] * later for later, job in enumerate(reversed(order)))
    >>> problem = modeco.PermutationProblem(hours, objectives=waiting, names=["waiting"])
    """

    kind = "permutation"
    features = Feature.SETS | Feature.PERMUTATION | Feature.BLACK_BOX | Feature.MOVES

    def __init__(
        self,
        items: Iterable[Hashable],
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
        self._items = checked_distinct(items, "item")
        if len(self._items) < 2:
            raise InputError(f"{name}: there must be two items or more to put in order")
        super().__init__(name, names, len(self._items), maximised)
        self._set_functions(objectives, constraints, batch=batch, noisy=noisy)
        self.neighbourhood = OrderMoves(self.size)

    def random_solutions(self, streams: Streams) -> Array:
        return uniform_rows(streams, self.size).argsort(axis=1).astype(np.uint16)

    def canonical(self, rows: Array) -> Array:
        rows = self.checked_rows(rows, "iu")
        if (np.sort(rows) != np.arange(self.size)).any():
            raise ValueError("an operator returned a row that is not a permutation")
        return rows.astype(np.uint16)

    def elements(self, solutions: Array) -> Sets:
        """Return each order as a set. An element is an item at a position: position * size + item."""
        elements = np.arange(self.size) * self.size + solutions
        return Sets(elements.astype(np.int32), np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        """Settle conflicts and fill gaps at random, since no costs are known."""
        check_elements(sets, self.size**2)
        return complete_orders(sets.elements, sets.sizes, self.size, streams)

    def labelled(self, solutions: Array) -> Array:
        return np.fromiter(self.arguments(solutions), object, len(solutions))

    def encoded(self, solution: Any) -> Array:
        return np.array(ordered(solution, self._items), np.uint16)

    def arguments(self, solutions: Array) -> list[Any]:
        return [tuple(map(self._items.__getitem__, row)) for row in solutions.tolist()]

    def space_size(self) -> float:
        return math.factorial(self.size) if self.size <= _MAX_COUNTED_ITEMS else math.inf

    def all_solutions(self) -> Iterator[Array]:
        return (np.array(order, np.uint16) for order in permutations(range(self.size)))

    def _as_array(self, solutions: Array) -> Array:
        return solutions.astype(np.int64)

    def _variables_text(self) -> str:
        return stable_text(self._items)
