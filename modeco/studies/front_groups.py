"""Loading run folders and front files, and grouping their fronts for comparison."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.analysis.hypervolume import reference_point_beyond, with_signs
from modeco.core.arrays import Floats
from modeco.core.plurals import counted
from modeco.core.settings import OPTIONS
from modeco.errors import InputError
from modeco.io.fronts.reader import FrontOptions, Fronts, column_given, read_fronts
from modeco.storage.run_store import read_study_run
from modeco.storage.stored_run import StoredRun, read_run
from modeco.studies.objective_matching import Objectives, matched, unit_of

_warn = logging.getLogger("modeco").warning
_MOST_LISTED_COLUMNS = 5


class _File(NamedTuple):
    path: Path
    fronts: Fronts
    group: str


class _Run(NamedTuple):
    path: Path
    run: StoredRun


_Source = _File | _Run


class FrontGroups(NamedTuple):
    """Fronts by group and run, with the reference front, reference point and signs to score them by."""

    groups: dict[str, dict[str, Floats]]
    reference: Floats | None
    point: tuple[float, ...]
    signs: Floats
    understood: list[str]
    """A line on each file or folder, and one on the objectives."""


def load_front_groups(
    paths: Sequence[Path],
    reference: Path | None,
    point: tuple[float, ...] | None,
    blank_lines: str | None,
    maximise: bool | Sequence[str],
    options: FrontOptions,
) -> FrontGroups:
    """Load and group the fronts at these paths. `maximise` is true for all objectives, or names some.

    Runs that differ only in their seeds form a group, as do the fronts of one file or folder.
    """
    sources = _distinct_sources(paths, blank_lines, options)
    runs = [source.run for source in sources if isinstance(source, _Run)]
    for run in runs:
        if run.inputs != runs[0].inputs:
            raise InputError(f"{run.folder}: it is on other input than {runs[0].folder}")
    references = [] if reference is None else _sources(reference, "ignore", options)
    _check_found(options, [each for each in sources + references if isinstance(each, _File)])
    aligner = _Aligner(_objectives(sources), is_order_given=bool(options.columns))
    groups: dict[str, dict[str, Floats]] = {}
    for source in sources:
        for (group, name), front in aligner.fronts(source).items():
            label = group if isinstance(source, _File) else _label(source.run, runs)
            groups.setdefault(label, {})[name] = front
    _warn_of_repeats(runs)
    known = aligner.points(references) if references else None
    fronts = [front for group in groups.values() for front in group.values()]
    if known is not None:
        fronts.append(known)
    signs = _signs(maximise, aligner.wanted, runs)
    point = point or _default_reference_point(runs, fronts, signs)
    if len(point) != len(signs) or not np.isfinite(point).all():
        raise InputError(f"the reference point must be {len(signs)} finite numbers")
    return FrontGroups(groups, known, point, signs, aligner.understood(signs))


def _default_reference_point(
    runs: Sequence[StoredRun], fronts: Sequence[Floats], signs: Floats
) -> tuple[float, ...]:
    """Return the point that all the runs share, or else one beyond every front."""
    points = {run.reference_point for run in runs}
    if len(points) == 1:
        return points.pop()
    return with_signs(reference_point_beyond(np.vstack(fronts) * signs), signs)


def reference_front(path: Path, problem_name: str, objective_names: tuple[str, ...]) -> Floats:
    """Load a reference front, with its columns in the order of the problem's objectives."""
    wanted = Objectives(problem_name, len(objective_names), objective_names, are_known=True)
    return _Aligner(wanted, is_order_given=True).points(_sources(path, "ignore", FrontOptions()))


def _distinct_sources(paths: Sequence[Path], blank_lines: str | None, options: FrontOptions) -> list[_Source]:
    """Load what these paths hold. A file or run that several of them reach counts once."""
    distinct_paths = {path.resolve(): path for path in paths}
    sources: dict[Path, _Source] = {}
    for path in distinct_paths.values():
        for source in _sources(path, blank_lines, options):
            sources[source.path] = source
    return list(sources.values())


def _sources(path: Path, blank_lines: str | None, options: FrontOptions, group: str = "") -> list[_Source]:
    """Load a study's run, a front file, a run folder, or a folder of these."""
    if path.suffix == ".npz":
        return [_Run(path, read_study_run(path))]
    if not path.is_dir():
        return [_File(path, read_fronts(path, blank_lines, options), group or str(path))]
    if (path / "report.html").exists() and (path / "runs").is_dir():  # a study
        path = path / "runs"
    if group or (path / "run.json").exists() or (path / "checkpoint.npz").exists():
        return [_Run(path, read_run(path))]
    members = sorted(member for member in path.iterdir() if not member.name.startswith("."))
    if not members:
        raise InputError(f"{path}: the folder is empty")
    return [source for member in members for source in _sources(member, blank_lines, options, str(path))]


def _as_fronts(source: _Source) -> Fronts:
    if isinstance(source, _File):
        return source.fronts
    front = source.run.front
    names = source.run.objective_names
    every_column = list(range(len(names)))
    single_run = {("", ""): list(range(len(front)))}
    return Fronts(front, names, every_column, single_run, separated_by="", texts=[], found=set())


def _check_found(options: FrontOptions, files: Sequence[_File]) -> None:
    """Refuse a column that no file has. Some may lack it, as each program has its own headings."""
    given = {
        "--column": options.columns,
        "--run-column": [options.run_column],
        "--group-column": [options.group_column],
    }
    for flag, names in given.items():
        for name in filter(None, names):
            if not any(name in file.fronts.found for file in files):
                raise InputError(f"{flag}: no front file has the column {name!r}")


