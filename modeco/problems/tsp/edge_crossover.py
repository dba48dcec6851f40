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
from modeco.operators.crossover import crossed_or_mutants
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.tours import CITY_BITS, edge_cities


def alternating_edges(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """Alternating edges crossover (AEX; Grefenstette et al., 1985).

    Take the next edge from each parent in turn. If it leads to a visited city, go to a random unvisited one.
    """
    targets = batch.parents.solutions[batch.targets]
    mutant_first = _alternate(mutants, targets, batch.streams)
    target_first = _alternate(targets, mutants, batch.streams)
    return crossed_or_mutants((mutant_first, target_first), mutants, batch)


def partition(mutants: Integers, batch: MatingBatch, *, problem: TravellingSalesman) -> tuple[Integers, ...]:
    """Generalised partition crossover (GPX; Whitley et al., 2010).

    Where the parents take different paths between the same two cities, take the one that is cheaper on the
    target's objective.
    """
    targets = batch.parents.solutions[batch.targets]
    objectives = batch.parents.objective[batch.targets]
    target_edges = problem.elements(targets).elements
    mutant_edges = problem.elements(mutants).elements
    edges = _recombine(targets, target_edges, mutant_edges, objectives, problem.costs)
    sets = Sets(edges, np.full(len(batch), problem.size))
    at_random = np.ones(len(batch), np.bool_)
    children = problem.repair(sets, objectives, at_random, batch.streams)
    return crossed_or_mutants((children,), mutants, batch)


@kernel
def _alternate(firsts: Integers, seconds: Integers, streams: Streams) -> Integers:
    """Return the AEX children, whose first edge is from `firsts`."""
    size = firsts.shape[1]
    children = np.empty_like(firsts)
    successors = np.empty((2, size), np.int64)
    for row in range(len(firsts)):
        for position in range(size):
            successors[0, firsts[row, position - 1]] = firsts[row, position]
            successors[1, seconds[row, position - 1]] = seconds[row, position]
        stream = streams[row : row + 1]
        child = np.arange(size)  # The cities not yet visited are those from `position` on.
        positions = np.arange(size)
        for position in range(size):
            chosen = -1
            if position > 0:
                parent = (position - 1) % 2
                chosen = positions[successors[parent, child[position - 1]]]
            if chosen < position:
                chosen = position + below(stream, size - position)
            child[position], child[chosen] = child[chosen], child[position]
            positions[child[position]] = position
            positions[child[chosen]] = chosen
            children[row, position] = child[position]
    return children


@kernel
def _recombine(
    tours: Integers, firsts: Integers, seconds: Integers, objectives: Integers, costs: Floats
) -> Integers:
    """Return the edges of the GPX children: the shared ones, and the cheaper parent's in each component."""
    size = tours.shape[1]
    children = np.empty_like(firsts)
    is_from_second = np.arange(2 * size) >= size
    for row in range(len(tours)):
        edges = np.concatenate((firsts[row], seconds[row]))
        is_shared = np.concatenate((_is_in(firsts[row], seconds[row]), _is_in(seconds[row], firsts[row])))
        components = _components(tours[row], edges[~is_shared])
        savings = np.zeros(size + 1)
        for index in np.flatnonzero(~is_shared):
            start, end = edge_cities(edges[index])
            cost = costs[start, end, objectives[row]]
            savings[components[start]] += -cost if is_from_second[index] else cost
        takes_second = (savings[components[edges >> CITY_BITS]] > 0) & ~is_shared
        children[row] = np.sort(edges[takes_second == is_from_second])
    return children


@kernel
def _is_in(edges: Integers, others: Integers) -> Flags:
    """Tell which edges are among the others, which are in ascending order."""
    places = np.minimum(np.searchsorted(others, edges), len(others) - 1)
    return others[places] == edges


@kernel
def _components(tour: Integers, differing: Integers) -> Integers:
    """Label each city with its connected component in the graph of the edges that the parents do not share.

    Components that the tour enters more than once cannot be swapped alone, and all get the label `size`.
    """
    size = len(tour)
    components = np.arange(size)
    differs = np.zeros(size, np.bool_)
    for edge in differing:
        start, end = edge_cities(edge)
        components[_find_root(components, start)] = _find_root(components, end)
        differs[start] = True
        differs[end] = True
    for city in range(size):
        components[city] = _find_root(components, city)
    visited = components[tour[differs[tour]]]
    entries = np.zeros(size, np.int64)
    for position in range(len(visited)):
        if visited[position] != visited[position - 1]:
            entries[visited[position]] += 1
    return np.where(entries[components] > 1, size, components)


@helper
def _find_root(parents: Integers, city: int) -> int:
    """Find a city's root in a union-find forest, with path halving."""
    root = np.int64(city)
    while parents[root] != root:
        parents[root] = parents[parents[root]]
        root = parents[root]
    return root  # type: ignore[return-value]
