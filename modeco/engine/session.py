"""A session: one stretch of a run, from its start or its checkpoint to its end or an interruption."""

import logging
from collections import Counter
from collections.abc import Callable

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.analysis.hypervolume import signed, warn_if_beyond
from modeco.core.problem import Problem
from modeco.engine.checkpointer import Checkpointer
from modeco.engine.result import Result, result_of
from modeco.engine.run import Run
from modeco.engine.search import Record, advance
from modeco.engine.toolboxes import Customiser, toolbox_for, unused_warning
from modeco.parallel.maps import Workers


def run_session(
    run: Run,
    problem: Problem,
    workers: Workers,
    signals: list[int],
    *,
    checkpointer: Checkpointer | None = None,
    customise: Customiser | None = None,
    report: Callable[[Record], None] = lambda record: None,
) -> Result:
    """Carry a run on to its end, or until something appears in `signals`."""
    problem = ALGORITHMS[run.settings.algorithm].view(problem)
    toolbox, earlier_tasks = toolbox_for(run, problem, workers, customise), Counter(run.tasks)
    run.backend = workers.name
    first_generation = 1 + (run.state.generation if run.state else 0)

    def after_generation(record: Record) -> None:
        run.tasks = dict(earlier_tasks + workers.tasks_done)
        if record["generation"] == first_generation and (warning := unused_warning(run, toolbox)):
            logging.getLogger("modeco").warning("%s", warning)
        if checkpointer:
            checkpointer.save_if_due(run)
        report(record)

    if checkpointer:
        checkpointer.begin(run)
    try:
        stop_reason = advance(run, problem, toolbox, workers, after_generation, lambda: bool(signals))
        result = result_of(run, problem, stop_reason)
    except Exception:
        if checkpointer:
            checkpointer.save(run)
        raise
    warn_if_beyond(result.front * problem.signs, signed(result.reference_point, problem.signs))
    if checkpointer:
        checkpointer.finish(result)
    return result
