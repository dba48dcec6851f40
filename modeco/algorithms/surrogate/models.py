"""Linear models of how a move changes each objective, learnt from the moves that were evaluated.

Each group of terms gets two ridge regressions: one that is nearly exact, for an objective that adds up, and
one that is smooth. They are fitted to the latest moves by dual coordinate ascent, a little in each generation
(Shalev-Shwartz and Zhang, 2013). Stacking then weighs them by how well they predicted moves before seeing
them (Wolpert, 1992), so a model that does not suit an objective drops out.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.neighbourhood import Differences
from modeco.core.portable_math import rounded_power
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel

_PENALTIES = np.array([1e-4, 2.0])  # for each term that a move changes
_WINDOW, _MAX_ENTRIES = 3000, 400_000  # the moves that are kept, and their terms
_STEPS = 1500  # of coordinate ascent in a generation
_DECAY = 0.998  # of the stacking statistics, for each move


class Models(NamedTuple):
    """Plain arrays, so that a checkpoint can hold them. A column is a penalty and an objective."""

    starts: Integers
    terms: Integers
    amounts: Floats
    changes: Floats
    """With the three above, the latest moves and what they did to the objectives."""
    duals: Floats
    """By move, group and column."""
    weights: Floats
    """By term and column."""
    products: Floats
    """By objective, the mean products of all regressions' predictions and, last, the true changes."""
    seen: Floats
    """The number of moves in those means, less the decay."""


def no_models(term_groups: Integers, objectives: int) -> Models:
    groups, columns = int(term_groups[-1]) + 1, len(_PENALTIES) * objectives
    members = groups * len(_PENALTIES) + 1
    return Models(
        np.zeros(1, np.int64),
        np.empty(0, np.int32),
        np.empty(0, np.float32),
        np.empty((0, objectives)),
        np.empty((0, groups, columns)),
        np.zeros((len(term_groups), columns)),
        np.zeros((objectives, members, members)),
        np.zeros(1),
    )


def trained(
    models: Models, term_groups: Integers, moves: Differences, changes: Floats, stream: Streams
) -> Models:
    """Return the models after these further moves."""
    (count, objectives), groups = changes.shape, models.duals.shape[1]
    guesses = _by_group(*moves, term_groups, models.weights, groups).reshape(count, -1, objectives)
    sizes = np.sqrt(np.diff(moves.starts).clip(min=1))[:, np.newaxis, np.newaxis]
    columns = (np.concatenate([guesses, changes[:, np.newaxis]], axis=1) / sizes).transpose(2, 0, 1)
    old = models.seen * rounded_power(_DECAY, count)
    products = (old * models.products + _products(np.ascontiguousarray(columns))) / (old + count)

    starts = np.concatenate([models.starts, moves.starts[1:] + models.starts[-1]])
    terms, amounts = (
        np.concatenate([models.terms, moves.terms]),
        np.concatenate([models.amounts, moves.amounts]),
    )
    changes = np.concatenate([models.changes, changes])
    duals = np.concatenate([models.duals, np.zeros((count, *models.duals.shape[1:]))])
    first = min(
        max(len(changes) - _WINDOW, int(np.searchsorted(starts, starts[-1] - _MAX_ENTRIES))), len(changes) - 1
    )
    weights, fresh = models.weights.copy(), max(first, len(changes) - count)
    _fit(
        Differences(starts, terms, amounts),
        changes,
        duals,
        weights,
        term_groups,
        first,
        fresh,
        stream,
        _PENALTIES,
        _STEPS,
    )
    kept = slice(starts[first], None)
    return Models(
        starts[first:] - starts[first],
        terms[kept],
        amounts[kept],
        changes[first:],
        duals[first:],
        weights,
        products,
        old + count,
    )


class Prediction(NamedTuple):
    weights: Floats
    """What each term adds to each objective."""
    errors: Floats
    """The usual error of a predicted change in each objective."""
    changes: Floats
    """The usual size of a change."""


def stacked(models: Models, term_groups: Integers) -> Prediction:
    mixes, squares = _mixes(models.products)
    objectives = len(mixes)
    by_term = mixes.T.reshape(-1, len(_PENALTIES), objectives)[term_groups]
    weights = (models.weights.reshape(by_term.shape) * by_term).sum(axis=1)
    size = np.sqrt(len(models.terms) / max(len(models.changes), 1))
    return Prediction(weights, size * np.sqrt(squares), size * np.sqrt(models.products[:, -1, -1]))


@kernel
def predicted(starts: Integers, terms: Integers, amounts: Floats, weights: Floats) -> Floats:
    changes = np.zeros((len(starts) - 1, weights.shape[1]))
    for row in range(len(changes)):
        for column in range(weights.shape[1]):
            total = 0.0
            for entry in range(starts[row], starts[row + 1]):
                total += amounts[np.uint64(entry)] * weights[np.uint64(terms[np.uint64(entry)]), column]
            changes[row, column] = total
    return changes


