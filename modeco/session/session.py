"""The session: one stretch of a run, from its start or its checkpoint to its end or an interruption.

`solve`, `resume`, the command line, studies and `Optimiser` all search through this class.
"""

import logging
from collections import Counter
from collections.abc import Callable

import numpy as np
from deap.tools import Logbook

from modeco.analysis.hypervolume import warn_if_beyond, with_signs
from modeco.config.default_algorithm import default_options
from modeco.core.black_box import BlackBox
from modeco.core.infeasibility import are_feasible
from modeco.core.plurals import counted
from modeco.engine.clock import Clock
from modeco.engine.context import Context
from modeco.engine.driver import Driver, Snapshot, Watcher
from modeco.engine.history import Row
from modeco.engine.long_tasks import saving_if_held_up
from modeco.engine.run import Utilisation
from modeco.engine.stop_reasons import StopReason
from modeco.engine.toolboxes import build_toolbox, unused_slots_warning
from modeco.errors import InputError
from modeco.parallel.pools import Workers
from modeco.problems.labels import labelled_solutions
from modeco.report.utilisation import window_warning
from modeco.session.earlier_releases import recode_penalties
from modeco.session.planning import Setup
from modeco.session.result import Result
from modeco.storage.checkpointer import Checkpointer

Callback = Callable[[Result], object]
_log = logging.getLogger("modeco")


