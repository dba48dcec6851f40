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

_KNAPSACK_HEADER = re.compile(
    r"\s*knapsack problem.*\(([0-9]+) knapsacks?, *([0-9]+) items?\).*", re.IGNORECASE
)


_KNAPSACK_LINE = re.compile(
    r"=|(?:knapsack|item) *([0-9]+) *:|(capacity|weight|profit) *: *(\S+)", re.IGNORECASE
)


class Items(NamedTuple):
    profits: Floats
    weights: Floats
    capacities: Floats


def parser_for(opening: str) -> Callable[[Path, str], Items] | None:
    """Return the parser of the format that a file begins in, if any."""
    if starts_with_numbers(opening, 2):
        return lopes_knapsack
    return zitzler_knapsack if _KNAPSACK_HEADER.match(opening) else None


def lopes_knapsack(path: Path, content: str) -> Items:
    """Parse Lopes's format: the counts of items and objectives, the capacity, and then the items.

    Each item is a line with its weight and profits.
    """
    lines = NumberLines(path, content)
    header = lines.take(2)
    items = lines.count(header[0], "items", 1, MAX_ITEMS)
    objectives = lines.count(header[1], "objectives", 1, limits.MAX_OBJECTIVES)
    capacity, table = lines.take(1), np.array([lines.take(objectives + 1) for _ in range(items)])
    lines.skip_front(objectives)
    return Items(table[:, 1:], table[:, :1], np.array(capacity))


def zitzler_knapsack(path: Path, content: str) -> Items:
    """Parse Zitzler's format.

    After the header, each knapsack has its capacity and every item's weight and profit.
    """
    if not (header := _KNAPSACK_HEADER.match(content)):
        raise InputError(f"{path}: it should begin 'knapsack problem specification'")
    count, items = (int(min(float(digits), 1e9)) for digits in header.groups())
    if not (0 < count <= limits.MAX_OBJECTIVES and 0 < items <= MAX_ITEMS):
        raise InputError(
            f"{path}: it is past the limits of {limits.MAX_OBJECTIVES} knapsacks and {MAX_ITEMS:,} items"
        )
    expected = ["capacity", *["weight", "profit"] * items]
    values: list[float] = []
    for number, line in enumerate(content[header.end() :].split("\n"), start=header[0].count("\n") + 1):
        wanted, match = expected[len(values) % len(expected)], _KNAPSACK_LINE.fullmatch(line.strip())
        if not line.strip() or (match and not match[2]):  # a blank line or a heading
            continue
        if not (match and match[2].lower() == wanted and NUMBER.fullmatch(match[3])):
            raise InputError(f"{path}: line {number}: a {wanted} should come next, not {line.strip()[:40]!r}")
        values.append(float(match[3]))
    if len(values) != count * len(expected) or not np.abs(values).max() < 1e15:
        raise InputError(
            f"{path}: it does not hold {count} knapsacks of {items} items with values below 1e15, and "
            "may be cut off"
        )
    table = np.reshape(values, (count, -1))
    return Items(table[:, 2::2].T, table[:, 1::2].T, table[:, 0])
