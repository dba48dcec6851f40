"""Telling from its first lines that a file is of vehicle routes, so that it needs no --problem."""

import re
from typing import Any

from modeco.io.instances.number_lines import starts_with_numbers
from modeco.io.instances.solomon import is_solomon
from modeco.io.instances.tsplib import DIMENSION_LINE
from modeco.io.instances.tsplib_keywords import OF_VEHICLES, is_among, is_routing_type

_FLAGS = re.IGNORECASE | re.MULTILINE
_TYPE = re.compile(r"^[ \t]*TYPE[ \t:]+([^\s:]+)", _FLAGS)
_FLEET = re.compile(r"^[ \t]*(?:SALESMEN|VEHICLES)[ \t]*:[ \t]*([0-9]{1,9})[ \t]*$", _FLAGS)
_SECTION = re.compile(r"^[ \t]*([a-z_]+_SECTION)", _FLAGS)
_LI_AND_LIM = re.compile(r"\s*([0-9]+[ \t]+){2}[0-9.]+\s*\n[ \t]*0([ \t]+[-0-9.]+){8}[ \t]*\n")


def routing_options(opening: str) -> dict[str, Any] | None:
    """Return the options of `modeco.load` that a file of vehicle routes implies, or None for any other."""
    if DIMENSION_LINE.search(opening):
        return _vrplib_options(opening)
    if is_solomon(opening) or is_li_and_lim(opening) or _is_tsptw(opening):
        return {}
    return None


def is_li_and_lim(opening: str) -> bool:
    """Tell whether a file starts with a fleet in three numbers, and then a depot in nine."""
    return bool(_LI_AND_LIM.match(opening))


def _vrplib_options(opening: str) -> dict[str, Any] | None:
    stated_type = _TYPE.search(opening)
    problem_type = stated_type[1].upper() if stated_type else ""
    if is_routing_type(problem_type):
        return {}
    if problem_type not in ("", "TSP", "ATSP"):
        return None
    fleet = _FLEET.search(opening)
    if fleet and int(fleet[1]) > 1:
        return {}
    sections = [name.upper() for name in _SECTION.findall(opening)]
    if not any(is_among(name, OF_VEHICLES) for name in sections):
        return None
    is_one_tour = problem_type != "" and "DEMAND_SECTION" not in sections
    return {"vehicles": 1} if is_one_tour else {}


def _is_tsptw(opening: str) -> bool:
    """Tell whether a file has a size, a matrix of that size, and then rows of two numbers."""
    if not starts_with_numbers(opening, 1):
        return False
    lines = [line.split() for line in opening.splitlines()]
    rows = [words for words in lines if words and not words[0].startswith("#")]
    widths = list(map(len, rows[1:]))
    size = len(widths) // 2
    return size > 2 and rows[0] == [str(size)] and widths == [size] * size + [2] * size
