"""Kernels for many ridge regressions on the same sparse rows: one for each group of terms and each column.

`Models` describes the arrays. Indices are made unsigned in the inner loops, which spares Numba's check for
negative ones.
"""

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.neighbourhood import Differences
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel

_LEAST_NORM = 1e-9  # Up to this, a move does not touch a group.


@kernel
def predictions(starts: Integers, terms: Integers, amounts: Floats, weights: Floats) -> Floats:
    """Return the product of the moves' sparse matrix with the weights."""
    changes = np.zeros((len(starts) - 1, weights.shape[1]))
    for move in range(len(changes)):
        for column in range(weights.shape[1]):
            total = 0.0
            for entry in range(starts[move], starts[move + 1]):
                term = np.uint64(terms[np.uint64(entry)])
                total += amounts[np.uint64(entry)] * weights[term, column]
            changes[move, column] = total
    return changes


@kernel
def predictions_by_group(
    starts: Integers, terms: Integers, amounts: Floats, term_groups: Integers, weights: Floats, groups: int
) -> Floats:
    """Return every regression's predictions, by move, group and column."""
    predicted = np.empty((len(starts) - 1, groups, weights.shape[1]))
    norms = np.empty(groups)
    for move in range(len(predicted)):
        entries = slice(starts[move], starts[move + 1])
        _predict_move(terms[entries], amounts[entries], term_groups, weights, predicted[move], norms)
    return predicted


@kernel
def fit(
    moves: Differences,
    changes: Floats,
    duals: Floats,
    weights: Floats,
    term_groups: Integers,
    penalties: Floats,
    first_kept: int,
    first_new: int,
    random_steps: int,
    stream: Streams,
) -> None:
    """Improve `duals` and `weights` in place, by dual coordinate ascent (Shalev-Shwartz and Zhang, 2013).

    It takes the moves before `first_kept` out of the weights. It then makes a step on each move from
    `first_new` on, and on random ones that are kept. A step takes O(the move's terms x columns).
    """
    move_count, objectives = changes.shape
    _, groups, columns = duals.shape
    predicted = np.empty((groups, columns))
    dual_steps = np.empty((groups, columns))
    norms = np.empty(groups)
    for move in range(first_kept):
        entries = slice(moves.starts[move], moves.starts[move + 1])
        _add_move(moves.terms[entries], moves.amounts[entries], term_groups, duals[move], -1.0, weights)

    new_count = move_count - first_new
    for step in range(new_count + random_steps):
        move = first_new + step if step < new_count else first_kept + below(stream, move_count - first_kept)
        entries = slice(moves.starts[move], moves.starts[move + 1])
        terms = moves.terms[entries]
        amounts = moves.amounts[entries]
        _predict_move(terms, amounts, term_groups, weights, predicted, norms)
        for group in range(groups):
            norm = norms[group]
            for column in range(columns):
                ridge = penalties[column // objectives] * norm
                error = changes[move, column % objectives] - predicted[group, column]
                residual = error - ridge * duals[move, group, column]
                dual_steps[group, column] = residual / (norm + ridge) if norm > _LEAST_NORM else 0.0
                duals[move, group, column] += dual_steps[group, column]
        _add_move(terms, amounts, term_groups, dual_steps, 1.0, weights)


@helper
def _predict_move(
    terms: Integers, amounts: Floats, term_groups: Integers, weights: Floats, predicted: Floats, norms: Floats
) -> None:
    """Write each group's predictions for one move, and the squared norm of its part of the move."""
    for number in range(len(norms)):
        norms[number] = 0
        for column in range(weights.shape[1]):
            predicted[number, column] = 0
    for entry in range(len(terms)):
        term = np.uint64(terms[entry])
        amount = amounts[entry]
        group = np.uint64(term_groups[term])
        norms[group] += amount * amount
        for column in range(weights.shape[1]):
            predicted[group, column] += amount * weights[term, column]


@helper
def _add_move(
    terms: Integers, amounts: Floats, term_groups: Integers, factors: Floats, sign: float, weights: Floats
) -> None:
    """Add one move to the weights, times the sign and a factor for each group and column."""
    for entry in range(len(terms)):
        term = np.uint64(terms[entry])
        amount = sign * amounts[entry]
        group = np.uint64(term_groups[term])
        for column in range(weights.shape[1]):
            weights[term, column] += amount * factors[group, column]
