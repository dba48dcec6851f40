"""Saving a run's checkpoints while it lasts, and its result at the end."""

import logging
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from modeco.engine.run import Run
from modeco.errors import InputError
from modeco.session.result import Result
from modeco.session.saving import write_checkpoint, write_result
from modeco.storage import run_folder

_log = logging.getLogger("modeco")


@dataclass
class Checkpointer:
    """Keeps a run's state in a folder whose lock is held."""

    folder: Path
    _saved: float = 0.0
    _has_failed: bool = False

    def begin(self, run: Run) -> None:
        """Write the settings, so that the run can be resumed even if it dies before generation 0."""
        try:
            write_checkpoint(run, self.folder, keep_previous=run.state is not None)
            if run.state is None:
                run_folder.clear(self.folder)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write there: {error.strerror}") from None
        self._saved = time.monotonic()

    def save_if_due(self, run: Run) -> None:
        if time.monotonic() - self._saved >= run.settings.checkpoint_every:
            self.save(run)

    def save(self, run: Run) -> None:
        """Write a checkpoint. A full disk is no reason to stop: there may be room later."""
        try:
            write_checkpoint(run, self.folder, keep_previous=True)
            self._has_failed = False
        except OSError as error:
            if not self._has_failed:
                _log.warning(
                    "%s: cannot write a checkpoint: %s. The last one stays.", self.folder, error.strerror
                )
            self._has_failed = True
        self._saved = time.monotonic()

    def finish(self, result: Result) -> None:
        """Save the result. If the folder has filled up or gone, save it elsewhere and raise OSError."""
        try:
            run_folder.make(self.folder)
            write_result(result, self.folder)
        except (InputError, OSError) as error:
            fault = f"{self.folder}: cannot save the run: {getattr(error, 'strerror', error)}"
            try:
                result.save(refuge := tempfile.mkdtemp(prefix="modeco-"))
            except (InputError, OSError):
                raise OSError(f"{fault}; make room, and resume it from its last checkpoint") from None
            raise OSError(f"{fault}; it is in {refuge} instead") from None
