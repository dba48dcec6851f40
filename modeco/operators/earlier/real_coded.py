"""Approaches that turn a permutation into real numbers, apply classic DE, and turn the result back.

Cities count from 1 in the formulas, as in the thesis.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.compiled import kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, shuffle_front, uniform_rows
from modeco.operators.crossover import binomial_mask

_ALPHA = 500 / (10**3 - 1)


class Coding(NamedTuple):
    """A mapping from permutations to real vectors, and back."""

    encode: Callable[[Floats, Streams], Floats]
    decode: Callable[[Floats], Floats]
    """The decoded cities may repeat or lie out of range, so they need repair."""


def _by_size(cities: Floats, _: Streams) -> Floats:
    return cities / cities.shape[1]


def _ranks(vectors: Floats) -> Floats:
    return vectors.argsort(axis=1, kind="stable").argsort(axis=1).astype(np.float64) + 1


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
    "sub-range": Coding(_within_ranges, _ranges_of),  # 3.2.5
    "dsh": Coding(_indices, np.trunc),  # discrete set handling, 3.2.6
}


def trial_vectors(batch: MatingBatch, *, coding: str) -> Floats:
    """Apply DE/rand/1 and the binomial crossover (equations 2.1.3 and 2.1.9) to the encoded parents."""
    encode, streams = CODINGS[coding].encode, batch.streams
    target, base, first, second = (
        encode(batch.parents.solutions[rows] + 1.0, streams) for rows in (batch.targets, *batch.donors.T)
    )
    is_crossed = binomial_mask(batch, target.shape[1])
    return np.where(is_crossed, base + batch.scale_factor[:, np.newaxis] * (first - second), target)


def decoded(vectors: Floats, batch: MatingBatch, *, coding: str) -> Integers:
    """Decode real vectors, and repair the results into permutations."""
    return _permutations(CODINGS[coding].decode(vectors).astype(np.int64) - 1, batch.streams)


@kernel
def _permutations(cities: Integers, streams: Streams) -> Integers:
    """Redraw cities that are out of range, and replace repeats with the missing cities (Algorithm 3.4)."""
    size = cities.shape[1]
    for row in range(len(cities)):
        stream, is_missing = streams[row : row + 1], np.ones(size, np.bool_)
        for position in range(size):
            city = cities[row, position] if 0 <= cities[row, position] < size else below(stream, size)
            cities[row, position], is_missing[city] = city if is_missing[city] else -1, False
        missing = np.flatnonzero(is_missing)
        shuffle_front(stream, missing, len(missing))
        for number, gap in enumerate(np.flatnonzero(cities[row] < 0)):
            cities[row, gap] = missing[number]
    return cities
