"""Order crossover (OX; Davis, 1985) for permutations, and parts that other crossovers share.

The thesis does not say how CR acts on OX, so there are two interpretations. Both return the two children of
each mutant and target, and the better one becomes the trial.
"""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, uniform, uniform_rows, uniforms
from modeco.jit.compiled import helper, kernel


def exponential_ox(mutants: Integers, brood: MatingBatch) -> tuple[Integers, Integers]:
    """Cross each mutant with its target by order crossover (OX). For the `mate` slot, on permutations.

    A child keeps one parent's segment in place, and takes the other items in the other parent's order. As in
    DE's exponential crossover, the segment starts at a random position and grows while random draws fall
    below CR. It may wrap around the end.

    Parameters
    ----------
    mutants
        The repaired mutants, one permutation per trial.
    brood
        The mating batch: the ``parents`` (with ``solutions`` and ``values``) and, for each trial, its entry
        in ``targets``, ``donors``, ``scale_factor``, ``crossover_rate`` and ``streams``. This operator uses
        ``parents``, ``targets``, ``crossover_rate`` and ``streams``.

    Returns
    -------
    tuple of numpy.ndarray
        The children that keep the mutant's segment, and those that keep the target's. The better child of
        each pair becomes the trial.

    References
    ----------
    Davis (1985) for OX, and Guerreiro's thesis (2017), Algorithm 2.2, for the segment.
    """
    segments = exponential_segments(mutants.shape[1], brood.crossover_rate, brood.streams)
    return _both_children(mutants, brood, segments)


def two_cut_ox(mutants: Integers, batch: MatingBatch) -> tuple[Integers, Integers]:
    """With probability CR cross between two random cuts; otherwise the children are the parents."""
    segments = _two_cut_segments(mutants.shape[1], batch.crossover_rate, batch.streams)
    return _both_children(mutants, batch, segments)


def no_crossover(mutants: Integers, batch: MatingBatch) -> tuple[Integers]:
    """Make the mutant itself the trial."""
    return (mutants,)


def binomial_mask(batch: MatingBatch, size: int) -> Flags:
    """Return the mask of DE's binomial crossover (equation 2.1.9).

    Each position comes from the mutant with probability CR, and one random position always does.
    """
    rates = batch.crossover_rate[:, np.newaxis] if batch.by_variable is None else batch.by_variable[1]
    is_crossed = uniform_rows(batch.streams, size) < rates
    forced = (uniforms(batch.streams) * size).astype(np.int64)
    is_crossed[np.arange(len(batch)), forced] = True
    return is_crossed


def crossed_or_mutants(
    children: tuple[Integers, ...], mutants: Integers, batch: MatingBatch
) -> tuple[Integers, ...]:
    """Keep each row's children with probability CR, and otherwise replace them with the mutant."""
    is_crossed = (uniforms(batch.streams) < batch.crossover_rate)[:, np.newaxis]
    return tuple(np.where(is_crossed, child, mutants) for child in children)


def _both_children(mutants: Integers, batch: MatingBatch, segments: Integers) -> tuple[Integers, Integers]:
    targets = batch.parents.solutions.take(batch.targets, axis=0)
    return order_crossover(mutants, targets, segments), order_crossover(targets, mutants, segments)


@kernel
def exponential_segments(size: int, crossover_rate: Floats, streams: Streams) -> Integers:
    """Return a random start and a length for each row. The length grows while draws fall below CR."""
    segments = np.empty((len(streams), 2), np.int64)
    for row in range(len(streams)):
        stream = streams[row : row + 1]
        start = below(stream, size)
        length = 1
        while length < size and uniform(stream) < crossover_rate[row]:
            length += 1
        segments[row, 0] = start
        segments[row, 1] = length
    return segments


@kernel
def _two_cut_segments(size: int, crossover_rate: Floats, streams: Streams) -> Integers:
    """Return a start and a length for each row: between two cuts with probability CR, or else all of it."""
    segments = np.empty((len(streams), 2), np.int64)
    for row in range(len(streams)):
        stream = streams[row : row + 1]
        start = 0
        length = size
        if uniform(stream) < crossover_rate[row]:
            first = below(stream, size)
            second = below(stream, size - 1)
            if second >= first:
                second += 1
            start = min(first, second)
            length = abs(first - second) + 1
        segments[row, 0] = start
        segments[row, 1] = length
    return segments


@kernel
def order_crossover(keepers: Integers, fillers: Integers, segments: Integers) -> Integers:
    """Return OX children, with each keeper's segment in place and the other items in the filler's order.

    A segment is a start and a length, and may wrap around the end.
    """
    children = np.empty_like(keepers)
    size = keepers.shape[1]
    is_missing = np.ones(size, np.bool_)
    sequence = np.empty(size + 1, keepers.dtype)  # with a spare place for `_cross` to write to
    for row in range(len(keepers)):
        start = segments[row, 0]
        length = segments[row, 1]
        _cross(keepers[row], fillers[row], start, length, is_missing, sequence)
        _rotate(sequence[:size], start, children[row])
    return children


@helper
def _cross(
    keeper: Integers, filler: Integers, start: int, length: int, is_missing: Flags, sequence: Integers
) -> None:
    """Write the child into `sequence`, from its segment on. `is_missing` is all true before and after."""
    size = len(keeper)
    for step in range(length):
        sequence[step] = keeper[start + step - size]  # A negative index wraps around.
        is_missing[sequence[step]] = False
    after_segment = start + length
    if after_segment >= size:
        after_segment -= size
    count = length
    for stretch in (filler[after_segment:], filler[:after_segment]):
        for item in stretch:
            # Every item is written and only a missing one counted, to avoid an unpredictable branch.
            sequence[np.uint64(count)] = item
            count += is_missing[item]
    for item in sequence[:length]:
        is_missing[item] = True


@helper
def _rotate(sequence: Integers, start: int, child: Integers) -> None:
    """Copy `sequence` into `child` from position `start`, wrapping around the end."""
    tail = len(child) - start
    for source, destination in ((sequence[:tail], child[start:]), (sequence[tail:], child[:start])):
        for position in range(len(source)):
            destination[position] = source[position]
