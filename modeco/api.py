"""`modeco.solve`, `modeco.resume`, `modeco.read_result` and `modeco.check_problem`."""

import os
import signal
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import Any

from deap.base import Toolbox

from modeco.config.options import Options
from modeco.core.problem import Problem
from modeco.engine.driver import Record
from modeco.engine.run import Run
from modeco.engine.toolboxes import Customiser
from modeco.errors import InputError
from modeco.io.locking import locked
from modeco.parallel.signals import deferring_signals
from modeco.session.checking import check
from modeco.session.checkpointer import Checkpointer
from modeco.session.planning import customiser, planned_run, workers_for
from modeco.session.result import Interrupted, Result
from modeco.session.resuming import reopened
from modeco.session.session import Callback, run_session
from modeco.session.stored_result import stored_result
from modeco.storage import run_folder


def solve(
    problem: Problem | None = None,
    *,
    algorithm: str | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    start_from: Iterable[Any] | Result | str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    customise: Callable[[Toolbox], None] | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Search for the Pareto front of a problem.

    Parameters
    ----------
    problem : optional
        What `load` returns, or a user-defined problem such as a `SetProblem`. By default it is a built-in
        example of 100 cities.
    algorithm : str, optional
        A name that ``modeco list algorithms`` shows. The default suits the problem.
    seed : int, optional
        With the limit on generations or evaluations it fixes the result, for any number of workers. By
        default it is random, and reported in the result.
    population : int, optional
        The population size.
    generations, time_limit, max_evaluations : optional
        Stop after so many generations, seconds of search, or evaluations, whichever comes first. Any of them
        replaces the algorithm's default limit.
    start_from : list of solutions, Result or path, optional
        Solutions to start from, written as in `Result.solutions`, or an earlier result or run folder. They
        are evaluated anew, and random solutions fill up the population.
    jobs : int, default 1
        The number of workers on this machine.
    out : path, optional
        A folder in which to save checkpoints, and then the result.
    overwrite : bool, default False
        Whether to replace an earlier run in that folder.
    customise : callable, optional
        Gets the algorithm's DEAP toolbox before the search, to register other operators.
    callback : callable, optional
        Gets the `Result` so far after each generation, or each exchange between islands, and stops the run by
        returning True.
    progress : bool, default False
        Whether to show a bar in the notebook or terminal. If standard error is neither, it gets a line now
        and then.
    **options
        Any other flag of ``modeco solve`` that steers the search, with underscores for dashes, such as
        ``patience=20`` or ``on_failure="skip"``.

    Returns
    -------
    Result
        The front, its solutions and the history of the run.

    Raises
    ------
    InputError
        If an option is unknown or cannot work, a user's function fails, or no feasible solution is found.
    Interrupted
        On Ctrl-C. It is a KeyboardInterrupt whose `result` holds the front so far.

    Examples
    --------
    >>> result = modeco.solve(modeco.load("zdt1"), seed=1, generations=50)
    >>> result.front.shape[1]
    2
    """
    asked = Options(
        algorithm=algorithm,
        seed=seed,
        population=population,
        generations=generations,
        time_limit=time_limit,
        max_evaluations=max_evaluations,
        start_from=start_from,
        jobs=jobs,
        **options,
    )
    if not isinstance(problem, Problem | None):
        raise InputError(
            f"solve needs a problem, such as modeco.load returns, not a {type(problem).__name__}"
        )
    _check_functions(customise=customise, callback=callback)
    run, problem = planned_run(problem, asked, is_customised=customise is not None)
    if out is None:
        return _to_the_end(run, problem, None, customise, callback, progress)
    run_folder.make(Path(out))
    with locked(Path(out)):
        run_folder.check_free(Path(out), overwrite)
        return _to_the_end(run, problem, Path(out), customise, callback, progress)


def resume(
    folder: str | os.PathLike[str],
    *,
    generations: int | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    on_failure: str | None = None,
    evaluation_timeout: float | None = None,
    jobs: int | None = None,
    checkpoint_every: float | None = None,
    problem: Problem | None = None,
    customise: Callable[[Toolbox], None] | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool = False,
) -> Result:
    """Carry on the run in a folder, and save it there. The result is that of a run that was never stopped.

    Parameters
    ----------
    folder : path
        The run folder.
    generations, time_limit, max_evaluations : optional
        New limits, counted from the run's start. Any of them replaces all old limits.
    on_failure : {"skip"}, optional
        From now on, count a failed evaluation as infeasible.
    evaluation_timeout : float, optional
        A new limit on the seconds that one call of a user's function may take.
    jobs : int, default 1
        The number of workers on this machine.
    checkpoint_every : float, optional
        The seconds between checkpoints. By default they stay as they were.
    problem : optional
        The problem, if it came from no file. Otherwise the inputs are read again.
    customise : callable, optional
        The same function as before, if the run had one.
    callback, progress : optional
        As in `solve`.

    Returns
    -------
    Result
        The result of the whole run.

    Raises
    ------
    InputError
        If the folder has no checkpoint or is in use, or if the problem has changed.
    Interrupted
        On Ctrl-C.
    """
    asked = Options(
        generations=generations,
        time_limit=time_limit,
        max_evaluations=max_evaluations,
        on_failure=on_failure,
        evaluation_timeout=evaluation_timeout,
        jobs=jobs,
        checkpoint_every=checkpoint_every,
    )
    _check_functions(customise=customise, callback=callback)
    run_folder.check_resumable(Path(folder))
    with locked(Path(folder)):
        return _to_the_end(
            *reopened(Path(folder), asked, problem), Path(folder), customise, callback, progress
        )


def read_result(folder: str | os.PathLike[str]) -> Result:
    """Open the result in a run folder, from this or any earlier release.

    It only reads the folder's CSV and JSON files. It runs no code, and needs neither the problem's inputs nor
    the checkpoint.

    Parameters
    ----------
    folder : path
        The folder of a run that has ended or was interrupted.

    Returns
    -------
    Result
        The result as it was saved. Labels that were numbers, text, booleans, None or tuples of these come
        back as such, and any other object as its text.

    Raises
    ------
    InputError
        If the folder holds no result, or one of its files is damaged.
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"read_result needs the path of a run folder, not a {type(folder).__name__}")
    return stored_result(Path(folder))


