"""Writing a run folder. docs/reference/run-folder.md describes its files."""

import csv
import hashlib
import io
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import count
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from modeco.core.arrays import Array, Floats
from modeco.core.problem import Alternatives
from modeco.errors import InputError
from modeco.io.numerals import number_text
from modeco.io.spreadsheet_text import escape_formulas
from modeco.io.text import read_text
from modeco.storage import checkpoint
from modeco.storage.label_types import text_labels

FORMAT_VERSION = 1
# In the order of writing: a folder that has its run.json is complete.
FILES = (
    "front.csv",
    "solutions.csv",
    "history.csv",
    "front.png",
    "maps.json",
    "alternatives.json",
    "details.json",
    "run.json",
)


class Original(NamedTuple):
    """The folder that a result was read from, and the SHA-256 that its run.json had then."""

    folder: Path
    sha256: str


def make(folder: Path) -> None:
    """Make the folder if need be, and raise InputError unless it can be written into."""
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: this is a file, not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None


def check_free(folder: Path, overwrite: bool) -> None:
    """Raise InputError if the folder already holds a run and `overwrite` is false."""
    if not overwrite and (checkpoint.exists(folder) or any(os.path.lexists(folder / name) for name in FILES)):
        raise InputError(
            f"{folder}: it already holds a run; choose another folder, resume that run, or replace it "
            "with --overwrite (overwrite=True in Python)"
        )


def check_resumable(folder: Path) -> None:
    """Raise InputError if the folder has no checkpoint."""
    if not checkpoint.exists(folder):
        raise InputError(f"{folder}: there is no {checkpoint.CURRENT} here, so there is no run to resume")


def clear(folder: Path) -> None:
    """Delete the result files of a run that is being replaced, so that they cannot pass for the new one's."""
    for name in reversed(FILES):
        (folder / name).unlink(missing_ok=True)


def new_folder(stem: Path) -> Path:
    """Make and return the first of STEM-1, STEM-2 and so on that does not exist yet."""
    for number in count(1):
        folder = stem.with_name(f"{stem.name}-{number}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
        break
    return folder


def write_run(
    folder: Path,
    *,
    objective_names: Sequence[str],
    front: Floats,
    solutions: Array,
    history: Sequence[Mapping[str, Any]],
    maps: Mapping[str, Floats],
    alternatives: Alternatives,
    details: Mapping[str, Any],
    picture: bytes,
    description: Mapping[str, Any],
) -> None:
    """Write a run's result files.

    They go to a temporary folder and are then moved in, so that a full disk leaves an earlier run intact.
    """
    description = {"format_version": FORMAT_VERSION, **description, "front_sha256": checksum(front)}
    texts = text_labels(solutions)
    if texts:
        description["text_labels"] = texts
    contents: dict[str, Iterable[bytes]] = {
        "front.csv": _table(objective_names, front.tolist()),
        "solutions.csv": solution_lines(solutions),
        "history.csv": _table(list(history[0]), (record.values() for record in history)),
        "front.png": [picture],
        "maps.json": [json.dumps({name: points.tolist() for name, points in maps.items()}).encode(), b"\n"],
        "alternatives.json": [_alternatives_text(alternatives).encode(), b"\n"],
        "run.json": [json.dumps(description, indent=2).encode(), b"\n"],
    }
    if details:
        contents["details.json"] = [details_text(details).encode(), b"\n"]
    names = [name for name in FILES if name in contents]
    for leftover in folder.glob(".saving-*"):  # left by a process that was killed
        shutil.rmtree(leftover, ignore_errors=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".saving-") as staging:
        for name in names:
            with Path(staging, name).open("wb") as file:
                file.writelines(contents[name])
        for name in (FILES[-1], "details.json"):
            (folder / name).unlink(missing_ok=True)
        for name in names:
            Path(staging, name).replace(folder / name)


def copy_run(original: Original, folder: Path) -> None:
    """Copy a run's files as they are, so that they keep their formats and the versions that made them."""
    path = original.folder / FILES[-1]
    if not path.is_file() or read_text(path).sha256 != original.sha256:
        raise InputError(f"{original.folder}: its run has changed or gone since this result was read from it")
    with tempfile.TemporaryDirectory(dir=folder, prefix=".saving-") as staging:
        names = (checkpoint.CURRENT, checkpoint.PREVIOUS, *FILES)
        present = [name for name in names if (original.folder / name).exists()]
        for name in present:
            shutil.copyfile(original.folder / name, Path(staging, name))
        for name in reversed(names):
            (folder / name).unlink(missing_ok=True)
        for name in present:
            Path(staging, name).replace(folder / name)


def checksum(front: Floats) -> str:
    """Return a SHA-256 of the values in order, which does not depend on how they are formatted as text."""
    return hashlib.sha256((front + 0.0).astype("<f8").tobytes()).hexdigest()


def solution_lines(solutions: Array) -> Iterator[bytes]:
    """Format each solution as a line of CSV. One with no elements is an empty cell."""
    if solutions.dtype != object:
        return (",".join(map(str, row.tolist())).encode() + b"\n" for row in solutions)
    cached_text = cache(_label_text)

    def cells(row: Any) -> Iterable[str]:
        if isinstance(row, Mapping):  # whose values need not be hashable
            return map(_label_text, row.values())
        return map(cached_text, row) if len(row) else ['""']

    return (",".join(cells(row)).encode(errors="replace") + b"\n" for row in solutions)


def _label_text(label: object) -> str:
    line = io.StringIO()
    text = str(label) if isinstance(label, Real) else escape_formulas(_one_line(label))
    csv.writer(line, lineterminator="").writerow([text])
    return line.getvalue()


def _one_line(label: object) -> str:
    return " ".join(str(label).splitlines()).encode(errors="replace").decode()


def details_text(details: Mapping[str, Any]) -> str:
    """NumPy's arrays and numbers are written as Python's."""
    return json.dumps({"format_version": FORMAT_VERSION, **details}, default=_as_list)


def _as_list(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise InputError(f"the problem's details hold a {type(value).__name__}, which JSON cannot")
    return value.tolist()


def _alternatives_text(alternatives: Alternatives) -> str:
    """Return JSON in which each label is the text that solutions.csv gives back for it."""
    return json.dumps(
        {
            "elements": list(map(_one_line, alternatives.elements)),
            "options": [list(map(_one_line, options)) for options in alternatives.options],
            "directed": alternatives.is_directed,
        }
    )


def _table(header: Sequence[str], rows: Iterable[Iterable[float | None]]) -> Iterator[bytes]:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(escape_formulas, header))
    yield line.getvalue().encode()
    for row in rows:
        yield ",".join(map(number_text, row)).encode() + b"\n"
