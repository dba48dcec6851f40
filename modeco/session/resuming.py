"""From a checkpoint to a run that can be carried on, and the problem that it was on."""

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from modeco.config.options import Options, resumed_settings
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.core.rounding import NOISE
from modeco.core.sources import File, Source
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.true_values import has_archived_values
from modeco.errors import InputError
from modeco.io.datasets.download import sha256_of
from modeco.io.datasets.locating import locate_files
from modeco.problems.catalogue import LOAD_OPTIONS, kind_named, load_options
from modeco.problems.loading import read_problem
from modeco.session.earlier_readings import problem_to_resume
from modeco.storage import checkpoint
from modeco.storage.serialisation import restored_run
from modeco.version import VERSION

_SHAPING = [name for name in LOAD_OPTIONS if name not in ("decimal", "encoding", "one_way")]


def reopened(
    folder: Path, options: Options, problem: Problem | None = None, *, may_evaluate: bool = True
) -> tuple[Run, Problem]:
    """Read the run in a locked folder. Options may change its limits and jobs, and must agree on the rest."""
    description, arrays = checkpoint.read(folder)
    try:
        run = restored_run(description, arrays)
        moved_from, version = Path(description["folder"]), description["modeco"]
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(f"{folder}: its checkpoint is not one that MODECO wrote ({error!r})") from None
    if version != VERSION:
        logging.getLogger("modeco").warning(
            "MODECO %s began this run, and might have ended it otherwise.", version
        )
    if problem is None:
        problem = _reloaded(run, folder, moved_from)
    _check_same(run, problem, folder, may_evaluate)
    try:
        run.settings = resumed_settings(run.settings, options)
    except InputError as error:
        raise InputError(f"{folder}: {error}") from None
    run.problem = replace(
        run.problem, sources=problem.sources, signatures=ProblemRecord.of(problem).signatures
    )
    return _with_toolbox(run, options, folder, moved_from), problem


def _with_toolbox(run: Run, options: Options, folder: Path, moved_from: Path) -> Run:
    old, given = run.toolbox_file, options.get("toolbox")
    if given and (old is None or sha256_of(Path(given)) != old.sha256):
        raise InputError(f"{given}: the run in {folder} did not begin with this toolbox")
    if old is None:
        return run
    path = str(given or _found(old, folder, moved_from).absolute())
    return replace(run, settings=replace(run.settings, toolbox=path), toolbox_file=replace(old, path=path))


def is_from_this_job(folder: Path) -> bool:
    """Tell whether the checkpoint is from this SLURM job, and not the one that it was told to overwrite."""
    try:
        return checkpoint.read(folder)[0].get("job") == os.environ.get("SLURM_JOB_ID")
    except InputError:
        return False


def _reloaded(run: Run, folder: Path, moved_from: Path) -> Problem:
    options = load_options(**run.problem.options)
    if not run.problem.sources:
        if generated := kind_named(run.problem.kind).generate(run.problem.name, options):
            return generated
        raise InputError(f"{folder}: its problem came from no file, so give it to modeco.resume")
    files = [File(_found(source, folder, moved_from), source.leading_rows) for source in run.problem.sources]
    checksums = [source.sha256 for source in run.problem.sources]
    are_unchanged = [sha256_of(file.path) for file in files] == checksums
    if are_unchanged and files[0].path.suffix != ".py":
        return problem_to_resume(run, folder, files, options)
    return read_problem(files, run.problem.name, options)


def _found(source: Source, folder: Path, moved_from: Path) -> Path:
    """Look where the file was, where it would be if it moved with the folder, and then under its name."""
    path = Path(source.path)
    for place in (path, Path(os.path.normpath(folder.absolute() / os.path.relpath(path, moved_from)))):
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


def _check_same(run: Run, problem: Problem, folder: Path, may_evaluate: bool) -> None:
    for old, new in zip(run.problem.sources, problem.sources, strict=False):
        if old.sha256 != new.sha256:
            raise InputError(f"{new.path}: it differs from the file that the run in {folder} began with")
    is_same = (problem.input_size, len(problem.objective_names)) == (
        run.problem.size,
        len(run.problem.objective_names),
    )
    old_options = load_options(**run.problem.options)
    # A run on files may go on with the same costs as arrays, which have no such options.
    for name in _SHAPING if problem.sources or problem.options or not run.problem.sources else ():
        if (old_value := old_options.get(name)) != (value := problem.options.get(name)):
            if name == "problem":
                old_value = run.problem.kind
                value = problem.kind
            raise InputError(f"{folder}: its run has {name.replace('_', ' ')} {old_value}, not {value}")
    is_same &= problem.kind == run.problem.kind
    record, signatures = ProblemRecord.of(problem), run.problem.signatures
    if signatures:
        is_same &= signatures["variables"] == record.signatures.get("variables")
        is_same &= list(run.problem.maximised) == record.maximised
    if is_same and may_evaluate and "evaluate" not in run.customised:
        is_same = _gives_same_values(run, problem, has_same_code=signatures == record.signatures)
    if not is_same:
        raise InputError(
            f"{folder}: its run is on another problem, {run.problem.name} of size {run.problem.size}"
        )


def _gives_same_values(run: Run, problem: Problem, has_same_code: bool) -> bool:
    """Evaluate the archive again. A user's function gets two calls, and only if its code has changed."""
    if run.state is None:
        return True
    archive = run.state.archive
    if Feature.BLACK_BOX not in problem.features:
        return has_archived_values(problem, run.state)
    black_box = cast(BlackBox, problem)
    archive = archive[np.flatnonzero(are_feasible(archive.values))]
    if black_box.violations(archive.solutions).any():
        return False
    if has_same_code or black_box.noisy or not len(archive):
        return True
    ends = archive[np.unique([0, len(archive) - 1])]
    tolerance = NOISE * np.abs(archive.values).max(axis=0)
    return bool((np.abs(problem.evaluate(ends.solutions) - ends.values) <= tolerance).all())
