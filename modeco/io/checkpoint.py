"""The checkpoint file: named arrays and one JSON description, in a NumPy archive that holds no pickles.

A new one is written aside and moved in, so one that is whole is there at every moment. While a run lasts, the
one before is kept too.
"""

import json
import logging
import os
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from modeco.arrays import Array
from modeco.errors import InputError

FORMAT_VERSION = 1
CURRENT, PREVIOUS = "checkpoint.npz", "checkpoint-previous.npz"
_UNFINISHED, _DAMAGED = ".checkpoint-unfinished.npz", "checkpoint-damaged.npz"

Contents = tuple[dict[str, Any], dict[str, Array]]


class _DamagedError(InputError):
    pass


def exists(folder: Path) -> bool:
    return any(os.path.lexists(folder / name) for name in (CURRENT, PREVIOUS))


def write(
    folder: Path, description: Mapping[str, Any], arrays: Mapping[str, Array], *, keep_previous: bool
) -> None:
    """Replace the folder's checkpoint. On an OSError, the old one stays."""
    text = json.dumps({"format_version": FORMAT_VERSION, "arrays": sorted(arrays), **description})
    entries: dict[str, Any] = {"description": np.frombuffer(text.encode(), np.uint8), **arrays}
    try:
        with (folder / _UNFINISHED).open("wb") as file:
            np.savez(file, **entries)
            file.flush()
            os.fsync(file.fileno())
        if keep_previous:
            with suppress(FileNotFoundError):
                (folder / CURRENT).replace(folder / PREVIOUS)
        (folder / _UNFINISHED).replace(folder / CURRENT)
    finally:
        (folder / _UNFINISHED).unlink(missing_ok=True)
    if not keep_previous:
        (folder / PREVIOUS).unlink(missing_ok=True)


def read(folder: Path) -> Contents:
    """Return the newest whole checkpoint. A damaged one is set aside if the one before can stand in."""
    current, previous = folder / CURRENT, folder / PREVIOUS
    if not (current.exists() and previous.exists()):
        return _contents(previous if previous.exists() else current)
    try:
        return _contents(current)
    except _DamagedError as error:
        contents = _contents(previous)
        current.replace(folder / _DAMAGED)
        logging.getLogger("modeco").warning("%s. Going on from %s, to the same result.", error, PREVIOUS)
        return contents


def check_version(path: Path, found: int, known: int) -> None:
    if found > known:
        raise InputError(
            f"{path}: its format is version {found}, and this MODECO reads up to {known}; upgrade it"
        )


def _contents(path: Path) -> Contents:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            # NumPy alone would trust an array's header before the checksum at its end has been seen.
            if archive.testzip() is not None:
                raise zipfile.BadZipFile
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
                for name in archive.namelist()
            }
        description = json.loads(arrays.pop("description").tobytes())
        check_version(path, description["format_version"], FORMAT_VERSION)
        if sorted(arrays) != description["arrays"]:
            raise zipfile.BadZipFile
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        TokenError,
        OSError,
        EOFError,
        RuntimeError,
        ValueError,
        KeyError,
        TypeError,
    ):
        raise _DamagedError(f"{path}: this checkpoint is damaged or cut off") from None
    return description, arrays
