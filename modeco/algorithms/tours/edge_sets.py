"""Earlier approaches that treat a tour as a set of edges (thesis, sections 3.2.2 and 3.2.8)."""

from dataclasses import replace

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.core.streams import uniform_rows, uniforms
from modeco.operators import mutation
from modeco.operators.crossover import binomial_mask
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.subgraphs import best_tour_within, edges_that_fit


def adjacency_matrix(batch: MatingBatch, *, problem: TravellingSalesman) -> Integers:
    """Add the donors' adjacency matrices modulo 2. If that is no tour, reverse a segment of the base."""
    whole = replace(batch, scale_factor=np.ones(len(batch)))
    sums = mutation.combined(whole, problem, mutation.SYMMETRIC_DIFFERENCE, mutation.SYMMETRIC_DIFFERENCE)
    tours = problem.repair(sums, np.zeros(len(batch), np.int64), np.ones(len(batch), np.bool_), batch.streams)
    is_unchanged = (problem.elements(tours).elements == sums.elements[:, : problem.size]).all(axis=1)
    is_tour = is_unchanged & (sums.sizes == problem.size)
    cuts = np.sort(uniform_rows(batch.streams, 2) * (problem.size - 2)).astype(np.int64)
    low, high = cuts[:, :1], cuts[:, 1:]
    positions = np.arange(problem.size)
    positions = np.where((low < positions) & (positions <= high + 2), low + high + 3 - positions, positions)
    reversed_ = np.take_along_axis(batch.parents.solutions[batch.donors[:, 0]], positions, axis=1)
    return np.where(is_tour[:, np.newaxis], tours, reversed_)


def best_of_union(mutants: Sets, batch: MatingBatch, *, problem: TravellingSalesman) -> Integers:
    """Maravilha et al.: solve the problem exactly on the edges of the mutant and the target."""
    targets = problem.elements(batch.parents.solutions[batch.targets]).elements
    objectives = batch.parents.objective[batch.targets]
    best = [
        best_tour_within(np.union1d(mutant[:size], target), problem.costs[:, :, objective])
        for mutant, size, target, objective in zip(*mutants, targets, objectives, strict=True)
    ]
    whole = Sets(np.array(best), np.full(len(batch), problem.size))
    return problem.repair(whole, objectives, np.ones(len(batch), np.bool_), batch.streams)


def by_possibility(batch: MatingBatch, *, problem: TravellingSalesman) -> Sets:
    """Liu and Maeda: give the edges of the base and of the difference a random possibility each.

    Edges below a random threshold are dropped, and the others are taken in order (equation 3.2.10).
    """
    elements = problem.elements(batch.parents.solutions).elements
    base, first, second = (elements[rows] for rows in batch.donors.T)
    offsets = np.arange(len(batch))[:, np.newaxis] << 32
    possibilities = uniform_rows(batch.streams, 2 * problem.size)
    possibilities[:, problem.size :][np.isin(first + offsets, second + offsets, kind="sort")] = -1
    return likeliest(np.hstack([base, first]), possibilities, uniforms(batch.streams), problem)


def likeliest(
    edges: Integers, possibilities: Floats, thresholds: Floats, problem: TravellingSalesman
) -> Sets:
    """Take the edges at or above the threshold by descending possibility, keeping those that fit a tour."""
    ordered = np.take_along_axis(edges, np.argsort(-possibilities, axis=1, kind="stable"), axis=1)
    sizes = (possibilities >= thresholds[:, np.newaxis]).sum(axis=1)
    return Sets(*edges_that_fit(ordered, sizes, problem.size, problem.directed))


def by_city(batch: MatingBatch, *, problem: TravellingSalesman) -> Sets:
    """Liu et al.: mutate and cross each city's pair of edges, and keep those that fit (3.2.11 to 3.2.14)."""
    size, streams = problem.size, batch.streams
    neighbours = neighbours_in(batch.parents.solutions)
    is_scaled = uniform_rows(streams, size) < batch.scale_factor[:, np.newaxis]
    base, first, second = neighbours[batch.donors.T]
    mutants = mutated_neighbours(base, first, second, is_scaled)
    is_crossed = binomial_mask(batch, size)
    learnt = np.where(is_crossed[:, :, np.newaxis], mutants, neighbours[batch.targets])
    cities = np.arange(size)[:, np.newaxis]
    edges = (np.minimum(cities, learnt) << 16 | np.maximum(cities, learnt)).reshape(len(batch), -1)
    return Sets(*edges_that_fit(edges.astype(np.int32), np.full(len(batch), 2 * size), size, False))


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
    return np.where((is_scaled & is_different.any(axis=2))[:, :, np.newaxis], difference, base)
