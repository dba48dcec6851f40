"""Reading and writing a run folder's checkpoint.

A new checkpoint is written to a temporary file and then renamed, so a complete one exists at every moment.
While a run lasts, the previous checkpoint is kept too.
"""

import logging
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from modeco.core.arrays import Array
from modeco.storage import bundle

FORMAT_VERSION = 2  # which only adds to version 1
CURRENT = "checkpoint.npz"
PREVIOUS = "checkpoint-previous.npz"
_UNFINISHED = ".checkpoint-unfinished.npz"
_DAMAGED = "checkpoint-damaged.npz"
_SIGNATURE_BYTES = 2**16


def exists(folder: Path) -> bool:
    return any(os.path.lexists(folder / name) for name in (CURRENT, PREVIOUS))


def write(
    folder: Path, description: dict[str, Any], arrays: dict[str, Array], *, keep_previous: bool
) -> None:
    """Replace the folder's checkpoint. On an OSError, the old one stays."""
    try:
        bundle.write(folder / _UNFINISHED, FORMAT_VERSION, (description, arrays))
        if keep_previous:
            with suppress(FileNotFoundError):
                (folder / CURRENT).replace(folder / PREVIOUS)
        (folder / _UNFINISHED).replace(folder / CURRENT)
    finally:
        (folder / _UNFINISHED).unlink(missing_ok=True)
    if not keep_previous:
        (folder / PREVIOUS).unlink(missing_ok=True)


def read(folder: Path) -> bundle.Contents:
    """Return the newest intact checkpoint. If the current one is damaged, rename it and use the previous."""
    current = folder / CURRENT
    previous = folder / PREVIOUS
    if not (current.exists() and previous.exists()):
        return _contents(previous if previous.exists() else current)
    try:
        return _contents(current)
    except bundle.DamagedError as error:
        contents = _contents(previous)
        current.replace(folder / _DAMAGED)
        logging.getLogger("modeco").warning("%s. Going on from %s, to the same result.", error, PREVIOUS)
        return contents


def _contents(path: Path) -> bundle.Contents:
    return bundle.read(path, FORMAT_VERSION, "checkpoint")


def signature(folder: Path) -> bytes:
    """Return what differs between two checkpoints: the end of the file, which has every array's checksum."""
    try:
        with (folder / CURRENT).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _SIGNATURE_BYTES))
            return file.read()
    except OSError:
        return b""
