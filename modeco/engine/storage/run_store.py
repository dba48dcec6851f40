"""The runs of studies: one small file each, named by a key. docs/studies.md describes the format.

Files are written aside and moved in, so several processes can fill one store without a lock.
"""

import logging
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.engine.storage import checkpoint
from modeco.formats import bundle

FORMAT_VERSION = 1


class KeptRun(NamedTuple):
    description: dict[str, Any]
    """As in run.json."""
    front: Floats
    solutions: Array
    history: dict[str, Floats]


@dataclass(frozen=True)
class RunStore:
    folder: Path

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.npz"

    def keep(self, key: str, run: KeptRun) -> None:
        history = np.array([*run.history.values()]).T
        arrays = {"front": run.front, "solutions": run.solutions, "history": history}
        description = {**run.description, "history_columns": list(run.history)}
        self._put(self.path(key), FORMAT_VERSION, (description, arrays))
        self._unfinished(key).unlink(missing_ok=True)

    def kept(self, key: str) -> KeptRun | None:
        if (contents := _whole(self.path(key), FORMAT_VERSION)) is None:
            return None
        description, arrays = contents
        history = dict(zip(description["history_columns"], arrays["history"].T, strict=True))
        return KeptRun(description, arrays["front"], arrays["solutions"], history)

    def keep_unfinished(self, key: str, state: bundle.Contents) -> None:
        self._put(self._unfinished(key), checkpoint.FORMAT_VERSION, state)

    def unfinished(self, key: str) -> bundle.Contents | None:
        return _whole(self._unfinished(key), checkpoint.FORMAT_VERSION)

    def _unfinished(self, key: str) -> Path:
        return self.folder / f"{key}.checkpoint.npz"

    def _put(self, path: Path, version: int, contents: bundle.Contents) -> None:
        aside = self.folder / f".saving-{secrets.token_hex(8)}"
        try:
            bundle.write(aside, version, contents, compress=True)
            aside.replace(path)
        except OSError as error:
            raise OSError(
                f"{self.folder}: cannot save a run: {error.strerror}; those before it stay"
            ) from None
        finally:
            aside.unlink(missing_ok=True)


def _whole(path: Path, version: int) -> bundle.Contents | None:
    """A damaged file is set aside, so that its run is made again."""
    try:
        return bundle.read(path, version, "run") if path.exists() else None
    except bundle.DamagedError as error:
        path.replace(path.with_suffix(".damaged"))
        logging.getLogger("modeco").warning("%s, and is made again.", error)
        return None
