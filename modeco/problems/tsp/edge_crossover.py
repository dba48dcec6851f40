"""The edge-based crossovers that the thesis compares with OX (Table 3.4).

It does not say how CR acts on them. Here CR is the probability of crossover; otherwise the mutant is the
trial.
"""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel
from modeco.operators.crossover import apply_crossover_rate
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.tours import edge_cities


def alternating_edges(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """Alternating edges crossover (AEX; Grefenstette et al., 1985).

    Take the next edge from each parent in turn. If it leads to a visited city, go to a random unvisited one.
    """
    targets = batch.parents.solutions[batch.targets]
    children = _alternate(mutants, targets, batch.streams), _alternate(targets, mutants, batch.streams)
    return apply_crossover_rate(children, mutants, batch)


def partition(mutants: Integers, batch: MatingBatch, *, problem: TravellingSalesman) -> tuple[Integers, ...]:
    """Generalised partition crossover (GPX; Whitley et al., 2010).

    Where the parents take different paths between the same two cities, take the one that is cheaper on the
    target's objective.
    """
    targets, objectives = batch.parents.solutions[batch.targets], batch.parents.objective[batch.targets]
    first, second = problem.elements(targets).elements, problem.elements(mutants).elements
    edges = _recombine(targets, first, second, objectives, problem.costs)
    sets = Sets(edges, np.full(len(batch), problem.size))
    children = problem.repair(sets, objectives, np.ones(len(batch), np.bool_), batch.streams)
    return apply_crossover_rate((children,), mutants, batch)


@kernel
def _alternate(firsts: Integers, seconds: Integers, streams: Streams) -> Integers:
    size = firsts.shape[1]
    children, after = np.empty_like(firsts), np.empty((2, size), np.int64)
    for row in range(len(firsts)):
        for position in range(size):
            after[0, firsts[row, position - 1]] = firsts[row, position]
            after[1, seconds[row, position - 1]] = seconds[row, position]
        # The cities not yet visited are those from `position` on.
        child, positions, stream = np.arange(size), np.arange(size), streams[row : row + 1]
        for position in range(size):
            found = positions[after[(position - 1) % 2, child[position - 1]]] if position else -1
            found = found if found >= position else position + below(stream, size - position)
            child[position], child[found] = child[found], child[position]
            positions[child[position]], positions[child[found]] = position, found
            children[row, position] = child[position]
    return children


@kernel
def _recombine(
    tours: Integers, firsts: Integers, seconds: Integers, objectives: Integers, costs: Floats
) -> Integers:
    """Return the edges of the GPX children: the shared ones, and the cheaper parent's in each component."""
    size, children = tours.shape[1], np.empty_like(firsts)
    for row in range(len(tours)):
        edges = np.concatenate((firsts[row], seconds[row]))
        is_shared = np.concatenate((_is_in(firsts[row], seconds[row]), _is_in(seconds[row], firsts[row])))
        components = _components(tours[row], edges[~is_shared])
        savings = np.zeros(size + 1)
        for index in np.flatnonzero(~is_shared):
            start, end = edge_cities(edges[index])
            savings[components[start]] += costs[start, end, objectives[row]] * (1 if index < size else -1)
        takes_second = (savings[components[edges >> 16]] > 0) & ~is_shared
        children[row] = np.sort(edges[takes_second == (np.arange(2 * size) >= size)])
    return children


@kernel
def _is_in(edges: Integers, others: Integers) -> Flags:
    return others[np.minimum(np.searchsorted(others, edges), len(others) - 1)] == edges


@kernel
def _components(tour: Integers, differing: Integers) -> Integers:
    """Label each city with its connected component in the graph of the edges that the parents do not share.

    Components that the tour enters more than once cannot be exchanged alone, and all get the label `size`.
    """
    size = len(tour)
    components, differs, entries = np.arange(size), np.zeros(size, np.bool_), np.zeros(size, np.int64)
    for edge in differing:
        start, end = edge_cities(edge)
        components[_root(components, start)] = _root(components, end)
        differs[start] = differs[end] = True
    for city in range(size):
        components[city] = _root(components, city)
    visited = components[tour[differs[tour]]]
    for position in range(len(visited)):
        entries[visited[position]] += visited[position] != visited[position - 1]
    return np.where(entries[components] > 1, size, components)


@helper
def _root(parents: Integers, city: int) -> int:
    """Find a city's root in a union-find forest, with path halving."""
    root = np.int64(city)
    while parents[root] != root:
        parents[root] = parents[parents[root]]
        root = parents[root]
    return root  # type: ignore[return-value]
