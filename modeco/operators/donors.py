"""Choosing the donors of DE's mutation."""

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.streams import StreamsFor, below, scramble
from modeco.jit.compiled import kernel

_MAX_DRAWS = 50  # for one donor


def distinct_donors(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """Make every parent a target, and draw three random donors for it. For the `pair` slot.

    The target and its donors are four different solutions, not merely different rows. If 50 draws find no
    different donor, the last one drawn is used.

    Parameters
    ----------
    parents
        The members to choose from.
    generation
        The number of the generation. It is not used.
    streams_for
        A function that returns a given number of random streams. The loop supplies it.

    Returns
    -------
    MatingBatch
        The mating batch, with one trial per parent. Each has its target's F and CR until `adapt` sets them.

    References
    ----------
    Guerreiro's thesis (2017), Algorithm 3.7.
    """
    streams = streams_for(len(parents))
    donors = draw_donors(_fingerprints(parents.solutions), streams, 3)
    return batch_of_all(parents, donors, streams)


def batch_of_all(parents: Population, donors: Integers, streams: Streams) -> MatingBatch:
    """Return a mating batch in which every parent is a target once, as in DE."""
    return MatingBatch(
        parents=parents,
        targets=np.arange(len(parents)),
        donors=donors,
        scale_factor=parents.scale_factor,
        crossover_rate=parents.crossover_rate,
        streams=streams,
    )


@kernel
def _fingerprints(solutions: Integers) -> Streams:
    """Return a 64-bit hash of each row. A collision would cost no more than one needless redraw."""
    multipliers = np.empty(solutions.shape[1], np.uint64)
    for place in range(len(multipliers)):
        multipliers[place] = scramble(np.uint64(place + 1))
    keys = np.empty(len(solutions), np.uint64)
    for row in range(len(solutions)):
        total = np.uint64(0)
        for place in range(len(multipliers)):
            total += np.uint64(solutions[row, place]) * multipliers[place]
        keys[row] = total
    return keys


@kernel
def draw_donors(keys: Streams, streams: Streams, count: int) -> Integers:
    """Draw `count` donors per row, whose keys differ from its own and each other's if `_MAX_DRAWS` allow."""
    donors = np.empty((len(keys), count), np.int64)
    for target in range(len(keys)):
        stream = streams[target : target + 1]
        for chosen in range(count):
            for _ in range(_MAX_DRAWS):
                donor = below(stream, len(keys))
                is_new = keys[donor] != keys[target]
                for earlier in range(chosen):
                    is_new &= keys[donor] != keys[donors[target, earlier]]
                if is_new:
                    break
            donors[target, chosen] = donor
    return donors
