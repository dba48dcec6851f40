"""From options, and perhaps a toolbox file, to a new run and all that it needs."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from deap.base import Toolbox

from modeco.algorithms.base import Algorithm
from modeco.config.defaults import configure
from modeco.config.options import Options
from modeco.config.resuming import class_name_of
from modeco.core.problem import Problem
from modeco.core.user_code import FAULTS, describe_error
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.toolboxes import Customiser
from modeco.errors import InputError, naming_errors
from modeco.io.scripts import Script
from modeco.problems.loading import load
from modeco.session.own_problems import check_own_problem
from modeco.session.start_solutions import checksum, start_solutions


class Setup(NamedTuple):
    """A run, with what no checkpoint can hold."""

    run: Run
    problem: Problem
    algorithm: Algorithm
    customise: Customiser | None


def plan_run(problem: Problem | None, options: Options, customise: Customiser | None = None) -> Setup:
    """With no problem, take the toolbox file's or the built-in example. Options prevail over the file's."""
    script = Script.read(Path(options["toolbox"])) if "toolbox" in options else None
    if script is not None:
        problem = _problem_with(script, problem)
        options = _options_with(script, options)
    if problem is None:
        problem = load()
    check_own_problem(problem)
    customise = customiser(script, customise)

    given = dict(options)
    start = None
    if "start_from" in given:
        start = start_solutions(given["start_from"], problem)
        given["start_from"] = checksum(start)
    algorithm, settings = configure(given, problem, is_customised=customise is not None)
    run = Run(
        settings,
        ProblemRecord.of(problem),
        toolbox_file=None if script is None else script.source,
        algorithm_class=class_name_of(algorithm),
        start_solutions=start,
    )
    return Setup(run, problem, algorithm, customise)


def customiser(script: Script | None, then: Customiser | None) -> Customiser | None:
    """Return what applies the toolbox file's `customise`, and then the caller's own."""
    if script is None or script.customise is None:
        return then
    return partial(_customise, script.source.path, script.customise, then)


def _customise(path: str, first: Customiser, then: Customiser | None, toolbox: Toolbox) -> None:
    try:
        first(toolbox)
    except FAULTS as error:
        raise InputError(f"{path}: customise raised {describe_error(error)}") from error
    if then is not None:
        then(toolbox)


def _problem_with(script: Script, given: Problem | None) -> Problem | None:
    if script.problem is None:
        return given
    if given is not None and given.sources != script.problem.sources:
        raise InputError(f"{script.source.path}: it has a problem of its own, so give no other input")
    return script.problem


def _options_with(script: Script, given: Mapping[str, Any]) -> Options:
    """Check the options, now that the algorithm is known. A fault in one of the file's own names the file."""
    merged = {**script.options, **given}
    from_file = {name: value for name, value in merged.items() if name not in given}
    with naming_errors(script.source.path):
        Options(**{"algorithm": merged.get("algorithm")} | from_file)
    return Options(**merged)
