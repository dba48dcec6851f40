"""How often each kind of move has lately succeeded, and drawing the kinds by that.

This is probability matching (Thierens, 2005). Trials from the archive and trials on the trajectories are
counted apart, since they succeed in different ways.
"""

from typing import NamedTuple

import numpy as np

from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.trial_plan import TrialPlan
from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.portable_math import rounded_power
from modeco.core.streams import uniform_rows

_ARCHIVE_ROW = 0
_ANNEALING_ROW = 1
_ROWS = 2
_LEAST_SUCCESSES = 1e-3  # so that no rate of success is zero


class MoveCounts(NamedTuple):
    """Decaying counts. Each has a column for each kind of move, and rows for archive and trajectories."""

    successes: Floats
    tries: Floats


def no_move_counts(kinds: int) -> MoveCounts:
    return MoveCounts(successes=np.zeros((_ROWS, kinds)), tries=np.zeros((_ROWS, kinds)))


def with_trials(
    counts: MoveCounts, plan: TrialPlan, is_success: Flags, tuning: SurrogateParameters
) -> MoveCounts:
    """Return the counts after one more generation."""
    shape = counts.tries.shape
    cells = _rows(plan.is_annealing) * shape[1] + plan.moves
    unused_tries = np.where(plan.is_surplus, 0.0, tuning.empty_try_weight)
    tries = np.where(plan.is_new, 1.0, unused_tries)
    new_successes = np.bincount(cells, is_success, counts.successes.size).reshape(shape)
    new_tries = np.bincount(cells, tries, counts.tries.size).reshape(shape)
    decay = rounded_power(tuning.move_count_decay, len(cells))
    return MoveCounts(
        successes=decay * counts.successes + new_successes, tries=decay * counts.tries + new_tries
    )


def stagnation(counts: MoveCounts, tuning: SurrogateParameters) -> float:
    """Return nearly 0 while many of the archive's trials succeed, and nearly 1 when none do."""
    success_rate = (counts.successes[_ARCHIVE_ROW].sum() + 1) / (counts.tries[_ARCHIVE_ROW].sum() + 1)
    return 1 / (1 + success_rate / tuning.halfway_success_rate)


def matched_odds(counts: MoveCounts, is_allowed: Flags, tuning: SurrogateParameters) -> Floats:
    """Return the odds of each kind of move, in the shape of the counts.

    A kind with few tries is taken to succeed about as often as all kinds together.
    """
    all_successes = counts.successes.sum(axis=1, keepdims=True)
    all_tries = counts.tries.sum(axis=1, keepdims=True)
    overall_rates = (all_successes + _LEAST_SUCCESSES) / (all_tries + 1)
    rates = np.where(is_allowed, (counts.successes + 1) / (counts.tries + 1 / overall_rates), 0.0)
    odds = rates / rates.sum(axis=1, keepdims=True) + tuning.even_move_odds / len(is_allowed)
    return np.where(is_allowed, odds, 0.0)


def draw_moves(odds: Floats, is_annealing: Flags, streams: Streams) -> Integers:
    """Draw a kind of move for each trial, by roulette."""
    cumulative_odds = odds.cumsum(axis=1)[_rows(is_annealing)]
    draws = uniform_rows(streams, 1) * cumulative_odds[:, -1:]
    return (draws >= cumulative_odds).sum(axis=1)


def _rows(is_annealing: Flags) -> Integers:
    return np.where(is_annealing, _ANNEALING_ROW, _ARCHIVE_ROW)
