"""From options, and perhaps a toolbox file, to a run and what it needs."""

from functools import partial
from pathlib import Path

from deap.base import Toolbox

from modeco.algorithms.catalogue import default_options
from modeco.config.defaults import completed
from modeco.config.options import Options
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.user_code import FAULTS, whence
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.toolboxes import Customiser
from modeco.errors import InputError
from modeco.io.scripts import Script
from modeco.parallel.backend import available_workers
from modeco.parallel.hosts import Host
from modeco.parallel.maps import Workers
from modeco.problems.loading import load
from modeco.session.start_solutions import checksum, start_solutions


def planned_run(
    problem: Problem | None, options: Options, *, is_customised: bool = False
) -> tuple[Run, Problem]:
    """With no problem, take the toolbox file's or the built-in example. Options prevail over the file's."""
    script = Script.read(Path(options["toolbox"])) if "toolbox" in options else None
    if script is not None:
        if problem is not None and script.problem is not None and problem.sources != script.problem.sources:
            raise InputError(f"{script.source.path}: it has a problem of its own, so give no other input")
        problem = problem if script.problem is None else script.problem
        try:
            options = Options(**script.options | options)
        except InputError as error:
            raise InputError(f"{script.source.path}: {error}") from None
    problem = load() if problem is None else problem
    given, start = dict(options), None
    if "start_from" in given:
        start = start_solutions(given["start_from"], problem)
        given["start_from"] = checksum(start)
    if "algorithm" not in given:
        is_customised |= script is not None and script.customise is not None
        given = default_options(problem, given, is_customised=is_customised) | given
    run = Run(completed(given, problem), ProblemRecord.of(problem), script.source if script else None)
    run.start_solutions = start
    return run, problem


def customiser(run: Run, then: Customiser | None = None) -> Customiser | None:
    """Return what applies the run's toolbox file, and then the caller's own function."""
    script = Script.of(run.toolbox_file) if run.toolbox_file else None
    if script is None or script.customise is None:
        return then
    return partial(_customise, script.source.path, script.customise, then)


def _customise(path: str, first: Customiser, then: Customiser | None, toolbox: Toolbox) -> None:
    try:
        first(toolbox)
    except FAULTS as error:
        raise InputError(f"{path}: customise raised {whence(error)}") from error
    if then is not None:
        then(toolbox)


def gains_from_threads(run: Run, problem: Problem) -> bool:
    """Tell whether a run's work is in kernels, which threads run side by side, and none in a user's code."""
    return problem.is_compiled and Feature.REAL not in problem.features and not run.toolbox_file


def workers_for(run: Run, problem: Problem, hosts: list[Host] | None = None) -> Workers:
    """Create the workers: threads for compiled problems, processes for Python code, which holds the GIL."""
    return available_workers(
        run.settings.jobs,
        hosts,
        threads=run.settings.jobs == 1
        or (problem.is_compiled and not run.toolbox_file and not run.settings.evaluation_timeout),
    )
