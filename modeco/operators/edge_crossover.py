"""The crossovers on edges that the thesis compares with OX (Table 3.4).

It does not say how CR acts on them. Here CR is the chance of crossing; else the mutant is the trial.
"""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.core.streams import below
from modeco.operators.crossover import by_chance
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.tours import edge_cities


def alternating_edges(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """AEX (Grefenstette et al., 1985): follow each parent in turn, or jump where that leads back."""
    targets = batch.parents.solutions[batch.targets]
    children = _alternate(mutants, targets, batch.streams), _alternate(targets, mutants, batch.streams)
    return by_chance(children, mutants, batch)


def partition(mutants: Integers, batch: MatingBatch, *, problem: TravellingSalesman) -> tuple[Integers, ...]:
    """GPX (Whitley et al., 2010): where the parents differ between the same two cities, take the cheaper way.

    Cheaper means on the target's objective.
    """
    targets, objectives = batch.parents.solutions[batch.targets], batch.parents.objective[batch.targets]
    first, second = problem.elements(targets).elements, problem.elements(mutants).elements
    edges = _recombine(targets, first, second, objectives, problem.costs)
    sets = Sets(edges, np.full(len(batch), problem.size))
    children = problem.repair(sets, objectives, np.ones(len(batch), np.bool_), batch.streams)
    return by_chance((children,), mutants, batch)


@kernel
def _alternate(firsts: Integers, seconds: Integers, streams: Streams) -> Integers:
    size = firsts.shape[1]
    children, after = np.empty_like(firsts), np.empty((2, size), np.int64)
    for row in range(len(firsts)):
        for place in range(size):
            after[0, firsts[row, place - 1]] = firsts[row, place]
            after[1, seconds[row, place - 1]] = seconds[row, place]
        # The cities not yet visited are those from `place` on.
        child, places, stream = np.arange(size), np.arange(size), streams[row : row + 1]
        for place in range(size):
            found = places[after[(place - 1) % 2, child[place - 1]]] if place else -1
            found = found if found >= place else place + below(stream, size - place)
            child[place], child[found] = child[found], child[place]
            places[child[place]], places[child[found]] = place, found
            children[row, place] = child[place]
    return children


@kernel
def _recombine(
    tours: Integers, firsts: Integers, seconds: Integers, objectives: Integers, costs: Floats
) -> Integers:
    size, children = tours.shape[1], np.empty_like(firsts)
    for row in range(len(tours)):
        edges = np.concatenate((firsts[row], seconds[row]))
        is_shared = np.concatenate((_is_in(firsts[row], seconds[row]), _is_in(seconds[row], firsts[row])))
        parts = _parts(tours[row], edges[~is_shared])
        savings = np.zeros(size + 1)
        for index in np.flatnonzero(~is_shared):
            start, end = edge_cities(edges[index])
            savings[parts[start]] += costs[start, end, objectives[row]] * (1 if index < size else -1)
        takes_second = (savings[parts[edges >> 16]] > 0) & ~is_shared
        children[row] = np.sort(edges[takes_second == (np.arange(2 * size) >= size)])
    return children


@kernel
def _is_in(edges: Integers, others: Integers) -> Flags:
    return others[np.minimum(np.searchsorted(others, edges), len(others) - 1)] == edges


@kernel
def _parts(tour: Integers, differing: Integers) -> Integers:
    """Number the cities by the part that the differing edges join them into.

    Parts that the tour enters more than once cannot be changed alone, and all get the number `size`.
    """
    size = len(tour)
    parts, differs, entries = np.arange(size), np.zeros(size, np.bool_), np.zeros(size, np.int64)
    for edge in differing:
        start, end = edge_cities(edge)
        parts[_root(parts, start)] = _root(parts, end)
        differs[start] = differs[end] = True
    for city in range(size):
        parts[city] = _root(parts, city)
    visited = parts[tour[differs[tour]]]
    for place in range(len(visited)):
        entries[visited[place]] += visited[place] != visited[place - 1]
    return np.where(entries[parts] > 1, size, parts)


@helper
def _root(parents: Integers, city: int) -> int:
    root = np.int64(city)
    while parents[root] != root:
        parents[root] = parents[parents[root]]
        root = parents[root]
    return root  # type: ignore[return-value]
