"""The text formats of the public knapsack instances."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.instances.number_lines import NUMBER, NumberLines, starts_with_numbers
from modeco.problems.knapsack.items import MAX_ITEMS

_ZITZLER_HEADER = re.compile(
    r"\s*knapsack problem.*\(([0-9]+) knapsacks?, *([0-9]+) items?\).*", re.IGNORECASE
)
_ZITZLER_HEADING = re.compile(r"=|(?:knapsack|item) *[0-9]+ *:", re.IGNORECASE)
_ZITZLER_ENTRY = re.compile(r"(?P<key>capacity|weight|profit) *: *(?P<value>\S+)", re.IGNORECASE)
_VALUE_LIMIT = 1e15


class Instance(NamedTuple):
    """A knapsack problem's numbers as they were read. Profits and weights have a row for each item."""

    profits: Floats
    weights: Floats
    capacities: Floats


def parser_for(opening: str) -> Callable[[Path, str], Instance] | None:
    """Return the parser of the format that a file begins in, if any."""
    if starts_with_numbers(opening, 2):
        return parse_lopes
    return parse_zitzler if _ZITZLER_HEADER.match(opening) else None


def parse_lopes(path: Path, content: str) -> Instance:
    """Parse Lopes's format: the counts of items and objectives, the capacity, and then the items.

    Each item is a line with its weight and profits.
    """
    lines = NumberLines(path, content)
    header = lines.take(2)
    items = lines.count(header[0], "items", 1, MAX_ITEMS)
    objectives = lines.count(header[1], "objectives", 1, limits.MAX_OBJECTIVES)
    capacities = np.array(lines.take(1))
    table = np.array([lines.take(objectives + 1) for _ in range(items)])
    lines.skip_front(objectives)
    return Instance(profits=table[:, 1:], weights=table[:, :1], capacities=capacities)


def parse_zitzler(path: Path, content: str) -> Instance:
    """Parse Zitzler's format.

    After the header, each knapsack has its capacity and every item's weight and profit.
    """
    header = _ZITZLER_HEADER.match(content)
    if not header:
        raise InputError(f"{path}: it should begin 'knapsack problem specification'")
    # Unlike `int`, `float` takes any number of digits.
    if not (0 < float(header[1]) <= limits.MAX_OBJECTIVES and 0 < float(header[2]) <= MAX_ITEMS):
        raise InputError(
            f"{path}: it is past the limits of {limits.MAX_OBJECTIVES} knapsacks and {MAX_ITEMS:,} items"
        )
    knapsacks = int(float(header[1]))
    items = int(float(header[2]))
    keys = ["capacity", *["weight", "profit"] * items]
    values = _zitzler_values(path, content[header.end() :], header[0].count("\n") + 1, keys)
    if len(values) != knapsacks * len(keys) or not np.abs(values).max() < _VALUE_LIMIT:
        raise InputError(
            f"{path}: it does not hold {knapsacks} knapsacks of {items} items with values below 1e15, and "
            "may be cut off"
        )
    table = np.reshape(values, (knapsacks, -1))
    return Instance(profits=table[:, 2::2].T, weights=table[:, 1::2].T, capacities=table[:, 0])


def _zitzler_values(path: Path, body: str, first_line_number: int, keys: list[str]) -> list[float]:
    """Return the values of the lines `key: value`, whose keys must go round in the given order."""
    values: list[float] = []
    for number, line in enumerate(map(str.strip, body.split("\n")), start=first_line_number):
        if not line or _ZITZLER_HEADING.fullmatch(line):
            continue
        key = keys[len(values) % len(keys)]
        entry = _ZITZLER_ENTRY.fullmatch(line)
        if not (entry and entry["key"].lower() == key and NUMBER.fullmatch(entry["value"])):
            raise InputError(f"{path}: line {number}: a {key} should come next, not {line[:40]!r}")
        values.append(float(entry["value"]))
    return values
