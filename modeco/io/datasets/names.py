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


class NamedInstance(NamedTuple):
    """The files that an instance's name stands for."""

    files: tuple[str, ...]
    """One per objective."""
    cities: int | None = None
    """How many of the files' first cities to use, if not all."""


@cache
def public_files() -> dict[str, PublicFile]:
    """Return the known files by their names in lower case."""
    known = {}
    group = ""
    for line in files("modeco.io.datasets").joinpath("checksums.txt").read_text().splitlines():
        if line.startswith("["):
            group = line
        elif not line.startswith("#"):
            sha256, name = line.split()
            known[name.lower()] = PublicFile(name, sha256, is_in_tsplib=group == "[tsplib]")
    return known


def named_instance(name: str) -> NamedInstance | None:
    """Return what a name such as berlin52, kroAB100 or kroAB50 stands for. Case does not matter."""
    name = name.lower()
    for file in (name, f"{name}.tsp", f"{name}.atsp"):
        if file in public_files():
            return NamedInstance((public_files()[file].name,))
    if name == "mixedab100":
        return NamedInstance(_MIXED)
    match = _FAMILY.fullmatch(name)
    if not match:
        return None
    family, letters, size = match.groups()
    cities = None
    if family == "kro" and size == "50":
        # The thesis's kroAB50 is not published. It is taken to be the first half of kroAB100.
        cities = 50
        size = "100"
    if family == "dimacs":
        wanted = [f"dimacs_{size}_{letter}.tsp" for letter in letters]
    else:
        wanted = [f"{family}{letter}{size}.tsp" for letter in letters]
    if len(set(wanted)) < len(wanted) or not all(file in public_files() for file in wanted):
        return None
    return NamedInstance(tuple(public_files()[file].name for file in wanted), cities)
