"""From options, and perhaps a toolbox file, to a run and what it needs."""

from functools import partial
from pathlib import Path

from deap.base import Toolbox

from modeco.algorithms.completion import completed
from modeco.algorithms.run import Run
from modeco.algorithms.settings import Options
from modeco.errors import InputError
from modeco.loading import load
from modeco.loading.scripts import Script
from modeco.parallel.backend import available_workers
from modeco.parallel.hosts import Host
from modeco.parallel.maps import Workers
from modeco.problems.own import whence
from modeco.problems.protocol import Problem
from modeco.sitting import Customiser


def planned_run(problem: Problem | None, options: Options) -> tuple[Run, Problem]:
    """With no problem, take the toolbox file's or the built-in example. Options prevail over the file's."""
    script = Script.read(Path(options.toolbox)) if options.toolbox else None
    if script is not None:
        if problem is not None and script.problem is not None and problem.sources != script.problem.sources:
            raise InputError(f"{script.source.path}: it has a problem of its own, so give no other input")
        problem = problem if script.problem is None else script.problem
        try:
            options = Options.named(**script.options | options.given())
        except InputError as error:
            raise InputError(f"{script.source.path}: {error}") from None
    problem = load() if problem is None else problem
    return Run.planned(problem, completed(options, problem), script.source if script else None), problem


def customiser(run: Run, then: Customiser | None = None) -> Customiser | None:
    """Return what applies the run's toolbox file, and then the caller's own function."""
    script = Script.of(run.toolbox_file) if run.toolbox_file else None
    if script is None or script.customise is None:
        return then
    return partial(_customise, script.source.path, script.customise, then)


def _customise(path: str, first: Customiser, then: Customiser | None, toolbox: Toolbox) -> None:
    try:
        first(toolbox)
    except Exception as error:
        raise InputError(f"{path}: customise raised {whence(error)}") from error
    if then is not None:
        then(toolbox)


def workers_for(run: Run, problem: Problem, hosts: list[Host] | None = None) -> Workers:
    """Plain Python holds the interpreter's lock, so it gets processes in place of threads."""
    return available_workers(
        run.settings.jobs,
        hosts,
        threads=run.settings.jobs == 1 or (problem.is_compiled and not run.toolbox_file),
    )
