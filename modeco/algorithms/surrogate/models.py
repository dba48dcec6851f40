"""Linear models of how a move changes each objective, learnt from the moves that were evaluated.

Each group of terms gets a ridge regression for each penalty: by default one that is nearly exact, for an
objective that adds up, and one that is smooth. They are fitted to the latest moves, a little in each
generation. Stacking then weighs them by how well they predicted moves before seeing them, so a regression
that does not suit an objective drops out.
"""

from typing import NamedTuple

import numpy as np

from modeco.algorithms.surrogate import regression, stacking
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.neighbourhood import Differences
from modeco.core.portable_math import rounded_power

_MAX_ENTRIES = 400_000  # the terms of all moves that are remembered


class Models(NamedTuple):
    """All regressions and their data. Checkpoints store the arrays under these names.

    A "column" is a penalty and an objective, with the objective varying faster.
    """

    starts: Integers
    terms: Integers
    amounts: Floats
    """With the two above, the `Differences` of the latest moves."""
    changes: Floats
    """What each of those moves did to each objective."""
    duals: Floats
    """The dual variables of the regressions, by move, group and column."""
    weights: Floats
    """The coefficients of the regressions, by term and column."""
    products: Floats
    """By objective, the mean products of all regressions' predictions and, last, the true changes."""
    seen: Floats
    """One number: the moves in those means, less the decay."""


class StackedModel(NamedTuple):
    """The one linear model that the regressions make together."""

    costs: Floats
    """What each term adds to each objective."""
    errors: Floats
    """The typical error of a predicted change in each objective."""
    typical_changes: Floats
    """The typical size of a change in each objective."""

    def predicted_changes(self, moves: Differences) -> Floats:
        return regression.predictions(moves.starts, moves.terms, moves.amounts, self.costs)


def no_models(term_groups: Integers, objectives: int, tuning: SurrogateParameters) -> Models:
    groups = int(term_groups[-1]) + 1
    columns = len(tuning.ridge_penalties) * objectives
    regressions = groups * len(tuning.ridge_penalties)
    return Models(
        starts=np.zeros(1, np.int64),
        terms=np.empty(0, np.int32),
        amounts=np.empty(0, np.float32),
        changes=np.empty((0, objectives)),
        duals=np.empty((0, groups, columns)),
        weights=np.zeros((len(term_groups), columns)),
        products=np.zeros((objectives, regressions + 1, regressions + 1)),
        seen=np.zeros(1),
    )


def stacked(models: Models, term_groups: Integers, tuning: SurrogateParameters) -> StackedModel:
    """Return the best mix of the regressions for each objective."""
    mixes, squared_errors = stacking.best_mixes(models.products, tuning.stacking_sweeps)
    objectives = len(mixes)
    mixes_by_group = mixes.T.reshape(-1, len(tuning.ridge_penalties), objectives)
    mixes_by_term = mixes_by_group[term_groups]
    costs = (models.weights.reshape(mixes_by_term.shape) * mixes_by_term).sum(axis=1)

    # The products are those of moves scaled to one term.
    typical_length = np.sqrt(len(models.terms) / max(len(models.changes), 1))
    squared_changes = models.products[:, -1, -1]
    return StackedModel(
        costs=costs,
        errors=typical_length * np.sqrt(squared_errors),
        typical_changes=typical_length * np.sqrt(squared_changes),
    )


def train(
    models: Models,
    term_groups: Integers,
    moves: Differences,
    changes: Floats,
    stream: Streams,
    tuning: SurrogateParameters,
) -> Models:
    """Return the models after these further moves. The given models stay as they are."""
    models = _with_test_results(models, term_groups, moves, changes, tuning)
    models = _with_moves(models, moves, changes)
    move_count = len(models.changes)
    first_kept = _first_kept_move(models, tuning)
    regression.fit(
        moves=Differences(models.starts, models.terms, models.amounts),
        changes=models.changes,
        duals=models.duals,
        weights=models.weights,
        term_groups=term_groups,
        penalties=np.array(tuning.ridge_penalties),
        first_kept=first_kept,
        first_new=max(first_kept, move_count - len(changes)),
        random_steps=min(tuning.fitting_steps, tuning.fitting_steps_per_move * move_count),
        stream=stream,
    )
    return _without_moves_before(models, first_kept)


def _with_test_results(
    models: Models, term_groups: Integers, moves: Differences, changes: Floats, tuning: SurrogateParameters
) -> Models:
    """Return the models with their predictions for moves that they have not seen added to `products`."""
    move_count, objectives = changes.shape
    groups = models.duals.shape[1]
    by_group = regression.predictions_by_group(*moves, term_groups, models.weights, groups)
    by_regression = by_group.reshape(move_count, -1, objectives)
    samples = np.concatenate([by_regression, changes[:, np.newaxis]], axis=1)

    # Scaling by length keeps a move of many terms from outweighing the others.
    lengths = np.sqrt(np.diff(moves.starts).clip(min=1))
    samples = samples / lengths[:, np.newaxis, np.newaxis]
    new_products = stacking.summed_products(np.ascontiguousarray(samples.transpose(2, 0, 1)))

    seen_before = models.seen * rounded_power(tuning.stacking_decay, move_count)
    seen = seen_before + move_count
    return models._replace(products=(seen_before * models.products + new_products) / seen, seen=seen)


def _with_moves(models: Models, moves: Differences, changes: Floats) -> Models:
    """Return the models with further moves, not yet fitted. The arrays that fitting changes are new ones."""
    new_duals = np.zeros((len(changes), *models.duals.shape[1:]))
    return models._replace(
        starts=np.concatenate([models.starts, moves.starts[1:] + models.starts[-1]]),
        terms=np.concatenate([models.terms, moves.terms]),
        amounts=np.concatenate([models.amounts, moves.amounts]),
        changes=np.concatenate([models.changes, changes]),
        duals=np.concatenate([models.duals, new_duals]),
        weights=models.weights.copy(),
    )


def _first_kept_move(models: Models, tuning: SurrogateParameters) -> int:
    """Return the oldest move that there is room for. The latest is always kept."""
    move_count = len(models.changes)
    by_moves = move_count - tuning.remembered_moves
    by_entries = int(np.searchsorted(models.starts, models.starts[-1] - _MAX_ENTRIES))
    return min(max(by_moves, by_entries), move_count - 1)


def _without_moves_before(models: Models, first: int) -> Models:
    first_entry = models.starts[first]
    return models._replace(
        starts=models.starts[first:] - first_entry,
        terms=models.terms[first_entry:],
        amounts=models.amounts[first_entry:],
        changes=models.changes[first:],
        duals=models.duals[first:],
    )
