"""Resolving a path or the name of an instance to files."""

import os
from pathlib import Path

from modeco.core.sources import File
from modeco.errors import InputError
from modeco.io.datasets.download import fetch, find_user_file
from modeco.io.datasets.names import named_instance, public_files


def locate_files(given: str | os.PathLike[str]) -> list[File]:
    """Return the files for an input: an existing path, a public instance, or a name below $MODECO_DATA."""
    text = os.fspath(given)
    is_bare = Path(text).name == text
    # A folder does not hide an instance's name, since it may be an earlier run named after the instance.
    if not is_bare or (os.path.exists(text) and not os.path.isdir(text)):  # noqa: PTH110, PTH112 (they never raise)
        return [File(Path(text))]
    if named := named_instance(text):
        return [File(fetch(public_files()[file.lower()]), named.cities) for file in named.files]
    if user_file := find_user_file(text):
        return [File(user_file)]
    raise InputError(
        f"{text or repr(text)}: no such file, and no instance has that name (try berlin52 or kroAB100)"
    )