def _objectives(sources: Sequence[_Source]) -> Objectives:
    """Return the objectives of the first run, or else of the first file that names them."""
    model = max(sources, key=lambda each: (not isinstance(each, _File), bool(_as_fronts(each).names)))
    fronts = _as_fronts(model)
    return Objectives(str(model.path), len(fronts.objectives), fronts.names, not isinstance(model, _File))


def _signs(maximise: bool | Sequence[str], wanted: Objectives, runs: Sequence[StoredRun]) -> Floats:
    signs = np.full(wanted.size, -1.0 if maximise is True else 1.0)
    maximised_names = () if isinstance(maximise, bool) else maximise
    for name in maximised_names:
        column = column_given(name, wanted.names, wanted.size)
        if column is None:
            choices = ", ".join([*wanted.names, f"a number from 1 to {wanted.size}"])
            raise InputError(f"--maximise-column: no objective is called {name!r}; give one of: {choices}")
        signs[column] = -1
    if runs and (runs[0].signs > signs).any():
        flag = "--maximise" if maximise is True else "--maximise-column"
        raise InputError(f"{runs[0].folder}: it has objectives that are minimised, so leave out {flag}")
    return runs[0].signs if runs else signs


class _Aligner:
    """Puts fronts in the order of the objectives, warns once of each mismatch, and notes what it read."""

    def __init__(self, wanted: Objectives, *, is_order_given: bool) -> None:
        self.wanted = wanted
        self._is_order_given = is_order_given
        self._units: dict[int, dict[str, Path]] = {}
        self._guesses: set[tuple[str, ...]] = set()
        self._sizes: dict[tuple[str, str, str], list[int]] = {}

    def points(self, sources: Sequence[_Source]) -> Floats:
        return np.vstack([front for source in sources for front in self.fronts(source).values()])

    def fronts(self, source: _Source) -> dict[tuple[str, str], Floats]:
        """Return the fronts of a file or run, by the names of their group and run."""
        path = source.path
        fronts = _as_fronts(source)
        columns, guessed = matched(path, fronts, self.wanted)
        names = tuple(fronts.headings[column] for column in columns if fronts.headings)
        if guessed and not self._is_order_given:
            self._warn_of_guess(path, names, guessed)
        self._warn_of_mixed_units(path, names)
        if isinstance(source, _File):
            group = source.group
            account = _account(fronts, columns)
        else:
            group = str(path.parent if path.parent.name else path)
            account = ""
        sizes = self._sizes.setdefault((group, fronts.separated_by, account), [])
        sizes.extend(map(len, fronts.runs.values()))
        return {
            (_joined(group, part), _joined(str(path), part, run)): fronts.values[np.ix_(rows, columns)]
            for (part, run), rows in fronts.runs.items()
        }

    def _warn_of_guess(self, path: Path, names: tuple[str, ...], guessed: Sequence[str]) -> None:
        """Warn that columns were matched by position, once for each set of headings."""
        if names in self._guesses:
            return
        self._guesses.add(names)
        pairs = zip(names, self.wanted.names, strict=True)
        _warn(
            "%s: its headings differ from those of %s, so it is read with %s; --column gives the order.",
            path,
            self.wanted.origin,
            " and ".join(f"{own} as {other}" for own, other in pairs if own in guessed),
        )

    def _warn_of_mixed_units(self, path: Path, names: Sequence[str]) -> None:
        for objective, name in enumerate(names):
            seen = self._units.setdefault(objective, {})
            unit = unit_of(name)
            if not unit or unit in seen:
                continue
            if seen:
                first_unit, first_path = next(iter(seen.items()))
                message = "%s: %s is in %s, but in %s in %s; values are not converted."
                _warn(message, path, name, unit, first_unit, first_path)
            seen[unit] = path

    def understood(self, signs: Floats) -> list[str]:
        """Return a line on each file or folder that was read, and one on the objectives."""
        lines = []
        for (group, separated_by, account), sizes in self._sizes.items():
            runs = counted(len(sizes), "run")
            if separated_by:
                runs += f" by {separated_by}"
            lines.append(f"{group}: {runs}, {counted(sum(sizes), 'point')}{account}")
        names = self.wanted.names or [str(number + 1) for number in range(len(signs))]
        directions = (
            f"{name} ({'maximised' if sign < 0 else 'minimised'})"
            for name, sign in zip(names, signs, strict=True)
        )
        return [*lines, f"Objectives: {', '.join(directions)}"]


def _joined(*parts: str) -> str:
    return ":".join(filter(None, parts))


def _account(fronts: Fronts, columns: list[int]) -> str:
    """Say which of a file's columns were read, and which were passed over."""
    labels = [text or "the index" for text in fronts.headings] or ["the index"] * fronts.values.shape[1]
    others = [label for column, label in enumerate(labels) if column not in columns] + fronts.texts
    read = ", ".join(labels[column] for column in columns) if fronts.headings else "by position"
    if not others:
        return f"; columns {read}"
    passed_over = ", ".join(others[:_MOST_LISTED_COLUMNS])
    if len(others) > _MOST_LISTED_COLUMNS:
        passed_over += f" and {len(others) - _MOST_LISTED_COLUMNS} more"
    return f"; columns {read}; passed over {passed_over} (see --column)"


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
        other = seen.setdefault((_label(run, runs), run.settings["seed"]), run)
        if other is not run:
            _warn("%s and %s have one seed, so they are not two samples.", other.folder, run.folder)
        if run.is_interrupted:
            _warn("%s was interrupted, and had less than its budget.", run.folder)
