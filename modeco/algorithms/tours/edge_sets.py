"""Earlier approaches that treat a tour as a set of edges (thesis, sections 3.2.2 and 3.2.8)."""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.core.streams import uniform_rows, uniforms
from modeco.operators.crossover import binomial_mask
from modeco.operators.mutation import SYMMETRIC_DIFFERENCE, Formula, mutated_sets
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.subgraphs import best_tour_within, edges_that_fit

_SUM_MODULO_TWO = Formula(outer=SYMMETRIC_DIFFERENCE, inner=SYMMETRIC_DIFFERENCE)
_CITY_BITS = 16
_EDGE_BITS = 2 * _CITY_BITS
_IMPOSSIBLE = -1  # a possibility below every threshold


def edge_numbers(starts: Integers, stops: Integers, *, directed: bool) -> Integers:
    """Encode the edges between two arrays of cities as a tour's elements."""
    if directed:
        return (starts << _CITY_BITS | stops).astype(np.int32)
    return edge_numbers(np.minimum(starts, stops), np.maximum(starts, stops), directed=True)


def adjacency_matrix(batch: MatingBatch, *, problem: TravellingSalesman) -> Integers:
    """Add the donors' adjacency matrices modulo 2. If that is no tour, reverse a segment of the base."""
    parents = problem.elements(batch.parents.solutions)
    unscaled = np.ones(len(batch))
    sums = mutated_sets(parents, batch.donors, unscaled, batch.streams, _SUM_MODULO_TWO)
    objectives = np.zeros(len(batch), np.int64)
    is_random = np.ones(len(batch), np.bool_)
    tours = problem.repair(sums, objectives, is_random, batch.streams)
    is_unchanged = (problem.elements(tours).elements == sums.elements[:, : problem.size]).all(axis=1)
    is_tour = is_unchanged & (sums.sizes == problem.size)
    return np.where(is_tour[:, np.newaxis], tours, _bases_after_two_opt(batch))


def _bases_after_two_opt(batch: MatingBatch) -> Integers:
    """Return each base with a random segment reversed. That has two cities or more, and never the first."""
    bases = batch.parents.solutions[batch.donors[:, 0]]
    size = bases.shape[1]
    cuts = np.sort(uniform_rows(batch.streams, 2) * (size - 2)).astype(np.int64)
    first = cuts[:, :1] + 1
    last = cuts[:, 1:] + 2
    positions = np.arange(size)
    is_reversed = (first <= positions) & (positions <= last)
    sources = np.where(is_reversed, first + last - positions, positions)
    return np.take_along_axis(bases, sources, axis=1)


def best_of_union(mutants: Sets, batch: MatingBatch, *, problem: TravellingSalesman) -> Integers:
    """Maravilha et al.: solve the problem exactly on the edges of the mutant and the target."""
    targets = problem.elements(batch.parents.solutions[batch.targets]).elements
    objectives = batch.parents.objective[batch.targets]
    best = []
    for mutant, size, target, objective in zip(*mutants, targets, objectives, strict=True):
        edges = np.union1d(mutant[:size], target)
        best.append(best_tour_within(edges, problem.costs[:, :, objective]))
    # These sets are whole tours, so the repair only puts their cities in order.
    tours = Sets(np.array(best), np.full(len(batch), problem.size))
    is_random = np.ones(len(batch), np.bool_)
    return problem.repair(tours, objectives, is_random, batch.streams)


def by_possibility(batch: MatingBatch, *, problem: TravellingSalesman) -> Sets:
    """Liu and Maeda: give the edges of the base and of the difference a random possibility each.

    Edges below a random threshold are dropped, and the others are taken in order (equation 3.2.10).
    """
    elements = problem.elements(batch.parents.solutions).elements
    base, first, second = elements[batch.donors.T]
    offsets = np.arange(len(batch))[:, np.newaxis] << _EDGE_BITS  # which keep the trials' edges apart
    is_shared = np.isin(first + offsets, second + offsets, kind="sort")
    possibilities = uniform_rows(batch.streams, 2 * problem.size)
    possibilities[:, problem.size :][is_shared] = _IMPOSSIBLE
    thresholds = uniforms(batch.streams)
    return likeliest(np.hstack([base, first]), possibilities, thresholds, problem)


def likeliest(
    edges: Integers, possibilities: Floats, thresholds: Floats, problem: TravellingSalesman
) -> Sets:
    """Take the edges at or above the threshold by descending possibility, keeping those that fit a tour."""
    ordered = np.take_along_axis(edges, np.argsort(-possibilities, axis=1, kind="stable"), axis=1)
    sizes = (possibilities >= thresholds[:, np.newaxis]).sum(axis=1)
    return Sets(*edges_that_fit(ordered, sizes, problem.size, problem.directed))


def by_city(batch: MatingBatch, *, problem: TravellingSalesman) -> Sets:
    """Liu et al.: mutate and cross each city's pair of edges, and keep those that fit (3.2.11 to 3.2.14)."""
    size = problem.size
    neighbours = neighbours_in(batch.parents.solutions)
    is_scaled = uniform_rows(batch.streams, size) < batch.scale_factor[:, np.newaxis]
    base, first, second = neighbours[batch.donors.T]
    mutants = mutated_neighbours(base, first, second, is_scaled)
    is_crossed = binomial_mask(batch, size)
    crossed = np.where(is_crossed[:, :, np.newaxis], mutants, neighbours[batch.targets])
    cities = np.arange(size)[:, np.newaxis]
    edges = edge_numbers(cities, crossed, directed=False).reshape(len(batch), -1)
    return Sets(*edges_that_fit(edges, np.full(len(batch), 2 * size), size, directed=False))


def neighbours_in(tours: Integers) -> Integers:
    """Return, by tour and city, the cities before and after it."""
    around = np.dstack([np.roll(tours, 1, axis=1), np.roll(tours, -1, axis=1)]).astype(np.int64)
    return np.take_along_axis(around, tours.argsort(axis=1)[:, :, np.newaxis], axis=1)


def mutated_neighbours(base: Integers, first: Integers, second: Integers, is_scaled: Flags) -> Integers:
    """Replace each chosen city's neighbours in the base by those in the difference, if it has any there.

    A single neighbour is listed twice.
    """
    is_different = (first != second) & (first != second[:, :, ::-1])
    difference = np.where(is_different, first, first[:, :, ::-1])
    is_replaced = is_scaled & is_different.any(axis=2)
    return np.where(is_replaced[:, :, np.newaxis], difference, base)
