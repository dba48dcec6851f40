"""The finished runs and checkpoints of studies: one small file each, named by the run's key.

docs/reference/studies.md describes the format. Files are written under a temporary name and then renamed, so
several processes can fill one store without a lock.
"""

import logging
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.storage import bundle, checkpoint

FORMAT_VERSION = 2  # which only adds to version 1


class StudyRun(NamedTuple):
    """A finished run of a study."""

    description: dict[str, Any]
    """As in run.json."""
    front: Floats
    solutions: Array
    history: dict[str, Floats]


@dataclass(frozen=True)
class RunStore:
    """A folder of runs, addressed by key."""

    folder: Path

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.npz"

    def save(self, key: str, run: StudyRun) -> None:
        """Save a finished run, and delete its checkpoint."""
        history = np.array([*run.history.values()]).T
        arrays = {"front": run.front, "solutions": run.solutions, "history": history}
        description = {**run.description, "history_columns": list(run.history)}
        self._write_atomically(self.path(key), FORMAT_VERSION, (description, arrays))
        self._checkpoint_path(key).unlink(missing_ok=True)

    def load(self, key: str) -> StudyRun | None:
        """Load a finished run, or return None if it is missing or damaged."""
        if (contents := _read_if_intact(self.path(key), FORMAT_VERSION)) is None:
            return None
        description, arrays = contents
        history = dict(zip(description["history_columns"], arrays["history"].T, strict=True))
        return StudyRun(description, arrays["front"], arrays["solutions"], history)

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


def _read_if_intact(path: Path, version: int) -> bundle.Contents | None:
    """Read a file, or return None. A damaged one is renamed, so that its run is executed again."""
    try:
        return bundle.read(path, version, "run") if path.exists() else None
    except bundle.DamagedError as error:
        path.replace(path.with_suffix(".damaged"))
        logging.getLogger("modeco").warning("%s, and is made again.", error)
        return None
