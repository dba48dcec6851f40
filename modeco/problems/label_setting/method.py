"""Multi-objective A* as an `ExactMethod`."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Integers
from modeco.core.exact import ExactMethod, ExactStep, Map, Memory, Status, TrueValues
from modeco.core.population import Population
from modeco.problems.label_setting.graph import UNREACHED, Graph, ReducedGraph, reduced
from modeco.problems.label_setting.search import (
    BOUND,
    FOUND,
    HEAP,
    LABELS,
    Labels,
    expand_any,
    expand_two,
    traced,
)

_POPS_PER_STEP = 4_000_000
_MOST_FOUND = 4096  # in a step, which bounds the memory for their paths
_LEAST_ROOM = 2**16  # labels, by which the arrays grow
_COPIED_CELLS_PER_POP = 8  # Each step copies the state, so a large one gets more work done for it.
_DETAILS_PER_POP = 4  # the most cells by which the labels' details grow


class LabelSetting(ExactMethod):
    """A problem whose solutions are the paths through some graph."""

    steps = 40
    first_search = 4

    @abstractmethod
    def whole_costs(self) -> tuple[Integers, TrueValues | None]:
        """Return what `additive_costs.whole_costs` makes of the problem's costs."""

    @abstractmethod
    def graph(self, costs: Integers) -> Graph:
        """Return the graph, given the integers from `whole_costs`."""

    @abstractmethod
    def solutions(self, paths: Integers) -> Array:
        """Convert rows of the graph's edges, which are padded with -1 and may have loops, to solutions."""

    @property
    def true_values(self) -> TrueValues | None:
        _, true_values = self._whole_costs
        return true_values

    @cached_property
    def _whole_costs(self) -> tuple[Integers, TrueValues | None]:
        return self.whole_costs()

    @cached_property
    def _prepared(self) -> tuple[ReducedGraph, int]:
        """The reduced graph and its target."""
        costs, _ = self._whole_costs
        graph = self.graph(costs)
        return reduced(graph), graph.target

    def first_solutions(self) -> Array:
        """Return the best path on each objective."""
        graph, _ = self._prepared
        only_root = np.array([_root_label(graph)])
        paths = [traced(graph, only_root, np.zeros(1, np.int64), tree)[0] for tree in graph.trees]
        padded = np.full((len(paths), max(map(len, paths))), -1, np.int32)
        for row, path in enumerate(paths):
            padded[row, : len(path)] = path
        return self.solutions(padded)

    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        graph, target = self._prepared
        state = Labels(**memory) if memory else _first_labels(graph)
        budget = max(_POPS_PER_STEP, _cells(state) // _COPIED_CELLS_PER_POP)
        degree = int(np.diff(graph.leaving).max())
        state = _with_room(state, budget, degree)
        if graph.costs.shape[1] == 2:
            source = graph.heads[-1]
            most_first = int(graph.tree_excess[1, source])  # that of the best path on the second objective
            expand_two(graph, state, most_first, degree, budget)
        else:
            expand_any(graph, state, target, degree, budget)
        paths = traced(graph, state.labels, state.found[: state.counts[FOUND]], graph.trees[0])
        found = self.solutions(paths)
        state = _trimmed(state)
        if not len(state.heap):
            return ExactStep(found, {}, Status.DONE)
        status = Status.RUNNING if _cells(state) < limits.MAX_EXACT_CELLS else Status.GIVEN_UP
        return ExactStep(found, state._asdict(), status)


def _root_label(graph: ReducedGraph) -> int:
    """Return label 0: the edge into the source. It is its own parent, whose costs must therefore be 0."""
    return len(graph.heads) - 1


def _first_labels(graph: ReducedGraph) -> Labels:
    objectives, nodes = graph.trees.shape
    if objectives == 2:
        closed = np.full(nodes, UNREACHED)
        details = np.zeros((0, 0), np.int64)
    else:
        closed = np.full(nodes, -1)
        details = np.zeros((1, objectives + 1), np.int64)
    counts = np.zeros(4, np.int64)
    counts[HEAP] = 1
    counts[BOUND] = UNREACHED
    return Labels(
        heap=np.array([[0, 0, _root_label(graph)]]),
        labels=np.zeros(0, np.int64),
        found=np.zeros(0, np.int64),
        counts=counts,
        closed=closed,
        details=details,
    )


def _cells(state: Labels) -> int:
    return state.heap.size + state.labels.size + state.details.size


def _with_room(state: Labels, budget: int, degree: int) -> Labels:
    """Return a copy for a step to fill. Memory that it does not reach is never touched, and costs nothing."""
    details_per_label = max(_DETAILS_PER_POP, state.details.shape[1])
    new_labels = max(_LEAST_ROOM, _DETAILS_PER_POP * budget // details_per_label)
    return Labels(
        heap=_grown(state.heap, budget + degree),
        labels=_grown(state.labels, new_labels),
        found=np.empty(_MOST_FOUND, np.int64),
        counts=state.counts.copy(),
        closed=state.closed.copy(),
        details=_grown(state.details, new_labels),
    )


def _grown(array: Integers, rows: int) -> Integers:
    larger = np.empty((len(array) + rows, *array.shape[1:]), np.int64)
    larger[: len(array)] = array
    return larger


def _trimmed(state: Labels) -> Labels:
    """Return what the next step needs: the filled rows, and none of the solutions found."""
    counts = state.counts.copy()
    counts[FOUND] = 0
    return state._replace(
        heap=state.heap[: counts[HEAP]],
        labels=state.labels[: counts[LABELS]],
        found=state.found[:0],
        counts=counts,
        details=state.details[: counts[LABELS]],
    )
