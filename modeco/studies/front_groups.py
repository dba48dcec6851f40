"""Loading run folders and front files, and grouping their fronts for comparison."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.algorithms.settings import OPTIONS
from modeco.analysis.hypervolume import reference_point_beyond, with_signs
from modeco.core.arrays import Floats
from modeco.engine.storage.stored_run import StoredRun, read_run, read_study_run
from modeco.errors import InputError
from modeco.formats.fronts import read_fronts


class _Entry(NamedTuple):
    name: str
    front: Floats
    objective_names: tuple[str, ...]
    origin: StoredRun | str
    """The stored run, or the name of the group for a front from a plain file."""


class FrontGroups(NamedTuple):
    """Fronts by group and run, with the reference front, reference point and signs to score them by."""

    groups: dict[str, dict[str, Floats]]
    reference: Floats | None
    point: tuple[float, ...]
    signs: Floats


def load_front_groups(
    paths: Sequence[Path],
    reference: Path | None,
    point: tuple[float, ...] | None,
    blank_lines: str | None,
    maximise: bool,
) -> FrontGroups:
    """Load and group the fronts at these paths.

    Runs that differ only in their seeds form a group, as do the fronts of one file or folder.
    """
    unique = {path.resolve(): path for path in paths}.values()
    entries = list({entry.name: entry for path in unique for entry in _entries(path, blank_lines)}.values())
    runs = [entry.origin for entry in entries if isinstance(entry.origin, StoredRun)]
    for run in runs:
        if run.inputs != runs[0].inputs:
            raise InputError(f"{run.folder}: it is on other input than {runs[0].folder}")
    model = max(entries, key=lambda entry: (isinstance(entry.origin, StoredRun), bool(entry.objective_names)))
    groups: dict[str, dict[str, Floats]] = {}
    for entry in entries:
        label = _label(entry.origin, runs) if isinstance(entry.origin, StoredRun) else entry.origin
        groups.setdefault(label, {})[entry.name] = _aligned(entry, model)
    _warn_of_repeats(runs)
    known = None if reference is None else _all_points(reference, model)
    fronts = [front for group in groups.values() for front in group.values()]
    fronts += [] if known is None else [known]
    shared = {run.reference_point for run in runs}
    signs = runs[0].signs if runs else np.full(model.front.shape[1], -1.0 if maximise else 1.0)
    if maximise and (signs > 0).any():
        raise InputError(f"{runs[0].folder}: it has objectives that are minimised, so leave out --maximise")
    point = point or (
        shared.pop()
        if len(shared) == 1
        else with_signs(reference_point_beyond(np.vstack(fronts) * signs), signs)
    )
    if len(point) != model.front.shape[1] or not np.isfinite(point).all():
        raise InputError(f"the reference point must be {model.front.shape[1]} finite numbers")
    return FrontGroups(groups, known, point, signs)


def reference_front(path: Path, problem_name: str, objective_names: tuple[str, ...]) -> Floats:
    """Load a reference front, with its columns in the order of the problem's objectives."""
    return _all_points(path, _Entry(problem_name, np.empty((0, len(objective_names))), objective_names, ""))


def _all_points(path: Path, model: _Entry) -> Floats:
    return np.vstack([_aligned(entry, model) for entry in _entries(path, "ignore")])


def _entries(path: Path, blank_lines: str | None, group: str | None = None) -> list[_Entry]:
    """Load the fronts of a study's run, a front file, a run folder, or a folder of these."""
    if path.suffix == ".npz":
        run = read_study_run(path)
        return [_Entry(str(path), run.front, run.objective_names, run)]
    if not path.is_dir():
        sets, names = read_fronts(path, blank_lines)
        numbers = [f":{number + 1}" if len(sets) > 1 else "" for number in range(len(sets))]
        return [
            _Entry(f"{path}{number}", front, names, group or str(path))
            for number, front in zip(numbers, sets, strict=True)
        ]
    if (path / "report.html").exists() and (path / "runs").is_dir():  # a study
        path = path / "runs"
    if group or (path / "run.json").exists() or (path / "checkpoint.npz").exists():
        run = read_run(path)
        return [_Entry(str(path), run.front, run.objective_names, run)]
    if not (members := sorted(member for member in path.iterdir() if not member.name.startswith("."))):
        raise InputError(f"{path}: the folder is empty")
    return [entry for member in members for entry in _entries(member, blank_lines, str(path))]


def _aligned(entry: _Entry, model: _Entry) -> Floats:
    """Return the front with its columns in the model's order, if both have the same column names."""
    if (found := entry.front.shape[1]) != (expected := model.front.shape[1]):
        raise InputError(f"{entry.name}: it has {found} columns, but {model.name} has {expected}")
    own, wanted = ([name.casefold() for name in each.objective_names] for each in (entry, model))
    if sorted(own) == sorted(set(wanted)) and own:
        return entry.front[:, [own.index(name) for name in wanted]]
    return entry.front


def _label(run: StoredRun, runs: Sequence[StoredRun]) -> str:
    """Return a run's group name: its algorithm, and the settings that vary among that algorithm's runs."""
    same_algorithm = [
        other.settings for other in runs if other.settings["algorithm"] == run.settings["algorithm"]
    ]
    differing = [
        f"{name}={value}"
        for name, value in run.settings.items()
        if name != "seed"
        and (name not in OPTIONS or OPTIONS[name].affects_front)
        and value is not None
        and any(other.get(name) != value for other in same_algorithm)
    ]
    return " ".join([run.settings["algorithm"], *differing])


def _warn_of_repeats(runs: Sequence[StoredRun]) -> None:
    """Warn about runs in one group that share a seed, and about interrupted runs."""
    seen: dict[tuple[str, int], StoredRun] = {}
    for run in runs:
        if (other := seen.setdefault((_label(run, runs), run.settings["seed"]), run)) is not run:
            logging.getLogger("modeco").warning(
                "%s and %s have one seed, so they are not two samples.", other.folder, run.folder
            )
        if run.is_interrupted:
            logging.getLogger("modeco").warning(
                "%s was interrupted, and had less than its budget.", run.folder
            )
