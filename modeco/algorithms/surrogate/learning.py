"""What surrogate-assisted search carries from one generation to the next, and how a generation updates it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from modeco.algorithms.surrogate.constraints import LearntPlanes, Rejected, no_planes, refine_planes
from modeco.algorithms.surrogate.models import Models, StackedModel, no_models, stacked, train
from modeco.algorithms.surrogate.move_counts import (
    MoveCounts,
    matched_odds,
    no_move_counts,
    stagnation,
    with_trials,
)
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.planes import Planes
from modeco.algorithms.surrogate.trial_plan import TrialPlan
from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.black_box import BlackBox
from modeco.core.infeasibility import are_feasible
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import Population
from modeco.core.streams import streams_at

_LEARNING_POOL = 5  # the address of the streams that learning draws from


class Memory(NamedTuple):
    """All that has been learnt.

    A run's state holds it as one dictionary of arrays. The keys are `new_share` and the field names of the
    other three parts, so those names are part of the format of checkpoints.
    """

    models: Models
    planes: LearntPlanes
    new_share: Floats
    """One number: the recent share of trials for which screening found a new solution."""
    move_counts: MoveCounts

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "Memory":
        return cls(
            models=Models._make(arrays[name] for name in Models._fields),
            planes=LearntPlanes._make(arrays[name] for name in LearntPlanes._fields),
            new_share=arrays["new_share"],
            move_counts=MoveCounts._make(arrays[name] for name in MoveCounts._fields),
        )

    def as_arrays(self) -> dict[str, Array]:
        return {
            **self.models._asdict(),
            **self.planes._asdict(),
            "new_share": self.new_share,
            **self.move_counts._asdict(),
        }


class Learner:
    """Updates the memory, and tells planning and screening what follows from it.

    It holds nothing that changes. The two flags are for ablation studies.
    """

    def __init__(
        self,
        problem: BlackBox,
        seed: int,
        tuning: SurrogateParameters,
        *,
        learns_costs: bool = True,
        mutates_sets: bool = True,
    ) -> None:
        self.tuning = tuning
        self.learns_constraints = problem.neighbourhood.has_numeric_constraints
        self._learns_costs = learns_costs
        self._problem = problem
        self._neighbourhood = problem.neighbourhood
        self._seed = seed
        kinds_of_move = len(self._neighbourhood.move_names)
        self._is_move_allowed = np.ones(kinds_of_move, np.bool_)
        self._is_move_allowed[-1] = mutates_sets  # The set mutation is always the last.
        self._first_memory = Memory(
            models=no_models(self._neighbourhood.term_groups, len(problem.objective_names), tuning),
            planes=no_planes(problem.size, tuning),
            new_share=np.ones(1),
            move_counts=no_move_counts(kinds_of_move),
        )

    def read(self, stored: Any) -> Memory:
        """Return the memory that a state or a batch holds. Until `learn` has run, they hold none."""
        return Memory.from_arrays(stored) if isinstance(stored, Mapping) else self._first_memory

    # What planning asks

    def expected_new_share(self, memory: Memory) -> float:
        """Return the share of the planned trials that are expected to find a new solution."""
        return max(float(memory.new_share[0]), self.tuning.least_new_share)

    def annealing_share(self, memory: Memory) -> float:
        """Return the share of trials that extend trajectories. It rises as the archive stops improving."""
        least = self.tuning.least_annealing_share
        most = self.tuning.most_annealing_share
        return least + (most - least) * stagnation(memory.move_counts, self.tuning)

    def move_odds(self, memory: Memory) -> Floats:
        return matched_odds(memory.move_counts, self._is_move_allowed, self.tuning)

    # What screening asks

    def model(self, memory: Memory) -> StackedModel:
        return stacked(memory.models, self._neighbourhood.term_groups, self.tuning)

    def planes(self, memory: Memory) -> Planes | None:
        """Return the learnt planes and those that bound a set's size, or None if solutions are not sets."""
        if self._neighbourhood.size_range is None:
            return None
        return Planes(memory.planes.slopes, memory.planes.bounds).with_sizes(*self._neighbourhood.size_range)

    def further_blind_share(self, memory: Memory, model: StackedModel) -> float:
        """Return the further share of the trajectories' trials that ignore the model.

        Once the archive stops improving, a model that is only rough would keep the search in its valley.
        """
        rough = self.tuning.rough_variance_share
        varies = model.typical_changes > 0
        unexplained_shares = (model.errors[varies] / model.typical_changes[varies]) ** 2
        return stagnation(memory.move_counts, self.tuning) * unexplained_shares.min(initial=rough) / rough

    # Learning

    def learn(self, feedback: Feedback) -> dict[str, Array]:
        """For the slot `learn`: return the memory after this generation."""
        memory = self.read(feedback.memory)
        batch = feedback.batches[0]
        trials = feedback.trials[0]
        plan: TrialPlan = batch.trial_plan
        model_stream, plane_stream = streams_at(self._seed, batch.generation, _LEARNING_POOL, 2).reshape(2, 1)

        # A move is measured if the objectives were called on both its target and its trial.
        measured = np.flatnonzero(plan.is_new & plan.has_values & are_feasible(trials.values))
        targets = batch.targets[measured]
        changes = trials.values[measured] - batch.parents.values[targets]

        models = memory.models
        if self._learns_costs and len(measured):
            neighbourhood = self._neighbourhood
            moves = neighbourhood.differences(batch.parents.solutions, targets, trials.solutions[measured])
            models = train(models, neighbourhood.term_groups, moves, changes, model_stream, self.tuning)

        planes = memory.planes
        if self.learns_constraints and plan.rejected:
            planes = self._refine_planes(planes, plan.rejected, trials, feedback.archive, plane_stream)

        found_share = (plan.is_new | plan.is_surplus).mean()
        new_share = memory.new_share + self.tuning.new_share_smoothing_rate * (found_share - memory.new_share)

        is_success = _successes(batch, trials, feedback.archive, measured, changes)
        move_counts = with_trials(memory.move_counts, plan, is_success, self.tuning)
        return Memory(models, planes, new_share, move_counts).as_arrays()

    def _refine_planes(
        self,
        planes: LearntPlanes,
        rejected: list[Rejected],
        trials: Population,
        archive: Population,
        stream: Streams,
    ) -> LearntPlanes:
        all_rejected = Rejected(
            solutions=np.concatenate([each.solutions for each in rejected]),
            violations=np.concatenate([each.violations for each in rejected]),
        )
        return refine_planes(
            planes,
            self._problem,
            feasible_trials=trials.solutions[are_feasible(trials.values)],
            feasible_archive=archive.solutions[are_feasible(archive.values)],
            rejected=all_rejected,
            stream=stream,
            tuning=self.tuning,
        )


def _successes(
    batch: MatingBatch, trials: Population, archive: Population, measured: Integers, changes: Floats
) -> Flags:
    """Tell which trials lowered their trajectory's weighted sum or, if they have none, entered the archive.

    `changes` has a row for each of the `measured` trials. No other trial succeeds.
    """
    plan: TrialPlan = batch.trial_plan
    lowers_sum = (changes * plan.weights[measured]).sum(axis=1) < 0
    newcomers = archive.values[archive.born == batch.generation]
    is_archived = (trials.values[measured, np.newaxis] == newcomers).all(axis=2).any(axis=1)
    is_success = np.zeros(len(batch), np.bool_)
    is_success[measured] = np.where(plan.is_annealing[measured], lowers_sum, is_archived)
    return is_success
