"""Rating candidates by what the model predicts for them. Scores are in units of the model's error."""

import numpy as np

from modeco.algorithms.surrogate.models import StackedModel
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.trial_plan import CandidatePlan
from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.dominance import ideal_tree
from modeco.core.mating_batch import MatingBatch
from modeco.core.neighbourhood import Neighbourhood
from modeco.core.streams import uniforms
from modeco.jit.compiled import helper, kernel

_TINY_ERROR = 1e-150  # This and its square keep divisions by an error finite.
_TINY_VARIANCE = 1e-300
_STACK_SIZE = 128  # more than the depth of any tree
_ROOT = 1


def score_candidates(
    candidates: Array,
    rows: Integers,
    batch: MatingBatch,
    neighbourhood: Neighbourhood,
    model: StackedModel,
    tuning: SurrogateParameters,
) -> Floats:
    """Return a score for these rows of the candidates' batch. Higher is better.

    It is the predicted gain plus noise. The candidates of a blind trial get only the noise.
    """
    candidate_plan: CandidatePlan = batch.trial_plan
    plan = candidate_plan.trials
    trials = rows // candidate_plan.candidates_per_trial
    targets = batch.targets[rows]
    moves = neighbourhood.differences(batch.parents.solutions, targets, candidates[rows])
    errors = np.maximum(model.errors, tuning.least_error_share * model.typical_changes)
    errors = np.maximum(errors, _TINY_ERROR)
    gains = _gains(
        parent_values=batch.parents.values,
        targets=targets,
        changes=model.predicted_changes(moves),
        errors=errors,
        weights=plan.weights[trials],
        is_annealing=plan.is_annealing[trials],
        front_tree=ideal_tree(plan.front / errors),
    )
    noise = uniforms(batch.streams[rows])
    return np.where(plan.is_blind[trials], noise, gains + tuning.score_noise * noise)


@kernel
def _gains(
    parent_values: Floats,
    targets: Integers,
    changes: Floats,
    errors: Floats,
    weights: Floats,
    is_annealing: Flags,
    front_tree: Floats,
) -> Floats:
    """Return how far each candidate lowers its trajectory's weighted sum, or else is ahead of the front."""
    gains = np.empty(len(targets))
    point = np.empty(len(errors))
    stack = np.empty(_STACK_SIZE, np.int64)
    for row in range(len(targets)):
        weighted_change = 0.0
        variance = 0.0
        for objective in range(len(errors)):
            predicted_value = parent_values[targets[row], objective] + changes[row, objective]
            point[objective] = predicted_value / errors[objective]
            weighted_change += weights[row, objective] * changes[row, objective]
            variance += (weights[row, objective] * errors[objective]) ** 2
        if is_annealing[row]:
            gains[row] = -weighted_change / np.sqrt(variance + _TINY_VARIANCE)
        else:
            gains[row] = _additive_epsilon(front_tree, point, stack)
    return gains


@helper
def _additive_epsilon(tree: Floats, point: Floats, stack: Integers) -> float:
    """Return how far a point may worsen in all objectives until the front covers it.

    It is a branch and bound on the front's `ideal_tree`.
    """
    epsilon = np.inf
    stack[0] = _ROOT
    depth = 1
    while depth:
        depth -= 1
        node = stack[depth]
        bound = -np.inf
        for objective in range(len(point)):
            bound = max(bound, tree[node, objective] - point[objective])
        if bound < epsilon:
            left = 2 * node
            right = left + 1
            if left >= len(tree):
                epsilon = bound
            else:
                # The child that is likelier to cover the point goes on top. For speed, there is no branch.
                is_left_first = tree[right, 0] - point[0] > bound
                stack[depth] = left + is_left_first
                stack[depth + 1] = right - is_left_first
                depth += 2
    return epsilon
