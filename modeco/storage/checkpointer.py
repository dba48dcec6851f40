"""Saving a run's checkpoints while it lasts: in its run folder, or in a study's store."""

import logging
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from modeco.engine.run import Run
from modeco.errors import InputError
from modeco.storage import checkpoint, run_folder
from modeco.storage.run_store import RunStore
from modeco.storage.serialisation import run_arrays, run_description
from modeco.version import VERSION


class Checkpointer(ABC):
    def __init__(self) -> None:
        self._saved_at = time.monotonic()

    def begin(self, run: Run) -> None:
        """Get ready for a run that is about to search."""
        self._saved_at = time.monotonic()

    def save_if_due(self, run: Run) -> None:
        if time.monotonic() - self._saved_at >= run.settings.checkpoint_every:
            self.save(run)

    def save(self, run: Run) -> None:
        """Write a checkpoint. A full disk is no reason to stop: there may be room later."""
        self._try_to_write(run)
        self._saved_at = time.monotonic()

    @abstractmethod
    def _try_to_write(self, run: Run) -> None: ...


class FolderCheckpointer(Checkpointer):
    """For a run folder whose lock is held."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self._has_failed = False

    def begin(self, run: Run) -> None:
        """Write the settings, so that the run can be resumed even if it dies before generation 0."""
        is_new = run.state is None
        try:
            write_checkpoint(run, self.folder, keep_previous=not is_new)
            if is_new:
                run_folder.clear(self.folder)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write there: {error.strerror}") from None
        super().begin(run)

    def _try_to_write(self, run: Run) -> None:
        try:
            write_checkpoint(run, self.folder, keep_previous=True)
            self._has_failed = False
        except OSError as error:
            if not self._has_failed:
                logging.getLogger("modeco").warning(
                    "%s: cannot write a checkpoint: %s. The last one stays.", self.folder, error.strerror
                )
            self._has_failed = True


class StoreCheckpointer(Checkpointer):
    """For one run of a study. `code` is what the run began with."""

    def __init__(self, store: RunStore, key: str, code: Mapping[str, Any]) -> None:
        super().__init__()
        self._store = store
        self._key = key
        self._code = code

    def _try_to_write(self, run: Run) -> None:
        description = run_description(run) | {"code": self._code}
        with suppress(OSError):  # A worker's host may not share the folder.
            self._store.save_checkpoint(self._key, (description, run_arrays(run)))


def write_checkpoint(run: Run, folder: Path, *, keep_previous: bool) -> None:
    description = {
        **run_description(run),
        "modeco": VERSION,
        "folder": str(folder.absolute()),
        "job": os.environ.get("SLURM_JOB_ID"),
    }
    checkpoint.write(folder, description, run_arrays(run), keep_previous=keep_previous)
