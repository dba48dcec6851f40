"""What surrogate-assisted search carries from one generation to the next, as a dictionary of arrays.

That is the models of the objectives, the planes of the constraints, and the recent success of each kind of
move. The kinds are drawn by probability matching on that success (Thierens, 2005).
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from modeco.algorithms.surrogate.constraints import Planes, Rejected, no_planes, refined
from modeco.algorithms.surrogate.models import Models, Prediction, no_models, stacked, trained
from modeco.algorithms.surrogate.trial_plan import Plan
from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.black_box import BlackBox
from modeco.core.infeasibility import are_feasible
from modeco.core.mating_batch import Feedback
from modeco.core.portable_math import rounded_power
from modeco.core.streams import streams_at

_LEARNING_POOL = 5  # the address of the streams that learning draws from
_LEAST_ANNEALING, _MOST_ANNEALING = 0.35, 0.9  # as shares of the trials
_HALFWAY_RATE = 0.02  # the archive's rate of success at which the share is midway between those
_ROUGH = 0.1  # the share of the variance that a rough model leaves unexplained, in its best objective
_EVEN_ODDS = 0.25  # are spread over all kinds of move, beside the 1 that goes by success
_DECAY = 0.999  # of the counts of success, for each trial
_LEAST_NEW_SHARE, _NEW_SHARE_RATE = 0.5, 0.15
_EMPTY_TRY = 0.2  # what a trial that found no candidate counts for, as it cost no call


class Learner:
    """For the slot `learn`. It reads and writes the memory, and itself holds nothing that changes.

    The two flags are for ablation studies.
    """

    def __init__(
        self, problem: BlackBox, seed: int, *, learns_costs: bool = True, mutates_sets: bool = True
    ) -> None:
        self._problem, self._seed, self._moves = problem, seed, problem.neighbourhood
        self._learns_costs, self.learns_constraints = learns_costs, self._moves.has_magnitudes
        self._is_allowed = np.array([True] * (len(self._moves.moves) - 1) + [mutates_sets])
        self._empty = {
            **no_models(self._moves.term_groups, len(problem.objective_names))._asdict(),
            **no_planes(problem.size)._asdict(),
            "new_share": np.ones(1),
            "successes": np.zeros((2, len(self._is_allowed))),
            "tries": np.zeros((2, len(self._is_allowed))),
        }

    def prediction(self, memory: Any) -> Prediction:
        return stacked(self._models(memory), self._moves.term_groups)

    def planes(self, memory: Any) -> tuple[Floats, Floats] | None:
        """Return the slopes and bounds that a set must obey, those of its size included."""
        if self._moves.sizes is None:
            return None
        memory, size = self._filled(memory), self._problem.size
        ends = [
            (sign, end) for sign, end in zip((-1.0, 1.0), self._moves.sizes, strict=True) if 0 < end < size
        ]
        slopes = np.vstack([memory["slopes"], *(np.full(size, sign) for sign, _ in ends)])
        return slopes, np.append(memory["bounds"], [sign * end for sign, end in ends])

    def annealing_share(self, memory: Any) -> float:
        """Return the share of trials that extend trajectories. It rises as the archive stops yielding."""
        return _LEAST_ANNEALING + (_MOST_ANNEALING - _LEAST_ANNEALING) * self._stagnation(memory)

    def blind_share(self, memory: Any, prediction: Prediction) -> float:
        """Return the further share of the trajectories' trials that ignore the models.

        Once the archive stops yielding, models that are only rough would keep the search in its valley.
        """
        varies = prediction.changes > 0
        unexplained = ((prediction.errors[varies] / prediction.changes[varies]) ** 2).min(initial=_ROUGH)
        return self._stagnation(memory) * unexplained / _ROUGH

    def new_share(self, memory: Any) -> float:
        """Return the recent share of trials for which screening found a new solution."""
        return max(float(self._filled(memory)["new_share"][0]), _LEAST_NEW_SHARE)

    def move_odds(self, memory: Any) -> Floats:
        """Return the odds of each kind of move: a row for the archive, and one for the trajectories."""
        successes, tries = self._filled(memory)["successes"], self._filled(memory)["tries"]
        overall = (successes.sum(axis=1, keepdims=True) + 1e-3) / (tries.sum(axis=1, keepdims=True) + 1)
        rates = (successes + 1) / (tries + 1 / overall) * self._is_allowed
        return (rates / rates.sum(axis=1, keepdims=True) + _EVEN_ODDS / rates.shape[1]) * self._is_allowed

    def __call__(self, feedback: Feedback) -> dict[str, Array]:
        memory, batch, trials = dict(self._filled(feedback.memory)), feedback.batches[0], feedback.trials[0]
        streams, rows = streams_at(self._seed, batch.generation, _LEARNING_POOL, 2), _measured_moves(feedback)
        changes = trials.values[rows] - batch.parents.values[batch.targets[rows]]
        if len(rows) and self._learns_costs:
            moves = self._moves.differences(
                batch.parents.solutions, batch.targets[rows], trials.solutions[rows]
            )
            models = trained(self._models(memory), self._moves.term_groups, moves, changes, streams[:1])
            memory |= models._asdict()
        if self.learns_constraints and batch.trial_plan.rejected:
            memory |= self._refined_planes(memory, feedback, streams[1:])._asdict()
        found = (batch.trial_plan.is_new | batch.trial_plan.is_surplus).mean()
        memory["new_share"] = memory["new_share"] + _NEW_SHARE_RATE * (found - memory["new_share"])
        return memory | _counts(memory, feedback, rows, changes)

    def _stagnation(self, memory: Any) -> float:
        """Return nearly 0 while many trials enter the archive, and nearly 1 when none do."""
        memory = self._filled(memory)
        return 1 / (1 + (memory["successes"][0].sum() + 1) / (memory["tries"][0].sum() + 1) / _HALFWAY_RATE)

    def _filled(self, memory: Any) -> Mapping[str, Array]:
        return memory if isinstance(memory, Mapping) else self._empty

    def _models(self, memory: Any) -> Models:
        return Models(*map(self._filled(memory).__getitem__, Models._fields))

    def _refined_planes(self, memory: Mapping[str, Array], feedback: Feedback, stream: Streams) -> Planes:
        rejected = Rejected(*map(np.concatenate, zip(*feedback.batches[0].trial_plan.rejected, strict=True)))
        trials, archive = (
            each.solutions[are_feasible(each.values)] for each in (feedback.trials[0], feedback.archive)
        )
        planes = Planes(*map(memory.__getitem__, Planes._fields))
        return refined(planes, self._problem, trials, archive, rejected, stream)


def _measured_moves(feedback: Feedback) -> Integers:
    """Return the rows of the new trials that have true values, as their targets do."""
    plan: Plan = feedback.batches[0].trial_plan
    return np.flatnonzero(plan.is_new & plan.has_values & are_feasible(feedback.trials[0].values))


def _counts(
    memory: Mapping[str, Array], feedback: Feedback, rows: Integers, changes: Floats
) -> dict[str, Array]:
    """A trial succeeds if it lowers its trajectory's sum, or else if it enters the archive."""
    batch, archive = feedback.batches[0], feedback.archive
    plan: Plan = batch.trial_plan
    is_success, entered = np.zeros(len(batch), np.bool_), archive.values[archive.born == batch.generation]
    is_success[rows] = np.where(
        plan.trajectories[rows] >= 0,
        (changes * plan.weights[rows]).sum(axis=1) < 0,
        (feedback.trials[0].values[rows, np.newaxis] == entered).all(axis=2).any(axis=1),
    )
    cells = (plan.trajectories >= 0) * memory["tries"].shape[1] + plan.moves
    decay = rounded_power(_DECAY, len(batch))
    return {
        name: decay * memory[name] + np.bincount(cells, counts, memory[name].size).reshape(2, -1)
        for name, counts in (
            ("successes", is_success),
            ("tries", np.where(plan.is_new, 1, _EMPTY_TRY * ~plan.is_surplus)),
        )
    }
