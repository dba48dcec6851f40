"""From what a user types to files."""

import os
from pathlib import Path

from modeco.errors import InputError
from modeco.problems.kind import File
from modeco.readers.datasets import fetch, find_own
from modeco.readers.names import named_instance, public_files


def located(given: str | os.PathLike[str]) -> list[File]:
    text = os.fspath(given)
    is_bare = Path(text).name == text
    # A folder may be an earlier run that was named after its instance.
    if not is_bare or (os.path.exists(text) and not os.path.isdir(text)):  # noqa: PTH110, PTH112 (they never raise)
        return [File(Path(text))]
    if named := named_instance(text):
        return [File(fetch(public_files()[file.lower()]), named.cities) for file in named.files]
    if own := find_own(text):
        return [File(own)]
    raise InputError(
        f"{text or repr(text)}: no such file, and no instance has that name (try berlin52 or kroAB100)"
    )
