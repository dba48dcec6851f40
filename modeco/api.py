"""`modeco.solve`, `modeco.resume` and `modeco.check_problem`."""

import os
import signal
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.options import Options
from modeco.core.problem import Problem
from modeco.engine.checking import check
from modeco.engine.checkpointer import Checkpointer
from modeco.engine.planning import customiser, planned_run, workers_for
from modeco.engine.result import Interrupted, Result
from modeco.engine.resuming import reopened
from modeco.engine.run import Run
from modeco.engine.session import run_session
from modeco.engine.signals import deferring_signals
from modeco.engine.storage import run_folder
from modeco.engine.toolboxes import Customiser
from modeco.errors import InputError
from modeco.formats.locking import locked


def solve(
    problem: Problem | None = None,
    *,
    algorithm: str | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    customise: Callable[[Toolbox], None] | None = None,
    **options: Any,
) -> Result:
    """Search for the Pareto front of a problem from `load`, or of the built-in example.

    Each flag of `modeco solve` that steers the search is a keyword here, with underscores for dashes.
    With `out`, checkpoints and then the result are saved in that folder.
    `customise` is called with the algorithm's DEAP toolbox before the search, to register other operators.

    Raise InputError for a setting that is unknown or impossible. On Ctrl-C raise Interrupted, a
    KeyboardInterrupt whose `result` holds the front so far.
    """
    asked = Options(
        algorithm=algorithm,
        seed=seed,
        population=population,
        generations=generations,
        time_limit=time_limit,
        jobs=jobs,
        **options,
    )
    if not isinstance(problem, Problem | None):
        raise InputError(
            f"solve needs a problem, such as modeco.load returns, not a {type(problem).__name__}"
        )
    run, problem = planned_run(problem, asked)
    if out is None:
        return _to_the_end(run, problem, None, customise)
    run_folder.make(Path(out))
    with locked(Path(out)):
        run_folder.check_free(Path(out), overwrite)
        return _to_the_end(run, problem, Path(out), customise)


def resume(
    folder: str | os.PathLike[str],
    *,
    generations: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    checkpoint_every: float | None = None,
    problem: Problem | None = None,
    customise: Callable[[Toolbox], None] | None = None,
) -> Result:
    """Carry on the run in a folder, and save it there. The result is that of a run that was never stopped.

    `generations` and `time_limit` count from the run's start, and either one replaces both old limits.
    The inputs are read again unless `problem` is given. A run that had `customise` needs it again.
    """
    asked = Options(
        generations=generations, time_limit=time_limit, jobs=jobs, checkpoint_every=checkpoint_every
    )
    run_folder.check_resumable(Path(folder))
    with locked(Path(folder)):
        return _to_the_end(*reopened(Path(folder), asked, problem), Path(folder), customise)


def check_problem(problem: Problem) -> None:
    """Try a user-defined problem on a few hundred solutions, and raise InputError at the first mistake.

    It looks for functions that raise or return the wrong thing, no feasible solution, answers that change,
    an objective that never does, and parts that cannot be sent to workers.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"check_problem needs a problem, not a {type(problem).__name__}")
    check(problem)


def _to_the_end(run: Run, problem: Problem, folder: Path | None, customise: Customiser | None) -> Result:
    checkpointer = Checkpointer(folder) if folder else None
    deferred = (signal.SIGINT, signal.SIGTERM) if checkpointer else (signal.SIGINT,)
    with deferring_signals(*deferred) as signals, closing(workers_for(run, problem)) as workers:
        result = run_session(
            run, problem, workers, signals, checkpointer=checkpointer, customise=customiser(run, customise)
        )
    if signal.SIGTERM in signals:
        signal.raise_signal(signal.SIGTERM)  # now that the run is safe
    if signals:
        raise Interrupted(result)
    return result
