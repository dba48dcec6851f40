"""From what a user types to files."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from modeco.errors import InputError
from modeco.io.datasets import fetch, find_own
from modeco.io.names import named_instance, public_files
from modeco.problems.protocol import Source


class File(NamedTuple):
    path: Path
    cities: int | None = None
    """How many of the file's first cities to use, if not all."""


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


def stem(path: Path) -> str:
    name = re.sub(
        r"(?<=.)(\.(a?tsp|txt|[ct]sv|xlsx|in|dat|py))?(\.gz)?$", "", path.name, count=1, flags=re.IGNORECASE
    )
    return printable(name)


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "_" for letter in name)


def source(path: Path, sha256: str, cities: int | None = None) -> Source:
    return Source(str(path.absolute()), sha256, cities)
