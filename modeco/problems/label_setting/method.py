"""Multi-objective A* as an `ExactMethod`."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Array, Integers
from modeco.core.exact import ExactMethod, ExactStep, Map, Memory, Status, TrueValues
from modeco.core.population import Population
from modeco.problems.label_setting.graph import UNREACHED, Graph, ReducedGraph, reduced
from modeco.problems.label_setting.search import FOUND, HEAP, LABELS, Labels, expand_any, expand_two, traced

_POPS_PER_STEP = 4_000_000
_MOST_FOUND = 4096  # in a step, which bounds the memory for their paths
_LEAST_ROOM = 2**16  # labels, by which the arrays grow


class LabelSetting(ExactMethod):
    """A problem whose solutions are the paths through some graph."""

    steps, first_search = 40, 4

    @abstractmethod
    def whole_costs(self) -> tuple[Integers, TrueValues | None]:
        """Return what `additive_costs.whole_costs` makes of the problem's costs."""

    @abstractmethod
    def graph(self, costs: Integers) -> Graph: ...

    @abstractmethod
    def solutions(self, paths: Integers) -> Array:
        """Convert rows of the graph's edges, which are padded with -1 and may have loops, to solutions."""

    @property
    def true_values(self) -> TrueValues | None:
        return self._whole_costs[1]

    @cached_property
    def _whole_costs(self) -> tuple[Integers, TrueValues | None]:
        return self.whole_costs()

    @cached_property
    def _prepared(self) -> tuple[ReducedGraph, int]:
        graph = self.graph(self._whole_costs[0])
        return reduced(graph), graph.target

    def first_solutions(self) -> Array:
        """Return the best path on each objective."""
        graph, _ = self._prepared
        root, found = np.array([len(graph.heads) - 1]), np.zeros(1, np.int64)
        paths = [traced(graph, root, found, tree) for tree in graph.trees]
        width = max(path.shape[1] for path in paths)
        return self.solutions(
            np.vstack(
                [np.pad(path, [(0, 0), (0, width - path.shape[1])], constant_values=-1) for path in paths]
            )
        )

    def step(self, memory: Memory, archive: Population, map_tasks: Map) -> ExactStep:
        graph, target = self._prepared
        state = Labels(**memory) if memory else _first_labels(graph)
        # Each step copies the state, so a large one gets more work done for it.
        budget, room = max(_POPS_PER_STEP, _cells(state) // 8), int(np.diff(graph.leaving).max())
        state = _with_room(state, budget, room)
        if graph.costs.shape[1] == 2:
            expand_two(graph, state, int(graph.extras[1, graph.heads[-1]]), room, budget)
        else:
            expand_any(graph, state, target, room, budget)
        found = self.solutions(
            traced(graph, state.labels, state.found[: state.counts[FOUND]], graph.trees[0])
        )
        state = _trimmed(state)
        if not len(state.heap):
            return ExactStep(found, {}, Status.DONE)
        return ExactStep(
            found,
            state._asdict(),
            Status.RUNNING if _cells(state) < limits.MAX_EXACT_CELLS else Status.GIVEN_UP,
        )


def _first_labels(graph: ReducedGraph) -> Labels:
    """The first label is the edge into the source. It is its own parent, whose costs must therefore be 0."""
    objectives, nodes = graph.costs.shape[1], graph.trees.shape[1]
    heap, nothing = np.array([[0, 0, len(graph.heads) - 1]]), np.zeros(0, np.int64)
    closed = np.full(nodes, UNREACHED if objectives == 2 else -1)
    details = np.zeros((1, objectives + 1) if objectives != 2 else (0, 0), np.int64)
    return Labels(heap, nothing, nothing, np.array([1, 0, 0, UNREACHED]), closed, details)


def _cells(state: Labels) -> int:
    return state.heap.size + state.labels.size + state.details.size


def _with_room(state: Labels, budget: int, degree: int) -> Labels:
    """Return a copy for a step to fill. Memory that it does not reach is never touched, and costs nothing."""

    def grown(array: Integers, rows: int) -> Integers:
        larger = np.empty((len(array) + rows, *array.shape[1:]), np.int64)
        larger[: len(array)] = array
        return larger

    more = max(_LEAST_ROOM, 4 * budget // max(4, state.details.shape[1]))
    heap, found = grown(state.heap, budget + degree), np.empty(_MOST_FOUND, np.int64)
    return Labels(
        heap,
        grown(state.labels, more),
        found,
        state.counts.copy(),
        state.closed.copy(),
        grown(state.details, more),
    )


def _trimmed(state: Labels) -> Labels:
    size, count = state.counts[HEAP], state.counts[LABELS]
    state.counts[FOUND] = 0
    return state._replace(
        heap=state.heap[:size],
        labels=state.labels[:count],
        found=state.found[:0],
        details=state.details[:count],
    )
