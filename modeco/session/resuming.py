"""From a checkpoint to a run that can be carried on, and the problem that it was on."""

import logging
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from modeco.config.options import Options
from modeco.config.resuming import resumed_algorithm, resumed_settings
from modeco.core.black_box import BlackBox
from modeco.core.infeasibility import are_feasible
from modeco.core.options import spoken
from modeco.core.problem import Problem
from modeco.core.rounding import NOISE
from modeco.core.sources import File, Source
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.toolboxes import Customiser
from modeco.errors import InputError, naming_errors
from modeco.io.datasets.download import sha256_of
from modeco.io.datasets.locating import locate_files
from modeco.io.load_options import LoadOptions
from modeco.io.scripts import Script
from modeco.problems.catalogue import load_options, reading_kind, stored_kind
from modeco.problems.loading import read_problem
from modeco.session.earlier_releases import gives_stored_values, read_as_before
from modeco.session.planning import Setup, customiser
from modeco.storage import checkpoint
from modeco.storage.serialisation import restored_run
from modeco.version import VERSION

_HARMLESS_OPTIONS = ("decimal", "encoding", "one_way")
"""The input options that may differ on a resume: they settle how a file is read, and choose nothing."""


def reopen_run(
    folder: Path,
    options: Options,
    problem: Problem | None = None,
    customise: Customiser | None = None,
    *,
    may_evaluate: bool = True,
) -> Setup:
    """Read the run in a locked folder. Options may change its limits and jobs, and must agree on the rest."""
    run, first_folder = _read_checkpoint(folder)
    if problem is None:
        problem = _read_again(run, folder, first_folder, may_evaluate)
    else:
        _check_same_problem(run, problem, folder, may_evaluate)
    run.problem = replace(run.problem, sources=problem.sources, signatures=problem.signatures())
    script = _find_toolbox(run, options, folder, first_folder)
    in_toolbox = None if script is None else script.options.get("algorithm")
    with naming_errors(folder):
        algorithm = resumed_algorithm(run.settings, run.algorithm_class, options, in_toolbox)
        run.settings = resumed_settings(run.settings, options, algorithm)
    return Setup(run, problem, algorithm, customiser(script, customise))


def is_from_this_job(folder: Path) -> bool:
    """Tell whether the checkpoint is from this SLURM job, and not the one that it was told to overwrite."""
    try:
        description, _ = checkpoint.read(folder)
    except InputError:
        return False
    return description.get("job") == os.environ.get("SLURM_JOB_ID")


def _read_checkpoint(folder: Path) -> tuple[Run, Path]:
    """Return the run, and where its folder was when it was saved."""
    description, arrays = checkpoint.read(folder)
    try:
        run = restored_run(description, arrays)
        first_folder = Path(description["folder"])
        version = description["modeco"]
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(f"{folder}: its checkpoint is not one that MODECO wrote ({error!r})") from None
    if version != VERSION:
        logging.getLogger("modeco").warning(
            "MODECO %s began this run, and might have ended it otherwise.", version
        )
    return run, first_folder


def _find_toolbox(run: Run, options: Options, folder: Path, first_folder: Path) -> Script | None:
    """Run the toolbox file that the run began with, and note in the run where that is now."""
    stored = run.toolbox_file
    given = options.get("toolbox")
    if given and (stored is None or sha256_of(Path(given)) != stored.sha256):
        raise InputError(f"{given}: the run in {folder} did not begin with this toolbox")
    if stored is None:
        return None
    path = str(given or _find_file(stored, folder, first_folder).absolute())
    run.settings = replace(run.settings, toolbox=path)
    run.toolbox_file = replace(stored, path=path)
    return Script.of(run.toolbox_file)


