"""The .npz container of checkpoints and study runs: named arrays and a JSON description, with no pickles."""

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from modeco.core.arrays import Array
from modeco.errors import InputError

Contents = tuple[dict[str, Any], dict[str, Array]]

_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    TokenError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    KeyError,
    TypeError,
)


class DamagedError(InputError):
    """The file is corrupt or truncated."""


def write(path: Path, version: int, contents: Contents, *, compress: bool = False) -> None:
    """Write a bundle, and return only when it has been flushed to the disk."""
    description, arrays = contents
    text = json.dumps({"format_version": version, "arrays": sorted(arrays), **description})
    entries: Mapping[str, Any] = {"description": np.frombuffer(text.encode(), np.uint8), **arrays}
    with path.open("wb") as file:
        (np.savez_compressed if compress else np.savez)(file, **entries)
        file.flush()
        os.fsync(file.fileno())


def read(path: Path, newest_version: int, noun: str) -> Contents:
    """Read and verify a bundle. `noun` is what error messages call the file."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            # Verify the CRCs first: NumPy would trust an array's header before reaching its checksum.
            if archive.testzip() is not None:
                raise zipfile.BadZipFile
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
                for name in archive.namelist()
            }
        description = json.loads(arrays.pop("description").tobytes())
        check_version(path, description["format_version"], newest_version)
        if sorted(arrays) != description["arrays"]:
            raise zipfile.BadZipFile
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE:
        raise DamagedError(f"{path}: this {noun} is damaged or cut off") from None
    return description, arrays


def check_version(path: Path, found: int, known: int) -> None:
    """Raise InputError if a file's format is newer than this release can read."""
    if found > known:
        raise InputError(
            f"{path}: its format is version {found}, and this MODECO reads up to {known}; upgrade it"
        )
