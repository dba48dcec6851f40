"""The files that a problem is read from. `modeco --help` imports this module, so it must not import NumPy."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


class File(NamedTuple):
    """An input file, as a kind of problem is given it.

    Attributes
    ----------
    path : pathlib.Path
        Where it is.
    leading_rows : int or None
        Set where a public instance is only the start of a file.
    """

    path: Path
    leading_rows: int | None = None


@dataclass(frozen=True)
class Source:
    """What a run records of an input file, to find and recognise it on a resume."""

    path: str
    sha256: str
    leading_rows: int | None = None
