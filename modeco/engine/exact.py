"""The generations of a problem's exact method. Each is one of the search, a step of the method, or both."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from modeco.core.arrays import Array
from modeco.core.dominance import front_rows
from modeco.core.exact import ExactState, Status, TrueValues
from modeco.core.population import Population, joined, plain_members
from modeco.core.solution_table import SolutionTable, fingerprints
from modeco.core.state import State
from modeco.engine.context import Context
from modeco.engine.stepper import Stepper, Steps, set_reference_point, watched_for_patience
from modeco.engine.stop_reasons import StopReason
from modeco.engine.true_values import offer_with_true_values
from modeco.errors import InputError

_TRUSTED_SLOTS = ("evaluate", "archive")  # A proof says nothing of a user's own.
_PADDING = -1


class ExactStepper(Stepper):
    def __init__(self, context: Context, search: Stepper) -> None:
        super().__init__(context)
        run = context.run
        self._search = search
        self._method = context.problem.exact_method()
        self._keeps_searching = context.algorithm.keeps_searching
        self._replaced_slot = next((slot for slot in _TRUSTED_SLOTS if slot in run.customised), None)
        if self._replaced_slot and not self._keeps_searching:
            raise InputError(
                f"{context.problem.name}: an exact method cannot use your own {self._replaced_slot}"
            )
        if run.state is not None and _exact_of(run.state).is_from_earlier_release:
            run.state = self._migrate(run.state)

    def start(self) -> Steps[State]:
        first = None if self._replaced_slot else self._method.first_solutions()
        if first is not None:
            return self._start_from(first)
        state = yield from self._search.start()
        flaw = f"the exact method cannot use your own {self._replaced_slot}" if self._replaced_slot else ""
        exact = ExactState({}, Status.RUNNING, state.archive.solutions[:0], was_thinned=False, flaw=flaw)
        return self._with_true_values(replace(state, exact=exact), state.archive[:0])

    def step(self, state: State) -> Steps[State]:
        old = state
        generation = state.generation + 1
        if _exact_of(state).status == Status.RUNNING and self._has_had_its_turn(generation):
            state = _with_exact(state, memory={}, status=Status.GIVEN_UP)
        is_cut_short = len(_exact_of(state).waiting) > 0  # by the budget, so its rest comes first
        if not is_cut_short:
            if self._searches_in(generation, _exact_of(state)):
                state = yield from self._search_step(state)
            state = replace(state, generation=generation)
            if _exact_of(state).status == Status.RUNNING and generation >= self._method.first_step:
                state = self._method_step(state)
        state = replace(self._archive_waiting(state), last_improvement=old.last_improvement)
        return watched_for_patience(self._context, old, state)

    def reason_to_stop(self, state: State) -> StopReason | None:
        exact = _exact_of(state)
        has_given_up = exact.status == Status.GIVEN_UP
        if not len(exact.waiting):
            if exact.status == Status.DONE:
                return StopReason.EXHAUSTED
            if has_given_up and not self._keeps_searching:
                return StopReason.MEMORY_LIMIT
        # While the method runs, only the user's own rule or patience ends the run.
        run = self._context.run
        has_own_rule = run.settings.patience is not None or "converged" in run.customised
        return self._search.reason_to_stop(state) if has_given_up or has_own_rule else None

    def with_unused_values(self, state: State | None) -> State | None:
        return self._search.with_unused_values(state)

    @property
    def _true_values(self) -> TrueValues | None:
        return None if self._replaced_slot else self._method.true_values

    def _migrate(self, state: State) -> State:
        """Keep the solutions that an earlier release found. Keep its proof only if that is sound."""
        state = _with_exact(state, is_from_earlier_release=False)
        if not self._method.continues_earlier_release and _exact_of(state).status != Status.GIVEN_UP:
            logging.getLogger("modeco").warning(
                "The proof starts again, since the release that began it may have rounded these numbers."
            )
            state = _with_exact(state, memory={}, status=Status.RUNNING)
        return self._with_true_values(state, state.archive[:0])

    def _start_from(self, first: Array) -> State:
        set_reference_point(self._context)
        given = self._context.run.start_solutions
        if given is not None:
            first = np.concatenate([given, _widened(first, given.shape[1])])
        nobody = self._members(first[:0], 0)
        exact = ExactState({}, Status.RUNNING, first, was_thinned=False)
        return self._archive_waiting(State(self._context.settings.seed, 0, 0, nobody, nobody, exact=exact))

    def _has_had_its_turn(self, generation: int) -> bool:
        is_late = generation >= self._method.first_step + self._method.steps
        return self._keeps_searching and (is_late or self._replaced_slot is not None)

    def _searches_in(self, generation: int, exact: ExactState) -> bool:
        if generation < self._method.first_step or exact.status == Status.GIVEN_UP:
            return True
        return self._keeps_searching and generation >= self._method.first_search

    def _search_step(self, state: State) -> Steps[State]:
        archive = _widened_members(state.archive, self._context.problem.size)
        searched = yield from self._search.step(replace(state, archive=archive))
        searched = self._with_thinning_noted(replace(searched, exact=state.exact))
        return self._with_true_values(searched, archive)

    def _method_step(self, state: State) -> State:
        exact = _exact_of(state)
        step = self._method.step(exact.memory, state.archive, self._map)
        return _with_exact(
            self._with_thinning_noted(state),
            memory=step.memory if step.status == Status.RUNNING else {},
            status=step.status,
            waiting=step.solutions,
            flaw=exact.flaw or step.flaw,
        )

    def _map(self, function: Callable[[object], object], tasks: list[object]) -> list[object]:
        with self._context.workers.parallel_if(True, never_twice=True):
            return self._context.map(function, tasks)

    def _archive_waiting(self, state: State) -> State:
        """Evaluate and archive as many of the waiting solutions as the budget allows."""
        run = self._context.run
        waiting = _exact_of(state).waiting
        count = len(waiting)
        if run.settings.max_evaluations is not None:
            count = min(count, run.settings.max_evaluations - state.evaluations)
        if count <= 0:
            return state
        width = max(waiting.shape[1], state.archive.solutions.shape[1])
        newcomers = self._members(_widened(waiting[:count], width), state.generation)
        state = self._offer(state, _widened_members(state.archive, width), newcomers)
        if run.log is not None:
            run.log.calls += count
        state = replace(state, evaluations=state.evaluations + count)
        return self._with_thinning_noted(_with_exact(state, waiting=waiting[count:]))

    def _offer(self, state: State, archive: Population, newcomers: Population) -> State:
        """Return the state with the archive that these make, and any reason why a proof no longer holds."""
        update = self._context.toolbox.archive
        if self._true_values is None:
            return replace(state, archive=update(archive, newcomers))
        archive, flaw = offer_with_true_values(
            archive, newcomers, update, self._context.problem, self._true_values
        )
        return _with_exact(replace(state, archive=archive), flaw=_exact_of(state).flaw or flaw)

    def _with_true_values(self, state: State, old_archive: Population) -> State:
        """Give true values to what the search added to the old archive, and offer that to it again."""
        if self._true_values is None:
            return state
        old_points = SolutionTable.of_fingerprints(fingerprints(old_archive.values))
        is_new = old_points.find(fingerprints(state.archive.values)) < 0
        kept = joined([state.archive[np.flatnonzero(~is_new)], old_archive])
        if len(kept):
            kept = kept[front_rows(kept.values)]
        return self._offer(state, kept, state.archive[np.flatnonzero(is_new)])

    def _with_thinning_noted(self, state: State) -> State:
        most = self._context.settings.max_points
        has_several_objectives = state.archive.values.shape[1] > 1
        if most is not None and len(state.archive) >= most and has_several_objectives:
            return _with_exact(state, was_thinned=True)
        return state

    def _members(self, solutions: Array, generation: int) -> Population:
        members = plain_members(solutions, self._context.problem.evaluate(solutions))
        return replace(members, born=np.full(len(members), generation))


def _exact_of(state: State) -> ExactState:
    assert state.exact is not None
    return state.exact


def _with_exact(state: State, **fields: object) -> State:
    return replace(state, exact=_exact_of(state)._replace(**fields))  # type: ignore[arg-type]


def _widened(rows: Array, width: int) -> Array:
    if rows.shape[1] == width:
        return rows
    return np.pad(rows, [(0, 0), (0, width - rows.shape[1])], constant_values=_PADDING)


def _widened_members(members: Population, width: int) -> Population:
    return replace(members, solutions=_widened(members.solutions, width))
