"""A run of a problem's exact method. A generation is one of the search, a step of the method, or both."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.core.arrays import Array
from modeco.core.dominance import front_rows
from modeco.core.exact import ExactState, Status, TrueValues
from modeco.core.population import Population, joined, new_members
from modeco.core.problem import Problem
from modeco.core.solution_table import SolutionTable, fingerprints
from modeco.core.state import State
from modeco.engine.driver import Search
from modeco.engine.proof import EXHAUSTED
from modeco.engine.run import Run
from modeco.engine.scheduler import mapped
from modeco.engine.true_values import with_true_values
from modeco.errors import InputError
from modeco.parallel.maps import Workers

_TRUSTED_SLOTS = ("evaluate", "archive")  # A proof says nothing of a user's own.


class ExactSearch(Search):
    def __init__(
        self, run: Run, problem: Problem, toolbox: Toolbox, workers: Workers, pause: Callable[[], str | None]
    ) -> None:
        super().__init__(run, problem, toolbox, workers, pause)
        self._method = problem.exact_method()
        self._keeps_searching = ALGORITHMS[run.settings.algorithm].keeps_searching
        self._replaced = [slot for slot in _TRUSTED_SLOTS if slot in run.customised]
        if self._replaced and not self._keeps_searching:
            raise InputError(f"{problem.name}: an exact method cannot use your own {self._replaced[0]}")
        if run.state is not None and self._exact_of(run.state).is_from_earlier_release:
            run.state = self._migrated(run.state)

    @property
    def _true_values(self) -> TrueValues | None:
        return None if self._replaced else self._method.true_values

    def _migrated(self, state: State) -> State:
        """Keep the solutions that an earlier release found. Keep its proof only if that is sound."""
        exact = self._exact_of(state)._replace(is_from_earlier_release=False)
        if not self._method.continues_earlier_release and exact.status != Status.GIVEN_UP:
            logging.getLogger("modeco").warning(
                "The proof starts again, since the release that began it may have rounded these numbers."
            )
            exact = exact._replace(memory={}, status=Status.RUNNING)
        return self._recosted(replace(state, exact=exact), state.archive[:0])

    def _first_state(self) -> State:
        if self._replaced or (first := self._method.first_solutions()) is None:
            state = super()._first_state()
            doubt = f"the exact method cannot use your own {self._replaced[0]}" if self._replaced else ""
            exact = ExactState({}, Status.RUNNING, state.archive.solutions[:0], False, doubt)
            return self._recosted(replace(state, exact=exact), state.archive[:0])
        self._stepper.set_reference_point()
        if (given := self._run.start_solutions) is not None:
            first = np.concatenate([given, _widened(first, given.shape[1])])
        nobody = self._members(first[:0], 0)
        state = State(self._run.settings.seed, 0, 0, nobody, nobody)
        return self._with_solutions(state, ExactState({}, Status.RUNNING, first, False))

    def _next_state(self, state: State) -> State:
        exact, generation = self._exact_of(state), state.generation + 1
        if exact.status == Status.RUNNING and self._has_had_its_turn(generation):
            exact = exact._replace(memory={}, status=Status.GIVEN_UP)
        if len(exact.waiting):  # The rest of a generation that the budget cut short.
            return self._with_solutions(state, exact)
        if self._searches_in(generation, exact):
            wide = replace(state.archive, solutions=_widened(state.archive.solutions, self._problem.size))
            searched = self._stepper.step(replace(state, archive=wide))
            exact = exact._replace(was_thinned=exact.was_thinned or self._is_full(searched))
            state = self._recosted(replace(searched, exact=exact), wide)
            exact = self._exact_of(state)
        state = replace(state, generation=generation)
        if exact.status == Status.RUNNING and generation >= self._method.first_step:
            step = self._method.step(exact.memory, state.archive, self._map)
            memory = step.memory if step.status == Status.RUNNING else {}
            was_thinned = exact.was_thinned or self._is_full(state)
            exact = ExactState(memory, step.status, step.solutions, was_thinned, exact.doubt or step.doubt)
        return self._with_solutions(state, exact)

    def _keep(self, state: State) -> None:
        history = self._run.history
        if history and history[-1]["generation"] == state.generation:  # whose rest has now been evaluated
            history.pop(len(history) - 1)
        super()._keep(state)

    def _map(self, function: Callable[[object], object], tasks: list[object]) -> list[object]:
        with self._workers.parallel_if(True, never_twice=True):
            return mapped(self._toolbox.map, function, tasks)

    def _has_had_its_turn(self, generation: int) -> bool:
        is_late = generation >= self._method.first_step + self._method.steps
        return self._keeps_searching and (is_late or bool(self._replaced))

    def _searches_in(self, generation: int, exact: ExactState) -> bool:
        if generation < self._method.first_step or exact.status == Status.GIVEN_UP:
            return True
        return self._keeps_searching and generation >= self._method.first_search

    def _with_solutions(self, state: State, exact: ExactState) -> State:
        """Evaluate and archive as many of the waiting solutions as the budget allows."""
        budget = self._run.settings.max_evaluations
        count = len(exact.waiting) if budget is None else min(len(exact.waiting), budget - state.evaluations)
        if count > 0:
            width = max(exact.waiting.shape[1], state.archive.solutions.shape[1])
            archive = replace(state.archive, solutions=_widened(state.archive.solutions, width))
            newcomers = self._members(_widened(exact.waiting[:count], width), state.generation)
            archive, doubt = self._offered(archive, newcomers)
            state = replace(state, archive=archive, evaluations=state.evaluations + count)
            exact = exact._replace(
                waiting=exact.waiting[count:],
                was_thinned=exact.was_thinned or self._is_full(state),
                doubt=exact.doubt or doubt,
            )
            if self._run.log is not None:
                self._run.log.calls += count
        return replace(state, exact=exact)

    def _offered(self, archive: Population, newcomers: Population) -> tuple[Population, str]:
        """Return the new archive, and why a proof may no longer hold, if there is a reason."""
        if self._true_values is None:
            return self._toolbox.archive(archive, newcomers), ""
        return with_true_values(archive, newcomers, self._toolbox.archive, self._problem, self._true_values)

    def _recosted(self, state: State, old: Population) -> State:
        """Give true values to what the search added to the old archive, and offer that to it again."""
        if self._true_values is None:
            return state
        is_new = SolutionTable.of_keys(fingerprints(old.values)).find(fingerprints(state.archive.values)) < 0
        kept = joined([state.archive[np.flatnonzero(~is_new)], old])
        kept = kept[front_rows(kept.values)] if len(kept) else kept
        archive, doubt = self._offered(kept, state.archive[np.flatnonzero(is_new)])
        exact = self._exact_of(state)
        return replace(state, archive=archive, exact=exact._replace(doubt=exact.doubt or doubt))

    def _members(self, solutions: Array, generation: int) -> Population:
        ones = np.ones(len(solutions))
        members = new_members(
            solutions, self._problem.evaluate(solutions), np.zeros(len(ones), np.int64), ones, ones
        )
        return replace(members, born=np.full(len(members), generation))

    def _is_full(self, state: State) -> bool:
        most = self._run.settings.max_points
        return most is not None and len(state.archive) >= most and state.archive.values.shape[1] > 1

    def _reason_to_stop(self, state: State) -> str | None:
        exact = self._exact_of(state)
        if exact.status == Status.DONE and not len(exact.waiting):
            return EXHAUSTED
        if exact.status == Status.GIVEN_UP and not self._keeps_searching and not len(exact.waiting):
            return "memory limit"
        return super()._reason_to_stop(state)

    def _has_converged(self, state: State) -> bool:
        """While the method runs, only the user's own rule or patience ends the run."""
        is_searching = self._exact_of(state).status == Status.GIVEN_UP
        has_own_rule = self._run.settings.patience is not None or "converged" in self._run.customised
        return (is_searching or has_own_rule) and super()._has_converged(state)

    @staticmethod
    def _exact_of(state: State) -> ExactState:
        assert state.exact is not None
        return state.exact


def _widened(rows: Array, width: int) -> Array:
    return (
        rows
        if rows.shape[1] == width
        else np.pad(rows, [(0, 0), (0, width - rows.shape[1])], constant_values=-1)
    )
