"""The finished runs and checkpoints of studies: one small file each, named by the run's key.

docs/reference/studies.md describes the format. Files are written under a temporary name and then renamed, so
several processes can fill one store without a lock.
"""

import logging
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.errors import InputError
from modeco.storage import bundle, checkpoint
from modeco.storage.run_folder import solution_lines
from modeco.storage.stored_run import StoredRun, as_input_errors, described_run

FORMAT_VERSION = 2  # which only adds to version 1


def study_run_contents(
    description: Mapping[str, Any], front: Floats, solutions: Array, history: Sequence[Mapping[str, Any]]
) -> bundle.Contents:
    """Return a finished run as its file holds it. `description` is as in run.json."""
    columns = list(history[0])
    table = np.array([[row.get(name) for name in columns] for row in history], float)
    if solutions.dtype == object:
        solutions = np.array(list(solution_lines(solutions)))
    arrays = {"front": front, "solutions": solutions, "history": table}
    return {**description, "history_columns": columns}, arrays


def read_study_run(path: Path) -> StoredRun:
    return _stored_run(path, bundle.read(path, FORMAT_VERSION, "run"))


@dataclass(frozen=True)
class RunStore:
    """A folder of runs, addressed by key."""

    folder: Path

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.npz"

    def save(self, key: str, contents: bundle.Contents) -> StoredRun:
        """Save a finished run, and delete its checkpoint."""
        self._write_atomically(self.path(key), FORMAT_VERSION, contents)
        self._checkpoint_path(key).unlink(missing_ok=True)
        return _stored_run(self.path(key), contents)

    def load(self, key: str) -> StoredRun | None:
        """Load a finished run, or return None if it is missing or damaged."""
        contents = _read_if_intact(self.path(key), FORMAT_VERSION)
        return None if contents is None else _stored_run(self.path(key), contents)

    def save_checkpoint(self, key: str, state: bundle.Contents) -> None:
        """Save the checkpoint of a run in progress."""
        self._write_atomically(self._checkpoint_path(key), checkpoint.FORMAT_VERSION, state)

    def load_checkpoint(self, key: str) -> bundle.Contents | None:
        """Load a run's checkpoint, or return None if it is missing or damaged."""
        return _read_if_intact(self._checkpoint_path(key), checkpoint.FORMAT_VERSION)

    def _checkpoint_path(self, key: str) -> Path:
        return self.folder / f"{key}.checkpoint.npz"

    def _write_atomically(self, path: Path, version: int, contents: bundle.Contents) -> None:
        temporary = self.folder / f".saving-{secrets.token_hex(8)}"
        try:
            bundle.write(temporary, version, contents, compress=True)
            temporary.replace(path)
        except OSError as error:
            raise OSError(
                f"{self.folder}: cannot save a run: {error.strerror}; those before it stay"
            ) from None
        finally:
            temporary.unlink(missing_ok=True)


def _stored_run(path: Path, contents: bundle.Contents) -> StoredRun:
    """Leave out the solutions, which are most of a run's size, and which no report uses."""
    description, arrays = contents
    if "front" not in arrays:
        raise InputError(f"{path}: this is the checkpoint of a run that has not ended")
    with as_input_errors(path):
        history = dict(zip(description["history_columns"], arrays["history"].T, strict=True))
        return replace(described_run(path, description), front=arrays["front"], loaded_history=history)


def _read_if_intact(path: Path, version: int) -> bundle.Contents | None:
    """Read a file, or return None. A damaged one is renamed, so that its run is executed again."""
    try:
        return bundle.read(path, version, "run") if path.exists() else None
    except bundle.DamagedError as error:
        path.replace(path.with_suffix(".damaged"))
        logging.getLogger("modeco").warning("%s, and is made again.", error)
        return None
