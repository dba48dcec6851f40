"""Making many candidates for each trial, and choosing the most promising that is new and feasible."""

from dataclasses import replace

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.surrogate.constraints import Rejected
from modeco.algorithms.surrogate.learning import Learner
from modeco.algorithms.surrogate.repair import repaired_bits
from modeco.algorithms.surrogate.scoring import scores_of
from modeco.algorithms.surrogate.trial_plan import Candidates, Plan
from modeco.core.arrays import Array, Floats, Integers
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Sets
from modeco.core.solution_table import fingerprints, first_occurrences
from modeco.core.streams import uniform_rows, uniforms
from modeco.operators.enumeration import Enumeration

_CANDIDATES, _REPAIRED_CANDIDATES = 24, 8  # for each trial. Repair makes each one dearer, and better.
_SMALL_BATCH = 30  # Fewer trials than this get three times the candidates.
_MAX_CELLS = 4_000_000  # candidates x solution size, in one generation
_CHECKS = 4  # of a trial's candidates against the true constraints, at most
_DESCENT_ODDS = 0.3, 0.4  # that repair also lowers the weighted sum, from the archive and on a trajectory
_STUCK_SHARE = 0.7  # of the trials with no candidate, from which on other means are tried
_UNREPAIRED = 0.5  # of the candidates of a trial that ignores the models


def local_moves(batch: MatingBatch, *, problem: BlackBox) -> Array:
    """For the slot `mutate`: apply each candidate's kind of move to its target."""
    notes: Candidates = batch.trial_plan
    moves = notes.plan.moves.repeat(notes.each)
    return problem.neighbourhood.moved(batch.parents.solutions, batch.donors, moves, batch.streams)


def learnt_repair(mutants: Array | Sets, batch: MatingBatch, *, problem: BlackBox) -> Array:
    """For the slot `repair`: make sets obey the learnt constraints. Other solutions need no repair."""
    notes: Candidates = batch.trial_plan
    if isinstance(mutants, tuple):  # from a user's own mutation
        zeros = np.zeros(len(batch), np.int64)
        return problem.repair(Sets(*mutants), zeros, zeros == 0, batch.streams)
    if notes.planes is None:
        return mutants
    plan, repaired = notes.plan, mutants.copy()
    is_repaired = repaired_bits(
        repaired,
        batch.parents.solutions[batch.targets[:: notes.each]],
        plan.weights,
        np.where(plan.trajectories < 0, *_DESCENT_ODDS),
        notes.costs[: problem.size] + notes.costs[problem.size],
        *notes.planes,
        batch.streams,
    )
    # Some are left as they are, or a wrong plane would never be found out.
    is_left = plan.is_blind.repeat(notes.each) & (uniforms(batch.streams) < _UNREPAIRED)
    repaired[is_left], notes.is_usable = mutants[is_left], is_repaired | is_left
    return repaired