@kernel
def _by_group(
    starts: Integers, terms: Integers, amounts: Floats, term_groups: Integers, weights: Floats, groups: int
) -> Floats:
    guesses, norms = np.empty((len(starts) - 1, groups, weights.shape[1])), np.empty(groups)
    for row in range(len(guesses)):
        entries = slice(starts[row], starts[row + 1])
        _guess(terms[entries], amounts[entries], term_groups, weights, guesses[row], norms)
    return guesses


@helper
def _guess(
    terms: Integers, amounts: Floats, term_groups: Integers, weights: Floats, guesses: Floats, norms: Floats
) -> None:
    """Write each group's predictions for one move, and the squared length of its part of the move."""
    for number in range(len(norms)):
        norms[number] = 0
        for column in range(weights.shape[1]):
            guesses[number, column] = 0
    for entry in range(len(terms)):
        term, amount = np.uint64(terms[entry]), amounts[entry]
        group = np.uint64(term_groups[term])
        norms[group] += amount * amount
        for column in range(weights.shape[1]):
            guesses[group, column] += amount * weights[term, column]


@helper
def _add(
    terms: Integers, amounts: Floats, term_groups: Integers, steps: Floats, sign: float, weights: Floats
) -> None:
    for entry in range(len(terms)):
        term, amount = np.uint64(terms[entry]), sign * amounts[entry]
        group = np.uint64(term_groups[term])
        for column in range(weights.shape[1]):
            weights[term, column] += amount * steps[group, column]


@kernel
def _fit(
    moves: Differences,
    changes: Floats,
    duals: Floats,
    weights: Floats,
    term_groups: Integers,
    first: int,
    fresh: int,
    stream: Streams,
    penalties: Floats,
    step_count: int,
) -> None:
    """Forget the moves before `first`. Then step on each from `fresh` on, and on random ones."""
    starts, objectives = moves.starts, changes.shape[1]
    steps, norms = np.empty((duals.shape[1], duals.shape[2])), np.empty(duals.shape[1])
    for row in range(first):
        entries = slice(starts[row], starts[row + 1])
        _add(moves.terms[entries], moves.amounts[entries], term_groups, duals[row], -1.0, weights)
    for step in range(len(changes) - fresh + min(step_count, 20 * len(changes))):
        row = fresh + step if fresh + step < len(changes) else first + below(stream, len(changes) - first)
        terms, amounts = (
            moves.terms[starts[row] : starts[row + 1]],
            moves.amounts[starts[row] : starts[row + 1]],
        )
        _guess(terms, amounts, term_groups, weights, steps, norms)
        for group in range(len(norms)):
            for column in range(steps.shape[1]):
                ridge = penalties[column // objectives] * norms[group]
                residual = (
                    changes[row, column % objectives]
                    - steps[group, column]
                    - ridge * duals[row, group, column]
                )
                steps[group, column] = residual / (norms[group] + ridge) if norms[group] > 1e-9 else 0.0
                duals[row, group, column] += steps[group, column]
        _add(terms, amounts, term_groups, steps, 1.0, weights)


@kernel
def _products(columns: Floats) -> Floats:
    """Unlike a matrix product, this rounds alike on every machine."""
    products = np.zeros((len(columns), columns.shape[2], columns.shape[2]))
    for objective in range(len(columns)):
        for row in columns[objective]:
            for first in range(len(row)):
                for second in range(len(row)):
                    products[objective, first, second] += row[first] * row[second]
    return products


@kernel
def _mixes(products: Floats) -> tuple[Floats, Floats]:
    """Mix each objective's regressions by non-negative least squares. Also return the mean squared errors."""
    members = products.shape[1] - 1
    mixes, squares = np.zeros((len(products), members)), np.empty(len(products))
    for objective in range(len(products)):
        mix, sums = mixes[objective], products[objective]
        for _ in range(60):
            for member in range(members):
                if sums[member, member] > 0:
                    mix[member] = max(0.0, mix[member] + _slope(sums, mix, member) / sums[member, member])
        square = _slope(sums, mix, members)
        for member in range(members):
            square -= mix[member] * _slope(sums, mix, member)
        squares[objective] = max(square, 0.0)
    return mixes, squares


@helper
def _slope(sums: Floats, mix: Floats, member: int) -> float:
    """Return the mean product of one member's predictions with what the mix leaves unexplained."""
    slope = sums[member, len(mix)]
    for other in range(len(mix)):
        slope -= sums[member, other] * mix[other]
    return slope
