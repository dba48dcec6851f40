"""Approaches that turn a permutation into real numbers, apply classic DE, and turn the result back.

Cities count from 1 in the formulas, as in the thesis.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, shuffle_front, uniform_rows
from modeco.jit.compiled import kernel
from modeco.operators.crossover import binomial_mask
from modeco.operators.survival.ranking import group_ties

_ALPHA = 500 / (10**3 - 1)  # the scale of the forward transformation


class Coding(NamedTuple):
    """A mapping from permutations to real vectors, and back."""

    encode: Callable[[Floats, Streams], Floats]
    decode: Callable[[Floats], Floats]
    """The decoded cities may repeat or lie out of range, so they need repair."""
    is_random: bool = False
    """Whether a permutation gets another vector each time that it is used."""


def _by_size(cities: Floats, _: Streams) -> Floats:
    return cities / cities.shape[1]


def _ranks(vectors: Floats) -> Floats:
    return _stable_ranks(vectors, vectors.argsort(axis=1))


@kernel
def _stable_ranks(vectors: Floats, orders: Integers) -> Floats:
    """Rank each row's numbers from 1, and equal ones from left to right, whichever way `orders` has them."""
    size = vectors.shape[1]
    ranks = np.empty(vectors.shape)
    groups = np.empty(size, np.uint64)
    places = np.empty(size, np.int64)
    for row in range(len(vectors)):
        group_ties(vectors[row], orders[row], groups, places)
        for position in range(size):
            places[groups[position]] += 1
            ranks[row, position] = places[groups[position]]
    return ranks


def _forward(cities: Floats, _: Streams) -> Floats:
    return -1 + _ALPHA * cities


def _backward(vectors: Floats) -> Floats:
    return np.round((1 + vectors) / _ALPHA)


def _within_ranges(cities: Floats, streams: Streams) -> Floats:
    return (cities - uniform_rows(streams, cities.shape[1])) / cities.shape[1]


def _ranges_of(vectors: Floats) -> Floats:
    return np.ceil(vectors * vectors.shape[1])


def _indices(cities: Floats, _: Streams) -> Floats:
    return cities


CODINGS = {
    "rpi": Coding(_by_size, _ranks),  # relative position indexing, section 3.2.3
    "fbt": Coding(_forward, _backward),  # forward/backward transformation, 3.2.4
    "sub-range": Coding(_within_ranges, _ranges_of, is_random=True),  # 3.2.5
    "dsh": Coding(_indices, np.trunc),  # discrete set handling, 3.2.6
}


def trial_vectors(batch: MatingBatch, *, coding: str) -> Floats:
    """Apply DE/rand/1 and the binomial crossover (equations 2.1.3 and 2.1.9) to the encoded parents."""
    encode = CODINGS[coding].encode
    cities = batch.parents.solutions + 1.0
    rows = np.vstack([batch.targets, batch.donors.T])
    if CODINGS[coding].is_random:
        vectors = np.concatenate([encode(cities.take(each, axis=0), batch.streams) for each in rows])
        rows = np.arange(rows.size).reshape(rows.shape)
    else:
        vectors = encode(cities, batch.streams)
    is_crossed = binomial_mask(batch, cities.shape[1])
    return _crossed(vectors, np.ascontiguousarray(rows), batch.scale_factor, is_crossed)


@kernel
def _crossed(vectors: Floats, rows: Integers, scale_factor: Floats, is_crossed: Flags) -> Floats:
    """Return the trial vectors. `rows` has a column for each, with its target and its three donors."""
    trials = np.empty(is_crossed.shape)
    for trial in range(len(trials)):
        target = vectors[rows[0, trial]]
        base = vectors[rows[1, trial]]
        first = vectors[rows[2, trial]]
        second = vectors[rows[3, trial]]
        factor = scale_factor[trial]
        for position in range(len(target)):
            own = target[position]
            mutant = base[position] + factor * (first[position] - second[position])
            trials[trial, position] = mutant if is_crossed[trial, position] else own
    return trials


def decoded(vectors: Floats, batch: MatingBatch, *, coding: str) -> Integers:
    """Decode real vectors, and repair the results into permutations."""
    cities = CODINGS[coding].decode(vectors).astype(np.int64) - 1
    _repair_permutations(cities, batch.streams)
    return cities


@kernel
def _repair_permutations(cities: Integers, streams: Streams) -> None:
    """Redraw cities that are out of range, and replace repeats with the missing cities (Algorithm 3.4)."""
    size = cities.shape[1]
    is_missing = np.empty(size, np.bool_)
    missing = np.empty(size, np.int64)
    gaps = np.empty(size, np.uint64)  # the positions of repeats
    for row in range(len(cities)):
        stream = streams[row : row + 1]
        for city in range(size):
            is_missing[city] = True
        for position in range(size):
            if not 0 <= cities[row, position] < size:
                cities[row, position] = below(stream, size)
        # These loops always write, and count only what applies, to avoid unpredictable branches.
        repeats = 0
        for position in range(size):
            index = np.uint64(cities[row, position])
            gaps[np.uint64(repeats)] = position
            repeats += not is_missing[index]
            is_missing[index] = False
        count = 0
        for city in range(size):
            missing[np.uint64(count)] = city
            count += is_missing[city]
        shuffle_front(stream, missing[:count], count)
        for number in range(count):
            cities[row, gaps[number]] = missing[number]
