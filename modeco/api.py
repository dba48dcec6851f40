"""`modeco.solve`, `modeco.resume`, `modeco.read_result` and `modeco.check_problem`."""

import os
import signal
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import Algorithm
from modeco.config.options import Options
from modeco.core.problem import Problem
from modeco.engine.history import Row
from modeco.errors import InputError
from modeco.session.checking import check
from modeco.session.planning import Setup, plan_run
from modeco.session.result import Interrupted, Result
from modeco.session.resuming import reopen_run
from modeco.session.session import Callback
from modeco.session.solving import solve_in_session
from modeco.session.stored_result import stored_result
from modeco.storage import run_folder
from modeco.storage.locking import locked


def solve(
    problem: Problem | None = None,
    *,
    algorithm: str | Algorithm | None = None,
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
    algorithm : str or modeco.extend.Algorithm, optional
        A name that ``modeco list algorithms`` shows, or an algorithm of your own. The default suits the
        problem.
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
        Whether to replace an existing run in that folder.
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
        ``patience=20`` or ``on_failure="skip"``, and the parameters of a plug-in's algorithm.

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
    named = {
        "algorithm": algorithm,
        "seed": seed,
        "population": population,
        "generations": generations,
        "time_limit": time_limit,
        "max_evaluations": max_evaluations,
        "start_from": start_from,
        "jobs": jobs,
    }
    asked = Options.before_toolbox(named | options)
    if not isinstance(problem, Problem | None):
        raise InputError(
            f"solve needs a problem, such as modeco.load returns, not a {type(problem).__name__}"
        )
    _check_functions(customise=customise, callback=callback)
    setup = plan_run(problem, asked, customise)
    if out is None:
        return _solve(setup, None, callback, progress)
    folder = Path(out)
    run_folder.make(folder)
    with locked(folder):
        run_folder.check_free(folder, overwrite)
        return _solve(setup, folder, callback, progress)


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
    algorithm: Algorithm | None = None,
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
    algorithm : modeco.extend.Algorithm, optional
        The same algorithm as before, if it was your own and came from no toolbox file.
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
        algorithm=algorithm,
        generations=generations,
        time_limit=time_limit,
        max_evaluations=max_evaluations,
        on_failure=on_failure,
        evaluation_timeout=evaluation_timeout,
        jobs=jobs,
        checkpoint_every=checkpoint_every,
    )
    _check_functions(customise=customise, callback=callback)
    folder = Path(folder)
    run_folder.check_resumable(folder)
    with locked(folder):
        return _solve(reopen_run(folder, asked, problem, customise), folder, callback, progress)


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


def _solve(setup: Setup, folder: Path | None, callback: Callback | None, shows_progress: bool) -> Result:
    progress = _progress(setup) if shows_progress else nullcontext(lambda row: None)
    result, signals = solve_in_session(setup, folder, progress, callback=callback)
    if signal.SIGTERM in signals:
        signal.raise_signal(signal.SIGTERM)  # now that the run is safe
    if signals:
        raise Interrupted(result)
    return result


def _progress(setup: Setup) -> AbstractContextManager[Callable[[Row], None]]:
    from modeco.report.progress import showing_progress  # Rich is slow to import.

    return showing_progress(setup.run.settings)