class Session:
    def __init__(
        self,
        setup: Setup,
        workers: Workers,
        *,
        checkpointer: Checkpointer | None = None,
        is_interrupted: Callable[[], bool] = lambda: False,
        warn: Callable[[str], None] = _log.warning,
    ) -> None:
        """`warn` gets what is found to be amiss with the options or the toolbox."""
        self.run = setup.run
        self.problem = setup.algorithm.view(setup.problem.for_run(self.run.settings))
        self.toolbox = build_toolbox(self.run, self.problem, setup.algorithm, workers, setup.customise)
        self.run.backend = workers.name
        recode_penalties(self.run, self.problem)
        self._algorithm = setup.algorithm
        self._workers = workers
        self._checkpointer = checkpointer
        self._is_interrupted = is_interrupted
        self._warn = warn
        self._earlier_tasks = Counter(self.run.tasks)
        self._earlier_row: Row | None = self.run.history[-1] if self.run.history else None
        self._interrupted_polls = 0
        self._has_checked_slots = False

    def context(self) -> Context:
        return Context(
            run=self.run,
            problem=self.problem,
            algorithm=self._algorithm,
            toolbox=self.toolbox,
            workers=self._workers,
            clock=Clock(self._earlier("seconds")),
            poll=self._poll,
        )

    def search(self, watch: Watcher = lambda row: None) -> Snapshot:
        """Carry the run on to its end, until it is interrupted, or until `watch` gives a reason to stop."""

        def check_slots_and_watch(row: Row) -> StopReason | None:
            self._check_slots(row)
            return watch(row)

        if self._checkpointer is not None:
            self._checkpointer.begin(self.run)
        try:
            with saving_if_held_up(self._is_interrupted, self.save_checkpoint):
                snapshot = Driver(self.context(), check_slots_and_watch).run_to_end()
        except BaseException:  # A second Ctrl-C too must not lose costly evaluations.
            self.save_checkpoint()
            raise
        self._count_tasks()
        self._note_utilisation(snapshot)
        return snapshot

    def solve(self, report: Callable[[Row], None], callback: Callback | None = None) -> Result:
        """Search, and return the result with its warnings. `callback` stops the run by returning True."""
        warning = window_warning(self.run.settings, self._workers.count)
        if warning and isinstance(self.problem, BlackBox):
            self._warn(warning)

        def watch(row: Row) -> StopReason | None:
            report(row)
            if callback is None or row is self._earlier_row:
                return None
            assert self.run.state is not None
            so_far = Snapshot(self.run.state, self.run.history, StopReason.RUNNING)
            return StopReason.CALLBACK if callback(self.result_so_far(so_far)) else None

        result = self.result(self.search(watch))
        signs = self.problem.signs
        warn_if_beyond(result.front * signs, with_signs(result.reference_point, signs))
        self._warn_of_failures(result)
        warn_if_unproven(result)
        return result

    def save_checkpoint(self) -> None:
        if self._checkpointer is not None:
            self._checkpointer.save(self.run)

    def result(self, snapshot: Snapshot) -> Result:
        """Return the result of a run that has stopped. Raise InputError if it has no feasible solution."""
        result = self.result_so_far(snapshot)
        if not len(result.front):
            self.save_checkpoint()
            raise InputError(self.why_nothing_is_feasible(snapshot))
        return result

    def result_so_far(self, snapshot: Snapshot) -> Result:
        run = self.run
        problem = self.problem
        state = snapshot.state
        history = Logbook()
        history.extend(snapshot.history)  # a copy, as the run may go on
        archive = state.archive[np.flatnonzero(are_feasible(state.archive.values))]
        front = archive.values * problem.signs + 0.0  # which turns -0.0 into 0.0
        has_maximised = (problem.signs < 0).any()
        order = np.lexsort(front.T[::-1]) if has_maximised else slice(None)
        return Result(
            front=front[order],
            solutions=labelled_solutions(problem, archive.solutions[order]),
            objective_names=run.problem.objective_names,
            seed=run.settings.seed,
            generations=state.generation,
            evaluations=state.evaluations,
            failures=0 if run.log is None else run.log.all_failures,
            seconds=history[-1]["seconds"],
            stop_reason=snapshot.stop_reason.value,
            hypervolume=history[-1]["hypervolume"],
            reference_point=run.reference_point,
            history=history,
            _why_not_proven=snapshot.why_not_proven,
            _run=run,
            _maps=problem.maps,
            _alternatives=problem.alternatives(),
            _details=problem.details(archive.solutions),
        )

    def why_nothing_is_feasible(self, snapshot: Snapshot) -> str:
        log = self.run.log
        causes = []
        if log is not None and log.failures:
            causes.append(f"all {log.failures:,} evaluations failed")
        elif snapshot.stop_reason == StopReason.COMPLETE:
            causes.append("there is none")
        elif snapshot.stop_reason != StopReason.EXHAUSTED:
            default = default_options(self.problem, {})["algorithm"]
            remedy = "longer" if self.run.settings.algorithm == default else f"longer or {default}"
            causes.append(f"there may be none, or it may take {remedy}")
        if log is not None and log.failed_rules:
            causes.append(f"checking the constraints failed for {len(log.failed_rules):,} of the solutions")
        causes.append(self.problem.why_infeasible(snapshot.state.archive.solutions))
        cause = "; ".join(filter(None, causes)) or snapshot.why_not_proven
        generations = counted(snapshot.state.generation, "generation")
        return f"{self.problem.name}: no feasible solution was found in {generations}; {cause}"

    def _earlier(self, column: str) -> float:
        """Return how far earlier sessions had got in a column of the history."""
        return 0 if self._earlier_row is None else self._earlier_row[column]

    def _poll(self) -> StopReason | None:
        self._count_tasks()
        if self._checkpointer is not None:
            self._checkpointer.save_if_due(self.run)
        if not self._is_interrupted():
            return None
        self._interrupted_polls += 1
        if self._interrupted_polls == 2:  # The search still waits for calls, and may be killed meanwhile.
            self.save_checkpoint()
        return StopReason.INTERRUPTED

    def _count_tasks(self) -> None:
        self.run.tasks = dict(self._earlier_tasks + self._workers.tasks_done)

    def _check_slots(self, row: Row) -> None:
        if self._has_checked_slots or row["generation"] <= self._earlier("generation"):
            return
        self._has_checked_slots = True
        warning = unused_slots_warning(self.run, self.toolbox)
        if warning:
            self._warn(warning)

    def _note_utilisation(self, snapshot: Snapshot) -> None:
        workers = self._workers
        seconds = snapshot.history[-1]["seconds"] - self._earlier("seconds")
        if workers.count > 1 and seconds > 0:
            self.run.utilisation = Utilisation(
                workers=workers.count,
                share=min(workers.busy_seconds / (workers.count * seconds), 1.0),
                seconds=seconds,
                evaluations=snapshot.state.evaluations - int(self._earlier("evaluations")),
            )

    def _warn_of_failures(self, result: Result) -> None:
        log = self.run.log
        if log is not None and log.failures:
            self._warn(f"{log.failures:,} of {result.evaluations:,} evaluations failed.")
        if log is not None and log.failed_rules:
            self._warn(f"Checking the constraints failed for {len(log.failed_rules):,} of the solutions.")


def warn_if_unproven(result: Result) -> None:
    """A search that has run out of things to try could be taken to have a proof."""
    if result.stop_reason == StopReason.EXHAUSTED:
        _log.warning("The front is not proven: %s.", result._why_not_proven)
