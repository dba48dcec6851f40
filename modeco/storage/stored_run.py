"""A finished run as it is stored, and reading one from its run folder."""

import csv
import json
import math
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.problem import Alternatives
from modeco.errors import InputError
from modeco.io.spreadsheet_text import unescape_formulas
from modeco.io.text import read_text
from modeco.problems.catalogue import stored_kind
from modeco.problems.kind import Kind, StoredSolution, call_kind
from modeco.storage.bundle import check_version
from modeco.storage.run_folder import FORMAT_VERSION, checksum
from modeco.storage.serialisation import restored_problem


@dataclass(frozen=True)
class StoredRun:
    """A finished run's front and description. Its solutions are read on demand."""

    folder: Path
    size: int
    objective_names: tuple[str, ...]
    front: Floats
    inputs: object
    """Identifies the problem: it is equal for runs on the same input."""
    settings: dict[str, Any]
    reference_point: tuple[float, ...]
    kind: Kind
    signs: Floats
    """-1 for an objective that is maximised, and else 1."""
    places: tuple[str, ...]
    problem_name: str
    stop_reason: str
    description: Mapping[str, Any]
    """As in run.json."""
    loaded_history: Mapping[str, Floats] | None = None
    """Of a study's run, which is one file. Its `folder` is that file, and it has no solutions."""

    @property
    def is_interrupted(self) -> bool:
        return self.stop_reason == "interrupted"

    def solution(self, row: int) -> StoredSolution:
        """Return one solution in the input's labels, without holding the others in memory."""
        solution = self.solutions({row})[0]
        path = self.folder / "details.json"
        if not path.exists():
            return solution
        with as_input_errors(path):
            details = _json(path)
            check_version(path, details["format_version"], FORMAT_VERSION)
        return solution._replace(details=details)

    def solutions(self, rows: Container[int] | None = None) -> list[StoredSolution]:
        return list(self.each_solution(rows))

    def each_solution(self, rows: Container[int] | None = None) -> Iterator[StoredSolution]:
        """Yield these solutions or all, in the file's order, without holding them in memory."""
        path = self.folder / "solutions.csv"
        count = 0
        sound: set[str] = set()
        with as_input_errors(path), path.open(encoding="utf-8-sig") as lines:
            for count, line in enumerate(filter(str.strip, lines), start=1):
                if rows is None or count - 1 in rows:
                    solution = self._parsed(line)
                    labels = solution.labels
                    # Checking takes longer than reading, and each tour only reorders the labels of the last.
                    if not (len(labels) == len(sound) == self.size and sound == set(labels)):
                        self._check(solution, count)
                        sound = set(labels)
                    yield solution
            if count != len(self.front):
                raise ValueError(f"it has {count:,} rows for {len(self.front):,} points")

    def _parsed(self, line: str) -> StoredSolution:
        cells = next(csv.reader([line.rstrip("\r\n")]))
        # Only a solution of full length can have an empty label. In any other, empty cells are padding.
        labels = cells if len(cells) == len(self.places) == self.size else list(filter(None, cells))
        labels = list(map(unescape_formulas, labels)) if "'" in line else labels
        return StoredSolution(labels, self.size, self.places)

    def _check(self, solution: StoredSolution, number: int) -> None:
        try:
            call_kind(self.kind.check, solution, expected=ValueError)
        except ValueError as error:
            raise ValueError(f"row {number}: {error}") from None

    def maps(self) -> dict[str, Floats]:
        """Return the coordinates for drawing routes, by objective, if the problem has any."""
        path = self.folder / "maps.json"
        if not path.exists():
            return {}
        with as_input_errors(path):
            return {
                name: np.asarray_chkfinite(points, float).reshape(self.size, 2)
                for name, points in _json(path).items()
            }

    def alternatives(self) -> Alternatives:
        """Return what the solutions were chosen from. Release 0.1 did not record it."""
        path = self.folder / "alternatives.json"
        if not path.exists():
            return Alternatives()
        with as_input_errors(path):
            stored = _json(path)
            options = [list(map(str, each)) for each in stored["options"]]
            if len(options) not in (0, self.size):
                raise ValueError(f"it has options for {len(options):,} of {self.size:,} variables")
            return Alternatives(list(map(str, stored["elements"])), options, bool(stored["directed"]))

    def history_arrays(self) -> Mapping[str, Floats]:
        """Return the columns of the history. An empty cell is NaN."""
        if self.loaded_history is not None:
            return self.loaded_history
        path = self.folder / "history.csv"
        with as_input_errors(path):
            header, *rows = list(filter(None, csv.reader(read_text(path).content.split("\n")))) or [[]]
            if not rows or any(len(row) != len(header) for row in rows):
                raise ValueError(f"it needs a header, and rows of {len(header)} values")
            table = np.array([[float(cell or "nan") for cell in row] for row in rows])
        return dict(zip(header, table.T, strict=True))

    def history(self) -> dict[str, list[float | None]]:
        """Return the same as JSON can hold it, with None for what is not finite."""
        return {
            name: [value if math.isfinite(value) else None for value in column.tolist()]
            for name, column in self.history_arrays().items()
        }


def read_run(folder: Path) -> StoredRun:
    """Read a run folder, and verify front.csv against the checksum in run.json."""
    description_path = folder / "run.json"
    if not description_path.is_file():
        raise InputError(f"{folder}: this is not the folder of a run that has ended: it has no run.json")
    with as_input_errors(description_path):
        described = _json(description_path)
        check_version(description_path, described["format_version"], FORMAT_VERSION)
        run = described_run(folder, described)
        expected = described["front_sha256"]
    front_path = folder / "front.csv"
    with as_input_errors(front_path):
        _, *lines = filter(str.strip, read_text(front_path).content.split("\n"))
        front = np.array([[float(cell.strip('" ')) for cell in line.split(",")] for line in lines])
        # Sorting or rounding in a spreadsheet would otherwise pair points with the wrong solutions.
        if front.shape[1:] != (len(run.objective_names),) or checksum(front) != expected:
            raise ValueError("its values or their order are not those that the run wrote")
    return replace(run, front=front)


def described_run(place: Path, described: dict[str, Any]) -> StoredRun:
    """Build a StoredRun, with an empty front, from the contents of run.json."""
    problem = restored_problem(described)
    files = [(source.sha256, source.leading_rows) for source in problem.sources]
    return StoredRun(
        folder=place,
        size=problem.size,
        objective_names=problem.objective_names,
        front=np.empty(0),
        inputs=(files or problem.name, problem.options),
        settings=dict(described["settings"]),
        reference_point=tuple(map(float, described["reference_point"])),
        kind=stored_kind(problem.kind),
        signs=np.array([-1.0 if name in problem.maximised else 1.0 for name in problem.objective_names]),
        places=tuple(problem.places),
        problem_name=str(problem.name),
        stop_reason=str(described["stop_reason"]),
        description=described,
    )


def _json(path: Path) -> Any:
    return json.loads(read_text(path).content)


@contextmanager
def as_input_errors(path: Path) -> Iterator[None]:
    """Turn errors from reading or parsing a file into an InputError that names it."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, OverflowError, KeyError, TypeError, AttributeError, csv.Error) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: it is damaged or was changed: {cause}") from None
