"""Resolving a path or the name of an instance to files: below $MODECO_DATA, in the cache, or by download."""

import logging
import os
from pathlib import Path

from modeco.core.sources import File
from modeco.errors import InputError
from modeco.io.datasets.download import fetch, sha256_of
from modeco.io.datasets.names import PublicFile, named_instance, public_files

_INSTANCE_SUFFIXES = ("", ".tsp", ".atsp", ".in", ".dat")


def locate_files(given: str | os.PathLike[str]) -> list[File]:
    """Return the files for an input: an existing path, a public instance, or a name below $MODECO_DATA."""
    text = os.fspath(given)
    is_bare = Path(text).name == text
    # A folder does not hide an instance's name, since it may be an earlier run named after the instance.
    if not is_bare or (os.path.exists(text) and not os.path.isdir(text)):  # noqa: PTH110, PTH112 (they never raise)
        return [File(Path(text))]
    instance = named_instance(text)
    if instance:
        files = [public_files()[name.lower()] for name in instance.files]
        return [File(_locate_public_file(file), instance.cities) for file in files]
    copies = _below_data_folder(*(text + suffix for suffix in _INSTANCE_SUFFIXES))
    if copies:
        _check_identical(copies)
        return [File(copies[0])]
    raise InputError(
        f"{text or repr(text)}: no such file, and no instance has that name (try berlin52 or kroAB100)"
    )


def _locate_public_file(file: PublicFile) -> Path:
    """Return a copy below $MODECO_DATA, with a warning if it was changed, or else the one in the cache."""
    copies = _below_data_folder(file.name)
    if not copies:
        return fetch(file)
    for path in copies:
        if sha256_of(path) == file.sha256:
            return path
    _check_identical(copies)
    logging.getLogger("modeco").warning("%s differs from the published %s.", copies[0], file.name)
    return copies[0]


def _below_data_folder(*names: str) -> list[Path]:
    """Return the files below $MODECO_DATA with one of these names, in any case and gzipped or not."""
    folder = os.environ.get("MODECO_DATA")
    if not folder:
        return []
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: $MODECO_DATA is set to this, but it is not a folder")
    wanted = {f"{name}{packing}".lower() for name in names for packing in ("", ".gz")}
    found = []
    for parent, _, files in os.walk(folder):
        found += [Path(parent, file) for file in files if file.lower() in wanted]
    return sorted(found)


def _check_identical(copies: list[Path]) -> None:
    for other in copies[1:]:
        if sha256_of(other) != sha256_of(copies[0]):
            raise InputError(f"{copies[0]} and {other} have the same name but differ; give the path of one")
