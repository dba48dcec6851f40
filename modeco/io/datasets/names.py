"""The names of public instances, and the files behind each."""

import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

_FAMILY = re.compile(r"(kro|euclid|random|cluster|dimacs)([a-z]+)([0-9]{1,5})")
_MIXED = ("euclidG100.tsp", "randomG100.tsp")


class PublicFile(NamedTuple):
    name: str
    sha256: str
    is_in_tsplib: bool


class Named(NamedTuple):
    """The files that an instance's name stands for."""

    files: tuple[str, ...]
    """One per objective."""
    cities: int | None = None
    """How many of the files' first cities to use, if not all."""


@cache
def public_files() -> dict[str, PublicFile]:
    """Return the known files by their names in lower case."""
    known, group = {}, ""
    for line in files("modeco.io.datasets").joinpath("checksums.txt").read_text().splitlines():
        if line.startswith("["):
            group = line
        elif not line.startswith("#"):
            sha256, name = line.split()
            known[name.lower()] = PublicFile(name, sha256, group == "[tsplib]")
    return known


def named_instance(name: str) -> Named | None:
    """Return what a name such as berlin52, kroAB100 or kroAB50 stands for. Case does not matter."""
    name = name.lower()
    for file in (name, f"{name}.tsp", f"{name}.atsp"):
        if file in public_files():
            return Named((public_files()[file].name,))
    if name == "mixedab100":
        return Named(_MIXED)
    if not (match := _FAMILY.fullmatch(name)):
        return None
    family, letters, size = match.groups()
    # The thesis's kroAB50 is not published. It is taken to be the first half of kroAB100.
    cities, size = (50, "100") if (family, size) == ("kro", "50") else (None, size)
    wanted = [
        f"dimacs_{size}_{letter}.tsp" if family == "dimacs" else f"{family}{letter}{size}.tsp"
        for letter in letters
    ]
    if len(set(wanted)) < len(wanted) or not all(file in public_files() for file in wanted):
        return None
    return Named(tuple(public_files()[file].name for file in wanted), cities)