class Screening:
    """For the slot `vary`. A trial with no new and feasible candidate is its target, which costs no call."""

    def __init__(self, problem: BlackBox, learner: Learner) -> None:
        self._learner, self._enumeration = learner, Enumeration(problem)

    def __call__(self, toolbox: Toolbox, problem: BlackBox, batch: MatingBatch) -> tuple[Array]:
        plan: Plan = batch.trial_plan
        prediction, planes = self._learner.prediction(batch.memory), self._learner.planes(batch.memory)
        blind_share = self._learner.blind_share(batch.memory, prediction)
        plan.is_blind |= (plan.trajectories >= 0) & (uniforms(batch.streams) < blind_share)
        each = _REPAIRED_CANDIDATES if self._learner.learns_constraints else _CANDIDATES
        each *= 3 if len(batch) < _SMALL_BATCH else 1
        each = max(2, min(each, _MAX_CELLS // (len(batch) * problem.size)))
        notes = Candidates(plan, each, prediction.weights, planes, np.ones(len(batch) * each, np.bool_))
        many = _repeated(batch, notes)
        candidates = toolbox.repair(toolbox.mutate(many), many)

        keys = fingerprints(candidates)
        is_open = first_occurrences(keys) & notes.is_usable & (problem.noisy | (plan.known.find(keys) < 0))
        scores, rows = np.full(len(candidates), -np.inf), np.flatnonzero(is_open)
        scores[rows] = scores_of(candidates, rows, many, problem.neighbourhood, prediction)
        trials = _first_feasible(problem, batch, candidates, scores.reshape(-1, each))
        if len(empty := np.flatnonzero(~plan.is_new)) >= _STUCK_SHARE * len(batch):
            self._fill_up(problem, batch, trials, empty)
        targets = batch.parents.solutions[batch.targets]
        surplus = np.flatnonzero((trials != targets).any(axis=1))[plan.most :]
        trials[surplus], plan.is_new[surplus], plan.is_surplus[surplus] = targets[surplus], False, True
        return (trials,)

    def _fill_up(self, problem: BlackBox, batch: MatingBatch, trials: Array, empty: Integers) -> None:
        """Where moves mostly fail, go through a small space in order, or repair sets by trial and error."""
        plan: Plan = batch.trial_plan
        if self._enumeration.is_possible:
            found = self._enumeration.unevaluated(plan.known, len(empty))
            trials[empty[: len(found)]] = found
            return
        has_planes = self._learner.learns_constraints and plan.is_new.any()
        if Feature.BITS in problem.features and problem.is_constrained and not has_planes:
            rows = empty[: 4 + len(empty) // 4]
            trials[rows] = _rebuilt(problem, batch, rows)
            plan.is_new[rows] = plan.known.find(fingerprints(trials[rows])) < 0


def _repeated(batch: MatingBatch, notes: Candidates) -> MatingBatch:
    return replace(
        batch,
        targets=batch.targets.repeat(notes.each),
        donors=batch.donors.repeat(notes.each, axis=0),
        scale_factor=batch.scale_factor.repeat(notes.each),
        crossover_rate=batch.crossover_rate.repeat(notes.each),
        streams=uniform_rows(batch.streams, notes.each).ravel().view(np.uint64),
        trial_plan=notes,
    )


def _first_feasible(problem: BlackBox, batch: MatingBatch, candidates: Array, scores: Floats) -> Array:
    """Check each trial's best few candidates against the true constraints, and note which trials are new."""
    plan: Plan = batch.trial_plan
    trials, plan.is_new = batch.parents.solutions[batch.targets], np.zeros(len(batch), np.bool_)
    least, rows = problem.violations(trials), np.arange(len(batch))
    for _ in range(_CHECKS if problem.is_constrained else 1):
        best = scores.argmax(axis=1)
        waiting = np.flatnonzero((~plan.is_new | (least > 0)) & (scores[rows, best] > -np.inf))
        if not len(waiting):
            break
        scores[waiting, best[waiting]] = -np.inf
        tried = candidates[waiting * scores.shape[1] + best[waiting]]
        violations = problem.violations(tried)
        # From an infeasible target, any step is taken that does not add to the violation.
        is_taken = violations <= least[waiting]
        taken = waiting[is_taken]
        trials[taken], least[taken], plan.is_new[taken] = tried[is_taken], violations[is_taken], True
        plan.rejected.append(Rejected(tried[violations > 0], violations[violations > 0]))
    return trials


def _rebuilt(problem: BlackBox, batch: MatingBatch, rows: Integers) -> Array:
    """Drop a few of each target's elements, and some in which its donors differ. Then repair it at random."""
    streams, zeros = batch.streams[rows], np.zeros(len(rows), np.int64)
    base, first, second = batch.parents.solutions[batch.donors[rows].T]
    draws = uniform_rows(streams, problem.size)
    is_dropped = ((first != second) & (draws < 0.5)) | (draws * base.sum(axis=1, keepdims=True) < 1.5)
    return problem.repair(problem.elements(base * ~is_dropped), zeros, zeros == 0, streams)
