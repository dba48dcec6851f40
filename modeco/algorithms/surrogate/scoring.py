"""Rating candidates by what the models predict for them."""

import numpy as np

from modeco.algorithms.surrogate.models import Prediction, predicted
from modeco.algorithms.surrogate.trial_plan import Candidates
from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.dominance import ideal_tree
from modeco.core.mating_batch import MatingBatch
from modeco.core.neighbourhood import Neighbourhood
from modeco.core.streams import uniforms
from modeco.jit.compiled import helper, kernel

_NOISE = 0.5  # like all scores, in errors of the models
_LEAST_ERROR = 0.02  # as a share of the usual change


def scores_of(
    candidates: Array, rows: Integers, batch: MatingBatch, moves: Neighbourhood, prediction: Prediction
) -> Floats:
    """Rate some rows by the predicted gain in their trajectory's weighted sum, or else on the front."""
    notes: Candidates = batch.trial_plan
    plan, trials, parents = notes.plan, rows // notes.each, batch.targets[rows]
    differences = moves.differences(batch.parents.solutions, parents, candidates[rows])
    errors = np.maximum(np.maximum(prediction.errors, _LEAST_ERROR * prediction.changes), 1e-150)
    gains = _gains(
        batch.parents.values,
        parents,
        predicted(*differences, prediction.weights),
        errors,
        plan.weights[trials],
        plan.trajectories[trials] >= 0,
        ideal_tree(plan.front / errors),
    )
    noise = uniforms(batch.streams[rows])
    return np.where(plan.is_blind[trials], noise, gains + _NOISE * noise)


@kernel
def _gains(
    values: Floats,
    parents: Integers,
    changes: Floats,
    errors: Floats,
    weights: Floats,
    is_annealing: Flags,
    tree: Floats,
) -> Floats:
    gains, point, stack = np.empty(len(parents)), np.empty(len(errors)), np.empty(128, np.int64)
    for row in range(len(parents)):
        total = square = 0.0
        for objective in range(len(errors)):
            point[objective] = (values[parents[row], objective] + changes[row, objective]) / errors[objective]
            total += weights[row, objective] * changes[row, objective]
            square += (weights[row, objective] * errors[objective]) ** 2
        gains[row] = -total / np.sqrt(square + 1e-300) if is_annealing[row] else _lead(tree, point, stack)
    return gains


@helper
def _lead(tree: Floats, point: Floats, stack: Integers) -> float:
    """Return how far a point may worsen in all objectives until the front covers it: the additive epsilon."""
    lead, stack[0], count = np.inf, 1, 1
    while count:
        count -= 1
        node, bound = stack[count], -np.inf
        for objective in range(len(point)):
            bound = max(bound, tree[node, objective] - point[objective])
        if bound < lead:
            if 2 * node >= len(tree):
                lead = bound
            else:
                # Visit first the child that is likelier to cover the point.
                is_left = tree[2 * node + 1, 0] - point[0] > bound
                stack[count], stack[count + 1] = 2 * node + is_left, 2 * node + 1 - is_left
                count += 2
    return lead
