"""Replacement: which of the parents and trials form the next population (thesis, sections 2.1.4 and 4.4).

Each function takes the values of `count` parents followed by those of their trials, and returns the rows
of the `count` survivors.
"""

from collections.abc import Callable

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.dominance import gains_and_losses
from modeco.operators.survival.hulls import hull_ranks
from modeco.operators.survival.pruning import by_crowding, by_nearest, stepwise
from modeco.operators.survival.ranking import pareto_ranks

Pruning = Callable[[Floats, int], Integers]


def one_to_one(values: Floats, count: int) -> Integers:
    """Let each trial replace its target unless it is worse (equation 2.1.11)."""
    targets = np.arange(count)
    return np.where(values[count:, 0] <= values[:count, 0], targets + count, targets)


def pareto(values: Floats, count: int, *, pruning: Pruning = by_crowding) -> Integers:
    """Select survivors by non-dominated sorting and crowding distance, as NSGA-II does. For `select`.

    Parameters
    ----------
    values
        The objective values of `count` parents followed by those of their trials, all minimised.
    count
        The number of survivors.
    pruning
        A function ``(values, count)`` that returns the rows to keep of the last rank, which fits only in
        part. By default it keeps those with the largest crowding distance.

    Returns
    -------
    numpy.ndarray
        The rows of `values` that survive.

    References
    ----------
    Deb et al. (2002).
    """
    return _best_ranked(pareto_ranks(values), values, count, pruning)


def concave_hull(values: Floats, count: int, *, alpha: float, copies: str = "successive") -> Integers:
    """Rank by peeling hulls that may bend inward by angles of at least `alpha` degrees (Algorithm 4.6).

    At 180 degrees the hulls are convex (Algorithms 4.3 and 4.4).
    """
    return _best_ranked(hull_ranks(values, count, alpha, copies), values, count)


def best_distinct(values: Floats, count: int) -> Integers:
    """For one objective: keep the best distinct values, and use duplicates only to fill up the count."""
    order = np.argsort(values[:, 0], kind="stable")
    ordered = values[order, 0]
    is_duplicate = np.concatenate([[False], ordered[1:] == ordered[:-1]])
    return order[np.argsort(is_duplicate, kind="stable")[:count]]


def demo(values: Floats, count: int, *, pruning: Pruning = by_nearest) -> Integers:
    """DEMO: drop a trial or target that the other dominates, and rank the rest (Drozdík, Algorithm 3)."""
    gains, loses = gains_and_losses(values[count:], values[:count])
    target_stays = loses | ~gains
    trial_stays = gains | ~loses
    return _pareto_among(np.concatenate([target_stays, trial_stays]), values, count, pruning)


def gde3(values: Floats, count: int, *, pruning: Pruning = stepwise) -> Integers:
    """GDE3: as `demo`, but a trial also replaces a target that it equals (Kukkonen and Lampinen, 2005)."""
    gains, loses = gains_and_losses(values[count:], values[:count])
    target_stays = loses
    trial_stays = gains | ~loses
    return _pareto_among(np.concatenate([target_stays, trial_stays]), values, count, pruning)


def _pareto_among(stays: Flags, values: Floats, count: int, pruning: Pruning) -> Integers:
    rows = np.flatnonzero(stays)
    return rows[pareto(values[rows], count, pruning=pruning)]


def _best_ranked(ranks: Integers, values: Floats, count: int, pruning: Pruning = by_crowding) -> Integers:
    """Keep whole ranks while they fit, and prune the next one to fill up the count."""
    last_rank = np.bincount(ranks).cumsum().searchsorted(count)
    (sure,) = (ranks < last_rank).nonzero()
    (contested,) = (ranks == last_rank).nonzero()
    kept = pruning(values.take(contested, axis=0), count - len(sure))
    return np.concatenate([sure, contested[kept]])
