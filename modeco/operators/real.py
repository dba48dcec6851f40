"""Mutation and crossover of real vectors: classic DE's (thesis, section 2.1), and the genetic algorithms'."""

import numpy as np

from modeco.core.arrays import Floats, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.portable_math import power
from modeco.core.streams import uniform
from modeco.core.vectors import Vectors
from modeco.jit.compiled import helper, kernel
from modeco.operators.crossover import binomial_mask, exponential_segments

_DISTRIBUTION_INDEX = 20  # of SBX and polynomial mutation (Deb et al., 2002); integer powers are fast
_LEAST_GAP = 1e-14  # between two parents' variables, below which SBX leaves them alone


def differential(batch: MatingBatch) -> Floats:
    """DE's mutation: add F times each pair of donors' difference to the base (equations 2.1.4 to 2.1.8)."""
    donors = batch.parents.solutions[batch.donors]
    scale = batch.scale_factor[:, np.newaxis] if batch.by_variable is None else batch.by_variable[0]
    return donors[:, 0] + scale * (donors[:, 1::2] - donors[:, 2::2]).sum(axis=1)


def binomial(mutants: Floats, batch: MatingBatch) -> tuple[Floats]:
    """Binomial crossover: take each variable from the mutant with probability CR, and one always (2.1.9)."""
    is_taken = binomial_mask(batch, mutants.shape[1])
    return (np.where(is_taken, mutants, batch.parents.solutions[batch.targets]),)


def exponential(mutants: Floats, batch: MatingBatch) -> tuple[Floats]:
    """Exponential crossover: take a segment of the mutant that grows while draws are below CR.

    This is the thesis's Algorithm 2.2.
    """
    size = mutants.shape[1]
    starts, lengths = exponential_segments(size, batch.crossover_rate, batch.streams).T[:, :, np.newaxis]
    is_taken = (np.arange(size) - starts) % size < lengths
    return (np.where(is_taken, mutants, batch.parents.solutions[batch.targets]),)


def simulated_binary(mutants: Floats, batch: MatingBatch, *, problem: Vectors) -> tuple[Floats]:
    """Simulated binary crossover (SBX) within bounds (Deb and Agrawal, 1995), with probability CR."""
    firsts = problem.canonical(mutants)
    seconds = batch.parents.solutions[batch.targets]
    children = _sbx_children(firsts, seconds, problem.low, problem.high, batch.crossover_rate, batch.streams)
    return (children,)


def polynomial(batch: MatingBatch, *, problem: Vectors, rate: float) -> Floats:
    """Apply Deb's polynomial mutation to each variable of each base, with probability `rate`."""
    bases = batch.parents.solutions[batch.donors[:, 0]]
    _mutate_polynomially(bases, problem.low, problem.high, float(rate), batch.streams)
    return bases


@kernel
def _sbx_children(
    firsts: Floats, seconds: Floats, low: Floats, high: Floats, rates: Floats, streams: Streams
) -> Floats:
    """Return one of SBX's two children for each pair. Half of the variables are crossed, as in NSGA-II."""
    children = firsts.copy()
    for row in range(len(firsts)):
        stream = streams[row : row + 1]
        if uniform(stream) >= rates[row]:
            continue
        for column in range(len(low)):
            lesser = min(firsts[row, column], seconds[row, column])
            greater = max(firsts[row, column], seconds[row, column])
            gap = greater - lesser
            if uniform(stream) <= 0.5 and gap > _LEAST_GAP:
                draw = uniform(stream)
                is_upper = uniform(stream) <= 0.5
                room = high[column] - greater if is_upper else lesser - low[column]
                spread = _spread_factor(draw, room / gap) * gap
                signed_spread = spread if is_upper else -spread
                children[row, column] = (lesser + greater + signed_spread) / 2
    return children


@helper
def _spread_factor(draw: float, room: float) -> float:
    """Return SBX's spread factor for a uniform draw, truncated so that the child stays within its bound."""
    share = draw * (2 - (1 / (1 + 2 * max(room, 0.0))) ** (_DISTRIBUTION_INDEX + 1))
    base = share if share <= 1 else 1 / (2 - share)
    return power(base, 1 / (_DISTRIBUTION_INDEX + 1))


@kernel
def _mutate_polynomially(rows: Floats, low: Floats, high: Floats, rate: float, streams: Streams) -> None:
    for row in range(len(rows)):
        stream = streams[row : row + 1]
        for column in range(len(low)):
            if uniform(stream) < rate and low[column] < high[column]:
                draw = uniform(stream)
                goes_down = draw < 0.5
                span = high[column] - low[column]
                bound_behind = high[column] if goes_down else low[column]
                behind = abs(rows[row, column] - bound_behind) / span
                tail = 2 * min(draw, 1 - draw)
                share = tail + (1 - tail) * behind ** (_DISTRIBUTION_INDEX + 1)
                step = 1 - power(share, 1 / (_DISTRIBUTION_INDEX + 1))
                rows[row, column] += span * (-step if goes_down else step)
