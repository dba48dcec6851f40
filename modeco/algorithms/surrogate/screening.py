"""Making many candidates for each trial, and choosing the most promising that is new and feasible."""

from dataclasses import replace

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.surrogate.constraints import Rejected
from modeco.algorithms.surrogate.learning import Learner
from modeco.algorithms.surrogate.models import StackedModel
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.repair import repair_sets
from modeco.algorithms.surrogate.scoring import score_candidates
from modeco.algorithms.surrogate.trial_plan import CandidatePlan, TrialPlan
from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.core.solution_table import fingerprints, first_occurrences
from modeco.core.streams import uniform_rows, uniforms
from modeco.operators.enumeration import Enumeration

_MAX_CELLS = 4_000_000  # candidates x solution size, in one generation
_LEAST_CANDIDATES = 2  # for each trial, however large the solutions are
_RULED_OUT = -np.inf  # the score of a candidate that cannot be chosen


def apply_moves(batch: MatingBatch, *, problem: BlackBox) -> Array:
    """For the slot `mutate`: make each candidate by applying its trial's kind of move to the target."""
    plan: CandidatePlan = batch.trial_plan
    moves = plan.trials.moves.repeat(plan.candidates_per_trial)
    return problem.neighbourhood.apply_moves(batch.parents.solutions, batch.donors, moves, batch.streams)


def repair_candidates(
    mutants: Array | Sets, batch: MatingBatch, *, problem: BlackBox, tuning: SurrogateParameters
) -> Array:
    """For the slot `repair`: make sets obey the planes, and mark in the plan where that fails.

    Other solutions need no repair.
    """
    if isinstance(mutants, tuple):  # from a user's own mutation
        return _repair_at_random(problem, Sets(*mutants), batch.streams)
    plan: CandidatePlan = batch.trial_plan
    if plan.planes is None:
        return mutants

    candidates = mutants.copy()
    cost_of_any_element = plan.costs[problem.size]
    descent_probabilities = np.where(
        plan.trials.is_annealing, tuning.annealing_descent_probability, tuning.archive_descent_probability
    )
    is_repaired = repair_sets(
        candidates,
        targets=batch.parents.solutions[batch.targets[:: plan.candidates_per_trial]],
        weights=plan.trials.weights,
        descent_probabilities=descent_probabilities,
        costs=plan.costs[: problem.size] + cost_of_any_element,
        planes=plan.planes,
        streams=batch.streams,
        tuning=tuning.repair,
    )

    # Some are left as they were, or a wrong plane would never be found out.
    is_blind = plan.trials.is_blind.repeat(plan.candidates_per_trial)
    is_left = is_blind & (uniforms(batch.streams) < tuning.unrepaired_share)
    candidates[is_left] = mutants[is_left]
    plan.is_usable = is_repaired | is_left
    return candidates


