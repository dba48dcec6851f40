"""Choosing parents for real-valued DE and for the genetic algorithms.

In a genetic algorithm a trial's target and its first donor are the two parents.
"""

from collections.abc import Callable

import moocore
import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.dominance import gains_and_losses
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.streams import StreamsFor, uniform_rows, uniforms
from modeco.operators.donors import batch_of_all, draw_donors
from modeco.operators.survival.fitness import nrsga_fitness, spea2_fitness
from modeco.operators.survival.pruning import crowding_by_rank, crowding_distances
from modeco.operators.survival.ranking import pareto_ranks

# The donors of each DE strategy, base first: a digit is a random member, B the best and T the target.
STRATEGIES = {
    "rand/1": "012",
    "best/1": "B01",
    "rand/2": "01234",
    "best/2": "B0123",
    "current-to-best/1": "TBT01",
}


def by_strategy(
    parents: Population, generation: int, streams_for: StreamsFor, *, strategy: str
) -> MatingBatch:
    """Make every parent a target, with the donors of a DE strategy such as rand/1.

    With several objectives, the best is a random non-dominated member.
    """
    streams = streams_for(len(parents))
    targets = np.arange(len(parents))
    roles = STRATEGIES[strategy]
    random_roles = [role for role in roles if role.isdigit()]
    drawn = draw_donors(targets.astype(np.uint64), streams, len(random_roles))
    columns = dict(zip(random_roles, drawn.T, strict=True))
    columns["T"] = targets
    if "B" in roles:
        leaders = np.flatnonzero(moocore.is_nondominated(parents.values, keep_weakly=True))
        columns["B"] = leaders[(uniforms(streams) * len(leaders)).astype(np.int64)]
    donors = np.column_stack([columns[role] for role in roles])
    return batch_of_all(parents, donors, streams)


def self_pairing(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """PAES: pair every member with itself, so that it has one child by mutation alone."""
    everyone = np.arange(len(parents))
    return batch_of_pairs(parents, everyone, everyone, streams_for(len(parents)))


def crowded_tournaments(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """NSGA-II's binary tournaments: the lower rank wins, and then the larger crowding distance."""
    ranks = pareto_ranks(parents.values)
    crowding = crowding_by_rank(parents.values, ranks)

    def wins(one: Integers, other: Integers) -> Flags:
        own_rank = ranks[one]
        other_rank = ranks[other]
        return np.where(own_rank == other_rank, crowding[one] >= crowding[other], own_rank < other_rank)

    return _tournaments(parents, streams_for, wins)


def strength_tournaments(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """SPEA2's binary tournaments: the lower fitness wins."""
    fitness = spea2_fitness(parents.values)
    return _tournaments(parents, streams_for, lambda one, other: fitness[one] <= fitness[other])


def dominance_tournaments(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """Binary tournaments by dominance, then crowding distance (Srinivasan and Rachmawati, Figure 2)."""
    values = parents.values
    crowding = crowding_distances(values)

    def wins(one: Integers, other: Integers) -> Flags:
        gains, loses = gains_and_losses(values[one], values[other])
        return np.where(gains == loses, crowding[one] >= crowding[other], gains)

    return _tournaments(parents, streams_for, wins)


def universal_sampling(parents: Population, generation: int, streams_for: StreamsFor) -> MatingBatch:
    """NRSGA: choose in proportion to fitness, and pair the chosen at random."""
    streams = streams_for(len(parents))
    draws = uniform_rows(streams, 3)
    chosen = stochastic_universal_sampling(
        nrsga_fitness(parents.values), 2 * len(parents), offset=draws[0, 2]
    )
    shuffle = draws[:, :2].argsort(axis=None)
    firsts, seconds = chosen[shuffle].reshape(2, -1)
    return batch_of_pairs(parents, firsts, seconds, streams)


def stochastic_universal_sampling(weights: Floats, count: int, offset: float) -> Integers:
    """Stochastic universal sampling (Baker, 1987): take each row its expected number of times, rounded."""
    ends = np.cumsum(weights if weights.any() else np.ones(len(weights)))
    pointers = (np.arange(count) + offset) * ends[-1] / count
    return np.searchsorted(ends, pointers, "right").clip(max=len(ends) - 1)


def _tournaments(
    parents: Population, streams_for: StreamsFor, wins: Callable[[Integers, Integers], Flags]
) -> MatingBatch:
    """Choose both parents by binary tournaments. Every member enters four, so chance leaves none out."""
    streams = streams_for(len(parents))
    shuffles = uniform_rows(streams, 4).argsort(axis=0).T
    entrants = shuffles.reshape(2, len(parents), 2)  # by parent, trial and side
    one = entrants[:, :, 0]
    other = entrants[:, :, 1]
    firsts, seconds = np.where(wins(one, other), one, other)
    return batch_of_pairs(parents, firsts, seconds, streams)


def batch_of_pairs(parents: Population, firsts: Integers, seconds: Integers, streams: Streams) -> MatingBatch:
    """Return the mating batch of a genetic algorithm, for the slot `pair`.

    Parameters
    ----------
    parents : Population
        The members to choose from.
    firsts, seconds : numpy.ndarray
        For each child, the rows of its two parents. They become its target and its first donor.
    streams : numpy.ndarray
        A stream of random numbers for each child, from ``streams_for``.

    Returns
    -------
    MatingBatch
        The batch, with a trial for each child.
    """
    return MatingBatch(
        parents=parents,
        targets=firsts,
        donors=np.column_stack([seconds, firsts, seconds]),
        scale_factor=parents.scale_factor[firsts],
        crossover_rate=parents.crossover_rate[firsts],
        streams=streams,
    )