def check_problem(problem: Problem) -> None:
    """Try a user-defined problem on some hundred solutions, and report the first mistake.

    It looks for functions that raise or return the wrong thing, values that change between calls, an
    objective that never changes, and parts that cannot be sent to workers. Finding few feasible solutions or
    none gets only a warning, unless there are no more.

    Parameters
    ----------
    problem : SetProblem, PermutationProblem, ChoiceProblem or RealProblem
        The problem to try.

    Raises
    ------
    InputError
        With a line that names the mistake.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"check_problem needs a problem, not a {type(problem).__name__}")
    check(problem)


def _check_functions(**functions: object) -> None:
    for name, function in functions.items():
        if function is not None and not callable(function):
            raise InputError(f"{name} must be a function, not a {type(function).__name__}")


def _reporting(run: Run, progress: bool) -> AbstractContextManager[Callable[[Record], None]]:
    if not progress:
        return nullcontext(lambda record: None)
    from modeco.report.progress import showing_progress  # Rich is slow to import

    return showing_progress(run.settings)


def _to_the_end(
    run: Run,
    problem: Problem,
    folder: Path | None,
    customise: Customiser | None,
    callback: Callback | None,
    progress: bool,
) -> Result:
    checkpointer = Checkpointer(folder) if folder else None
    deferred = (signal.SIGINT, signal.SIGTERM) if checkpointer else (signal.SIGINT,)
    with (
        deferring_signals(*deferred) as signals,
        closing(workers_for(run, problem)) as workers,
        _reporting(run, progress) as report,
    ):
        result = run_session(
            run,
            problem,
            workers,
            signals,
            checkpointer=checkpointer,
            customise=customiser(run, customise),
            report=report,
            callback=callback,
        )
    if signal.SIGTERM in signals:
        signal.raise_signal(signal.SIGTERM)  # now that the run is safe
    if signals:
        raise Interrupted(result)
    return result