def _read_again(run: Run, folder: Path, first_folder: Path, may_evaluate: bool) -> Problem:
    record = run.problem
    with naming_errors(folder):
        options = _stored_options(record)
    if not record.sources:
        problem = stored_kind(record.kind).generate(record.name, options)
        if problem is None:
            raise InputError(f"{folder}: its problem came from no file, so give it to modeco.resume")
    else:
        files = [File(_find_file(each, folder, first_folder), each.leading_rows) for each in record.sources]
        is_unchanged = [sha256_of(file.path) for file in files] == [each.sha256 for each in record.sources]
        if is_unchanged and files[0].path.suffix != ".py":
            problem = read_as_before(run, folder, files, options)  # which compares the values
            _check_same_problem(run, problem, folder, may_evaluate=False)
            return problem
        problem = read_problem(reading_kind(options), files, record.name, options)
    _check_same_problem(run, problem, folder, may_evaluate)
    return problem


def _stored_options(record: ProblemRecord) -> LoadOptions:
    return load_options(reading_kind(record.options), **record.options)


def _find_file(source: Source, folder: Path, first_folder: Path) -> Path:
    """Look where the file was, where it would be if it moved with the folder, and then under its name."""
    path = Path(source.path)
    moved_along = Path(os.path.normpath(folder.absolute() / os.path.relpath(path, first_folder)))
    for place in (path, moved_along):
        if place.is_file() and sha256_of(place) == source.sha256:
            return place
    if path.exists():
        raise InputError(f"{path}: it has changed since the run began; put the old file back, or start anew")
    try:
        return locate_files(path.name)[0].path
    except InputError:
        raise InputError(
            f"{path}: this input of the run is gone; put it back, or in the current folder"
        ) from None


def _check_same_problem(run: Run, problem: Problem, folder: Path, may_evaluate: bool) -> None:
    record = run.problem
    for old, new in zip(record.sources, problem.sources, strict=False):
        if old.sha256 != new.sha256:
            raise InputError(f"{new.path}: it differs from the file that the run in {folder} began with")
    # A run on files may go on with the same costs as arrays, which have no input options.
    is_now_in_arrays = bool(record.sources) and not problem.sources and not problem.options
    if not is_now_in_arrays:
        with naming_errors(folder):
            _check_same_options(record, problem)
    is_same = _has_same_form(record, problem)
    if is_same and may_evaluate and "evaluate" not in run.customised:
        if isinstance(problem, BlackBox):
            is_same = _calls_give_stored_values(run, problem)
        else:
            is_same = gives_stored_values(run, problem)
    if not is_same:
        raise InputError(f"{folder}: its run is on another problem, {record.name} of size {record.size}")


def _check_same_options(record: ProblemRecord, problem: Problem) -> None:
    stored = _stored_options(record)
    if stored.get("problem") != problem.options.get("problem"):
        raise InputError(f"its run has problem {record.kind}, not {problem.kind}")
    for name in [*stored, *problem.options]:
        old = stored.get(name)
        new = problem.options.get(name)
        if old != new and name not in _HARMLESS_OPTIONS:
            raise InputError(f"its run has {spoken(name)} {old}, not {new}")


def _has_same_form(record: ProblemRecord, problem: Problem) -> bool:
    if problem.kind != record.kind or not record.has_shape_of(problem):
        return False
    if not record.signatures:
        return True
    now = ProblemRecord.of(problem)
    has_same_variables = record.signatures["variables"] == now.signatures.get("variables")
    return has_same_variables and list(record.maximised) == now.maximised


def _calls_give_stored_values(run: Run, problem: BlackBox) -> bool:
    """Check the archive against the constraints. The objectives get two calls, if their code has changed."""
    if run.state is None:
        return True
    archive = run.state.archive
    archive = archive[np.flatnonzero(are_feasible(archive.values))]
    if problem.violations(archive.solutions).any():
        return False
    has_same_code = run.problem.signatures == problem.signatures()
    if has_same_code or problem.noisy or not len(archive):
        return True
    ends = archive[np.unique([0, len(archive) - 1])]
    tolerance = NOISE * np.abs(archive.values).max(axis=0)
    return bool((np.abs(problem.evaluate(ends.solutions) - ends.values) <= tolerance).all())