class Screener:
    """Chooses the trials of each generation, and records in their `TrialPlan` what became of them."""

    def __init__(self, problem: BlackBox, learner: Learner) -> None:
        self._learner = learner
        self._tuning = learner.tuning
        self._enumeration = Enumeration(problem)

    def make_trials(self, toolbox: Toolbox, problem: BlackBox, batch: MatingBatch) -> tuple[Array]:
        """For the slot `vary`. A trial with no new, feasible candidate is its target, which costs no call."""
        plan: TrialPlan = batch.trial_plan
        memory = self._learner.read(batch.memory)
        model = self._learner.model(memory)
        further_blind_share = self._learner.further_blind_share(memory, model)
        plan.is_blind |= plan.is_annealing & (uniforms(batch.streams) < further_blind_share)

        per_trial = self._candidates_per_trial(len(batch), problem.size)
        candidate_plan = CandidatePlan(
            trials=plan,
            candidates_per_trial=per_trial,
            costs=model.costs,
            planes=self._learner.planes(memory),
            is_usable=np.ones(len(batch) * per_trial, np.bool_),
        )
        candidate_batch = _expand_batch(batch, candidate_plan)
        candidates = toolbox.repair(toolbox.mutate(candidate_batch), candidate_batch)
        scores = self._score(problem, candidate_batch, candidates, model)
        trials = self._choose_feasible(problem, batch, candidates, scores.reshape(-1, per_trial))

        empty = np.flatnonzero(~plan.is_new)
        if len(empty) >= self._tuning.stuck_share * len(batch):
            self._fill_empty_trials(problem, batch, trials, empty)
        _drop_surplus(batch, trials)
        return (trials,)

    def _candidates_per_trial(self, trial_count: int, solution_size: int) -> int:
        tuning = self._tuning
        wanted = tuning.repaired_candidates if self._learner.learns_constraints else tuning.candidates
        if trial_count < tuning.small_batch:
            wanted *= tuning.small_batch_factor
        room = _MAX_CELLS // (trial_count * solution_size)
        return max(_LEAST_CANDIDATES, min(wanted, room))

    def _score(self, problem: BlackBox, batch: MatingBatch, candidates: Array, model: StackedModel) -> Floats:
        """Score the candidates, ruling out repeats, failed repairs, and what need not be evaluated again."""
        plan: CandidatePlan = batch.trial_plan
        keys = fingerprints(candidates)
        is_eligible = first_occurrences(keys) & plan.is_usable
        if not problem.noisy:
            is_eligible &= plan.trials.known.find(keys) < 0
        rows = np.flatnonzero(is_eligible)
        scores = np.full(len(candidates), _RULED_OUT)
        scores[rows] = score_candidates(candidates, rows, batch, problem.neighbourhood, model, self._tuning)
        return scores

    def _choose_feasible(
        self, problem: BlackBox, batch: MatingBatch, candidates: Array, scores: Floats
    ) -> Array:
        """Check each trial's best few candidates against the true constraints, and return the trials.

        It sets the plan's `is_new` and `rejected`. `scores` has a row for each trial, and is used up.
        """
        plan: TrialPlan = batch.trial_plan
        plan.is_new = np.zeros(len(batch), np.bool_)
        trials = batch.parents.solutions[batch.targets]
        trial_violations = problem.violations(trials)
        all_trials = np.arange(len(batch))
        checks = self._tuning.constraint_checks if problem.is_constrained else 1
        for _ in range(checks):
            best = scores.argmax(axis=1)
            has_candidate = scores[all_trials, best] > _RULED_OUT
            needs_candidate = ~plan.is_new | (trial_violations > 0)
            waiting = np.flatnonzero(needs_candidate & has_candidate)
            if not len(waiting):
                break
            scores[waiting, best[waiting]] = _RULED_OUT
            tried = candidates[waiting * scores.shape[1] + best[waiting]]
            violations = problem.violations(tried)
            is_infeasible = violations > 0
            plan.rejected.append(Rejected(tried[is_infeasible], violations[is_infeasible]))

            # From an infeasible target, any step is taken that does not add to the violation.
            is_taken = violations <= trial_violations[waiting]
            taken = waiting[is_taken]
            trials[taken] = tried[is_taken]
            trial_violations[taken] = violations[is_taken]
            plan.is_new[taken] = True
        return trials

    def _fill_empty_trials(
        self, problem: BlackBox, batch: MatingBatch, trials: Array, empty: Integers
    ) -> None:
        """Where moves mostly fail, go through a small space in order, or repair sets by trial and error."""
        plan: TrialPlan = batch.trial_plan
        if self._enumeration.is_possible:
            found = self._enumeration.find_unevaluated(plan.known, len(empty))
            trials[empty[: len(found)]] = found
            return
        has_constrained_sets = Feature.BITS in problem.features and problem.is_constrained
        do_planes_help = self._learner.learns_constraints and plan.is_new.any()
        if has_constrained_sets and not do_planes_help:
            count = self._tuning.least_rebuilt + int(self._tuning.rebuilt_share * len(empty))
            rows = empty[:count]
            trials[rows] = self._rebuild_sets(problem, batch, rows)
            plan.is_new[rows] = plan.known.find(fingerprints(trials[rows])) < 0

    def _rebuild_sets(self, problem: BlackBox, batch: MatingBatch, rows: Integers) -> Array:
        """Drop a few of each target's elements, and some in which its donors differ. Then repair it."""
        streams = batch.streams[rows]
        targets, first_donors, second_donors = batch.parents.solutions[batch.donors[rows].T]
        draws = uniform_rows(streams, problem.size)
        is_disputed = (first_donors != second_donors) & (draws < self._tuning.rebuild_difference_share)
        is_unlucky = draws * targets.sum(axis=1, keepdims=True) < self._tuning.rebuild_drops
        kept = np.where(is_disputed | is_unlucky, 0, targets)
        return _repair_at_random(problem, problem.elements(kept), streams)


def _expand_batch(batch: MatingBatch, plan: CandidatePlan) -> MatingBatch:
    """Return a batch with a row for each candidate. Their streams are drawn from their trial's."""
    copies = plan.candidates_per_trial
    return replace(
        batch,
        targets=batch.targets.repeat(copies),
        donors=batch.donors.repeat(copies, axis=0),
        scale_factor=batch.scale_factor.repeat(copies),
        crossover_rate=batch.crossover_rate.repeat(copies),
        streams=uniform_rows(batch.streams, copies).ravel().view(np.uint64),
        trial_plan=plan,
    )


def _drop_surplus(batch: MatingBatch, trials: Array) -> None:
    """Put the targets back in place of the trials that the generation has no room for."""
    plan: TrialPlan = batch.trial_plan
    targets = batch.parents.solutions[batch.targets]
    changed = np.flatnonzero((trials != targets).any(axis=1))
    surplus = changed[plan.max_new :]
    trials[surplus] = targets[surplus]
    plan.is_new[surplus] = False
    plan.is_surplus[surplus] = True


def _repair_at_random(problem: BlackBox, sets: Sets, streams: Streams) -> Array:
    """Apply the problem's own repair, which needs no costs if it adds elements at random."""
    objectives = np.zeros(len(streams), np.int64)
    at_random = np.ones(len(streams), np.bool_)
    return problem.repair(sets, objectives, at_random, streams)
