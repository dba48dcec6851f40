"""Which solutions a page holds first, if it cannot hold them all."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from modeco.analysis.decision import chosen_row
from modeco.core.arrays import Integers
from modeco.problems.kind import ROUTE_LAYOUTS, Layout
from modeco.storage.stored_run import StoredRun

_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2
_MOST_VALUES = 20  # as in assets/elements.js, which gives only the range of a variable with more


class Priorities:
    """The rows of a front from the most useful to the least.

    First come the knee and the extremes. Next are enough solutions to show which elements are in all and
    which in none, and then the rest, spread evenly. Nothing is computed while all rows are wanted.
    """

    def __init__(self, run: StoredRun) -> None:
        self._run = run
        self._total = len(run.front)

    def first(self, count: int) -> Integers:
        """Return so many rows, in ascending order."""
        if count == self._total:
            return np.arange(count)
        # The examples may crowd at one end of the front, so they leave half of the places to the rest.
        rows = np.concatenate([self._landmarks, self._examples[: count // 2], evenly_spread(self._total)])
        _, first_mentions = np.unique(rows, return_index=True)
        return np.sort(rows[np.sort(first_mentions)[:count]])

    def show_all_elements(self, count: int) -> bool:
        """Tell whether an element that is in all or none of the first rows is so in the whole front."""
        return count == self._total or bool(np.isin(self._examples, self.first(count)).all())

    @cached_property
    def _landmarks(self) -> Integers:
        run = self._run
        knee = chosen_row(run.front, run.objective_names, [], None, scale=True, signs=run.signs)
        return np.array([knee, *run.front.argmin(axis=0), *run.front.argmax(axis=0)])

    @cached_property
    def _examples(self) -> Integers:
        """The rows that are the first to have some element, or the first to lack one."""
        seen = _SeenElements(self._run)
        rows = []
        for row, solution in enumerate(self._run.each_solution()):
            if seen.add(solution.labels):
                rows.append(row)
        return np.array(rows)


class _SeenElements:
    """The union and the intersection of the solutions' elements."""

    def __init__(self, run: StoredRun) -> None:
        alternatives = run.alternatives()
        self._layout = run.kind.view.layout
        self._is_directed = alternatives.is_directed
        self._with_options = {place for place, options in enumerate(alternatives.options) if options}
        self._in_some: set[Hashable] = set()
        self._in_all: set[Hashable] | None = None
        self._value_counts = Counter[int]()
        self._continuous: set[int] = set()

    def add(self, labels: Sequence[str]) -> bool:
        """Add a solution, and tell whether that changed either set."""
        if self._layout in ROUTE_LAYOUTS and self._has_only_known_links(labels):
            return False
        elements = self._elements(labels)
        if self._in_all is not None and self._in_all <= elements <= self._in_some:
            return False
        if self._layout is Layout.VALUES:
            self._count_new_values(labels)
        self._in_all = elements if self._in_all is None else self._in_all & elements
        self._in_some |= elements
        return True

    def _count_new_values(self, labels: Sequence[str]) -> None:
        """Count each variable's values. One with many, and with no list of options, becomes continuous."""
        for place, label in enumerate(labels):
            if (place, label) not in self._in_some:
                self._value_counts[place] += 1
        with_many = {place for place, count in self._value_counts.items() if count > _MOST_VALUES}
        self._continuous = with_many - self._with_options

    def _has_only_known_links(self, labels: Sequence[str]) -> bool:
        """A quicker test for most tours of a large front, in which no link is common to all."""
        return self._in_all == set() and self._in_some.issuperset(self._links(labels))

    def _links(self, labels: Sequence[str]) -> Iterator[tuple[str, str]]:
        """Routes close like one round trip, as each is followed by the depot that starts the next."""
        return pairwise(labels if self._layout is Layout.OPEN_PATH else [*labels, *labels[:1]])

    def _elements(self, labels: Sequence[str]) -> set[Hashable]:
        if self._layout in (Layout.SET, Layout.CHAIN):
            return set(labels)
        if self._layout in ROUTE_LAYOUTS:
            links: set[Hashable] = set(self._links(labels))
            return links if self._is_directed else links.union(self._links(labels[::-1]))
        return {(place, label) for place, label in enumerate(labels) if place not in self._continuous}


def evenly_spread(total: int) -> Integers:
    """Return all rows in an order whose every beginning is spread over the front."""
    return np.argsort(np.arange(total) * _GOLDEN_RATIO % 1)
