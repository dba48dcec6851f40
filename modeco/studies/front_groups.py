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


class _File(NamedTuple):
    path: Path
    fronts: Fronts
    group: str


_Source = _File | tuple[Path, StoredRun]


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
    unique = {path.resolve(): path for path in paths}.values()
    sources = list(
        {each[0]: each for path in unique for each in _sources(path, blank_lines, options)}.values()
    )
    runs = [run for _, run, *_ in sources if isinstance(run, StoredRun)]
    for run in runs:
        if run.inputs != runs[0].inputs:
            raise InputError(f"{run.folder}: it is on other input than {runs[0].folder}")
    references = [] if reference is None else _sources(reference, "ignore", options)
    _check_found(options, [each for each in sources + references if isinstance(each, _File)])
    aligner = _Aligner(_objectives(sources), is_order_given=bool(options.columns))
    groups: dict[str, dict[str, Floats]] = {}
    for source in sources:
        for (group, name), front in aligner.fronts(source).items():
            label = group if isinstance(source, _File) else _label(source[1], runs)
            groups.setdefault(label, {})[name] = front
    _warn_of_repeats(runs)
    known = aligner.points(references) if references else None
    fronts = [front for group in groups.values() for front in group.values()]
    fronts += [] if known is None else [known]
    shared = {run.reference_point for run in runs}
    signs = _signs(maximise, aligner.wanted, runs)
    point = point or (
        shared.pop()
        if len(shared) == 1
        else with_signs(reference_point_beyond(np.vstack(fronts) * signs), signs)
    )
    if len(point) != len(signs) or not np.isfinite(point).all():
        raise InputError(f"the reference point must be {len(signs)} finite numbers")
    return FrontGroups(groups, known, point, signs, aligner.understood(signs))


def reference_front(path: Path, problem_name: str, objective_names: tuple[str, ...]) -> Floats:
    """Load a reference front, with its columns in the order of the problem's objectives."""
    wanted = Objectives(problem_name, len(objective_names), objective_names, are_known=True)
    return _Aligner(wanted, is_order_given=True).points(_sources(path, "ignore", FrontOptions()))


def _sources(path: Path, blank_lines: str | None, options: FrontOptions, group: str = "") -> list[_Source]:
    """Load a study's run, a front file, a run folder, or a folder of these."""
    if path.suffix == ".npz":
        return [(path, read_study_run(path))]
    if not path.is_dir():
        return [_File(path, read_fronts(path, blank_lines, options), group or str(path))]
    if (path / "report.html").exists() and (path / "runs").is_dir():  # a study
        path = path / "runs"
    if group or (path / "run.json").exists() or (path / "checkpoint.npz").exists():
        return [(path, read_run(path))]
    if not (members := sorted(member for member in path.iterdir() if not member.name.startswith("."))):
        raise InputError(f"{path}: the folder is empty")
    return [source for member in members for source in _sources(member, blank_lines, options, str(path))]


def _as_fronts(source: _Source) -> Fronts:
    if isinstance(source, _File):
        return source.fronts
    front, names = source[1].front, source[1].objective_names
    return Fronts(front, names, list(range(len(names))), {("", ""): list(range(len(front)))}, "", [], set())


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
    return Objectives(str(model[0]), len(fronts.objectives), fronts.names, not isinstance(model, _File))


def _signs(maximise: bool | Sequence[str], wanted: Objectives, runs: Sequence[StoredRun]) -> Floats:
    signs = np.full(wanted.size, -1.0 if maximise is True else 1.0)
    for name in () if isinstance(maximise, bool) else maximise:
        if (column := column_given(name, wanted.names, wanted.size)) is None:
            choices = ", ".join([*wanted.names, f"a number from 1 to {wanted.size}"])
            raise InputError(f"--maximise-column: no objective is called {name!r}; give one of: {choices}")
        signs[column] = -1
    if runs and (runs[0].signs > signs).any():
        flag = "--maximise" if maximise is True else "--maximise-column"
        raise InputError(f"{runs[0].folder}: it has objectives that are minimised, so leave out {flag}")
    return runs[0].signs if runs else signs


class _Aligner:
    """Puts fronts in the order of the objectives, warns once of each doubt, and notes what it read."""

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
        path, fronts = source[0], _as_fronts(source)
        columns, guessed = matched(path, fronts, self.wanted)
        names = tuple(fronts.headings[column] for column in columns if fronts.headings)
        if guessed and names not in self._guesses and not self._is_order_given:
            self._guesses.add(names)
            pairs = [
                f"{own} as {other}"
                for own, other in zip(names, self.wanted.names, strict=True)
                if own in guessed
            ]
            _warn(
                "%s: its headings differ from those of %s, so it is read with %s; --column gives the order.",
                path,
                self.wanted.origin,
                " and ".join(pairs),
            )
        self._compare_units(path, names)
        group = source.group if isinstance(source, _File) else str(path.parent if path.parent.name else path)
        account = _account(fronts, columns) if isinstance(source, _File) else ""
        self._sizes.setdefault((group, fronts.separated_by, account), []).extend(
            map(len, fronts.runs.values())
        )
        return {
            (_joined(group, part), _joined(str(path), part, run)): fronts.values[np.ix_(rows, columns)]
            for (part, run), rows in fronts.runs.items()
        }

    def _compare_units(self, path: Path, names: Sequence[str]) -> None:
        for objective, name in enumerate(names):
            seen = self._units.setdefault(objective, {})
            if (unit := unit_of(name)) and unit not in seen:
                for other, holder in list(seen.items())[:1]:
                    _warn(
                        "%s: %s is in %s, but in %s in %s; values are not converted.",
                        path,
                        name,
                        unit,
                        other,
                        holder,
                    )
                seen[unit] = path

    def understood(self, signs: Floats) -> list[str]:
        lines = [
            f"{group}: {counted(len(sizes), 'run')}{separated_by and f' by {separated_by}'}, "
            f"{counted(sum(sizes), 'point')}{account}"
            for (group, separated_by, account), sizes in self._sizes.items()
        ]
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
    more = f" and {len(others) - 5} more" if len(others) > 5 else ""
    return f"; columns {read}" + (
        f"; passed over {', '.join(others[:5])}{more} (see --column)" if others else ""
    )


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
            _warn("%s and %s have one seed, so they are not two samples.", other.folder, run.folder)
        if run.is_interrupted:
            _warn("%s was interrupted, and had less than its budget.", run.folder)
