"""A session: one stretch of a run, from its start or its checkpoint to its end or an interruption."""

import logging
from collections import Counter
from collections.abc import Callable
from itertools import count

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.analysis.hypervolume import warn_if_beyond, with_signs
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.engine.driver import Ending, Record
from modeco.engine.long_tasks import saving_if_held_up
from modeco.engine.run import Run, Utilisation
from modeco.engine.searches import search_for
from modeco.engine.toolboxes import Customiser, toolbox_for, unused_warning
from modeco.parallel.maps import Workers
from modeco.report.utilisation import window_warning
from modeco.session.checkpointer import Checkpointer
from modeco.session.concluding import result_of, result_so_far, warn_if_unproven
from modeco.session.result import Result

Callback = Callable[[Result], object]

_log = logging.getLogger("modeco")


def run_session(
    run: Run,
    problem: Problem,
    workers: Workers,
    signals: list[int],
    *,
    checkpointer: Checkpointer | None = None,
    customise: Customiser | None = None,
    report: Callable[[Record], None] = lambda record: None,
    callback: Callback | None = None,
) -> Result:
    """Carry a run on to its end, until something appears in `signals`, or until `callback` returns True."""
    problem = ALGORITHMS[run.settings.algorithm].prepared(problem, run.settings)
    toolbox, earlier_tasks = toolbox_for(run, problem, workers, customise), Counter(run.tasks)
    run.backend = workers.name
    resumed_at = run.state.generation if run.state else None
    has_stepped = False
    before: Record = dict(run.history[-1]) if run.history else {"seconds": 0.0, "evaluations": 0}
    if Feature.BLACK_BOX in problem.features and (warning := window_warning(run.settings, workers.count)):
        _log.warning("%s", warning)

    stops = count(1)

    def save() -> None:
        if checkpointer:
            checkpointer.save(run)

    def pause() -> str | None:
        run.tasks = dict(earlier_tasks + workers.tasks_done)
        if checkpointer:
            checkpointer.save_if_due(run)
        if signals and next(stops) == 2:  # The search still waits for calls, and may be killed meanwhile.
            save()
        return "interrupted" if signals else None

    def after_generation(record: Record) -> str | None:
        nonlocal has_stepped
        if not has_stepped and record["generation"] > (resumed_at or 0):
            has_stepped = True
            if warning := unused_warning(run, toolbox):
                _log.warning("%s", warning)
        report(record)
        is_new = record["generation"] != resumed_at
        return (
            "callback"
            if callback and is_new and callback(result_so_far(run, problem, Ending("running")))
            else None
        )

    if checkpointer:
        checkpointer.begin(run)
    try:
        with saving_if_held_up(lambda: bool(signals), save):
            ending = search_for(run, problem, toolbox, workers, pause).advance(after_generation)
        run.tasks = dict(earlier_tasks + workers.tasks_done)
        result = result_of(run, problem, ending)
    except BaseException:  # A second Ctrl-C too must not lose costly evaluations.
        save()
        raise
    if workers.count > 1 and (seconds := result.seconds - before["seconds"]) > 0:
        share = min(workers.busy_seconds / (workers.count * seconds), 1.0)
        run.utilisation = Utilisation(
            workers.count, share, seconds, result.evaluations - before["evaluations"]
        )
    warn_if_beyond(result.front * problem.signs, with_signs(result.reference_point, problem.signs))
    _warn_of_failures(run, result)
    warn_if_unproven(result)
    if checkpointer:
        checkpointer.finish(result)
    return result


def _warn_of_failures(run: Run, result: Result) -> None:
    if run.log is None:
        return
    if run.log.failures:
        _log.warning("%s of %s evaluations failed.", f"{run.log.failures:,}", f"{result.evaluations:,}")
    if run.log.failed_rules:
        _log.warning(
            "Checking the constraints failed for %s of the solutions.", f"{len(run.log.failed_rules):,}"
        )
