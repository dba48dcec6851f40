"""Random numbers by address.

A stream is one 64-bit SplitMix64 state (Steele, Lea and Flood, 2014). Each row of a batch has its own,
fixed by the seed and the row's address, so a result never depends on where or when the row is worked on.
Drawing advances the state in place. Helpers take one stream as a one-element slice of the batch's array.
"""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.portable_math import cos, log
from modeco.jit.compiled import helper, kernel

StreamsFor = Callable[[int], Streams]
"""Returns as many streams as it is asked for. A second call returns the same ones."""

_STEP = np.uint64(0x9E3779B97F4A7C15)


def streams_at(seed: int, generation: int, pool: int, count: int) -> Streams:
    """Return the streams of a pool's first `count` rows in a generation."""
    return _derive(np.array([seed, generation, pool], np.uint64), count)


def generators(streams: Streams) -> Iterator[Random]:
    """Yield a generator for each stream, for code in plain Python. This advances every stream once."""
    return map(Random, uniforms(streams).tolist())


@helper
def scramble(bits: np.uint64) -> np.uint64:
    """Map 64 bits one-to-one onto 64 others that look unrelated."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def _draw(stream: Streams) -> np.uint64:
    stream[0] += _STEP
    return scramble(stream[0])


@helper
def uniform(stream: Streams) -> float:
    """Draw from [0, 1)."""
    return _fraction(_draw(stream))


@helper
def _fraction(bits: np.uint64) -> float:
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@helper
def below(stream: Streams, bound: int) -> int:
    """Draw from range(bound), for a bound under 2**31. The bias is less than bound / 2**32."""
    return int(np.int64(_draw(stream) >> np.uint64(32)) * bound) >> 32


@helper
def shuffle_front(stream: Streams, items: Array, count: int) -> None:
    """Move `count` items, drawn without replacement, to the front."""
    for place in range(count):
        other = np.uint64(place + below(stream, len(items) - place))
        items[place], items[other] = items[other], items[place]


@kernel
def uniforms(streams: Streams) -> Floats:
    """Draw one number in [0, 1) from each stream."""
    numbers = np.empty(len(streams))
    for row in range(len(streams)):
        numbers[row] = uniform(streams[row : row + 1])
    return numbers


@kernel
def uniform_rows(streams: Streams, count: int) -> Floats:
    """Draw a row of `count` random numbers in [0, 1) from each stream. This advances the streams in place."""
    numbers = np.empty((len(streams), count))
    for row in range(len(streams)):
        state = streams[row]  # which stays in a register, unlike the stream
        for column in range(count):
            state += _STEP
            numbers[row, column] = _fraction(scramble(state))
        streams[row] = state
    return numbers


@kernel
def normal_rows(streams: Streams, count: int) -> Floats:
    """Draw a row of standard normal numbers from each stream (Box and Muller, 1958)."""
    numbers = np.empty((len(streams), count))
    for row in range(len(streams)):
        stream = streams[row : row + 1]
        for column in range(count):
            numbers[row, column] = np.sqrt(-2 * log(1 - uniform(stream)))
        for column in range(count):
            numbers[row, column] *= cos(2 * np.pi * uniform(stream))
    return numbers


@kernel
def _derive(address: Streams, count: int) -> Streams:
    source = np.zeros(1, np.uint64)
    for part in address:
        source[0] = _draw(source) ^ part
    source[0] = _draw(source)
    streams = np.empty(count, np.uint64)
    for row in range(count):
        streams[row] = _draw(source)
    return streams
