"""The text formats of the public knapsack, spanning tree and assignment instances."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco import limits
from modeco.arrays import Floats
from modeco.errors import InputError
from modeco.io.links import Links

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_KNAPSACK_HEADER = re.compile(
    r"\s*knapsack problem.*\(([0-9]+) knapsacks?, *([0-9]+) items?\).*", re.IGNORECASE
)
_KNAPSACK_LINE = re.compile(
    r"=|(?:knapsack|item) *([0-9]+) *:|(capacity|weight|profit) *: *(\S+)", re.IGNORECASE
)


class Goods(NamedTuple):
    profits: Floats
    weights: Floats
    capacities: Floats


class _Lines:
    """A file's lines of numbers, taken from the top."""

    def __init__(self, path: Path, content: str, skipped: int = 0) -> None:
        self._path, self._number = path, skipped
        lines = [(number, line.split()) for number, line in enumerate(content.split("\n"), start=1)]
        self._left = [
            line for line in reversed(lines[skipped:]) if line[1] and not line[1][0].startswith("#")
        ]

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self._path}: line {self._number}: {cause}")

    @property
    def width(self) -> int:
        """The next line's count of values, or 0 at the end."""
        return len(self._left[-1][1]) if self._left else 0

    def take(self, width: int | None = None) -> list[float]:
        if not self._left:
            raise InputError(f"{self._path}: it ends after line {self._number}, and may be cut off")
        self._number, words = self._left.pop()
        if len(words) != (width or len(words)):
            raise self.fault(f"it has {len(words)} values, not {width}")
        if bad := [word for word in words if not _NUMBER.fullmatch(word) or not abs(float(word)) < 1e15]:
            raise self.fault(f"{bad[0][:40]!r} is not a number below 1e15")
        return list(map(float, words))

    def count(self, value: float, noun: str, least: int, most: int) -> int:
        if not (value.is_integer() and least <= value <= most):
            raise self.fault(f"the number of {noun} must be from {least} to {most:,}, not {value:g}")
        return int(value)

    def skip_front(self, objectives: int) -> None:
        """Pass over a count of points and the points, which must end the file if they are there."""
        for _ in range(self.count(self.take(1)[0], "points", 0, 10**9) if self.width else 0):
            self.take(objectives)
        if self.width:
            self.take()
            raise self.fault("it comes after the end of the data")


def starts_with_numbers(content: str, count: int) -> bool:
    """Tell whether the first line that is no comment is so many whole numbers."""
    return bool(re.match(rf"(\s*#.*\n)*\s*[0-9]+([ \t]+[0-9]+){{{count - 1}}}[ \t]*\n", content))


def lopes_knapsack(path: Path, content: str) -> Goods:
    """Items and objectives, the capacity, and a line for each item with its weight and profits."""
    lines = _Lines(path, content)
    header = lines.take(2)
    items = lines.count(header[0], "items", 1, limits.MAX_ITEMS)
    objectives = lines.count(header[1], "objectives", 1, limits.MAX_OBJECTIVES)
    capacity, table = lines.take(1), np.array([lines.take(objectives + 1) for _ in range(items)])
    lines.skip_front(objectives)
    return Goods(table[:, 1:], table[:, :1], np.array(capacity))


def zitzler_knapsack(path: Path, content: str) -> Goods | None:
    """A header, and for each knapsack its capacity and every item's weight and profit."""
    if not (header := _KNAPSACK_HEADER.match(content)):
        return None
    count, items = int(header[1]), int(header[2])
    if not (0 < count <= limits.MAX_OBJECTIVES and 0 < items <= limits.MAX_ITEMS):
        raise InputError(
            f"{path}: it is past the limits of {limits.MAX_OBJECTIVES} knapsacks and "
            f"{limits.MAX_ITEMS:,} items"
        )
    expected = ["capacity", *["weight", "profit"] * items]
    values: list[float] = []
    for number, line in enumerate(content[header.end() :].split("\n"), start=header[0].count("\n") + 1):
        wanted, match = expected[len(values) % len(expected)], _KNAPSACK_LINE.fullmatch(line.strip())
        if not line.strip() or (match and not match[2]):  # a blank line or a heading
            continue
        if not (match and match[2].lower() == wanted and _NUMBER.fullmatch(match[3])):
            raise InputError(f"{path}: line {number}: a {wanted} should come next, not {line.strip()[:40]!r}")
        values.append(float(match[3]))
    if len(values) != count * len(expected) or not np.abs(values).max() < 1e15:
        raise InputError(
            f"{path}: it does not hold {count} knapsacks of {items} items with values below 1e15, and "
            "may be cut off"
        )
    table = np.reshape(values, (count, -1))
    return Goods(table[:, 2::2].T, table[:, 1::2].T, table[:, 0])


def lopes_graph(path: Path, content: str) -> Links:
    """The number of nodes, a line for each edge with its ends and costs, and a line with 0."""
    lines, edges = _Lines(path, content), []
    nodes = lines.count(lines.take(1)[0], "nodes", 2, limits.MAX_NODES)
    width = max(3, lines.width)
    while lines.width != 1:
        edges.append(edge := lines.take(width))
        are_nodes = all(end.is_integer() and 0 <= end < nodes for end in edge[:2])
        if not are_nodes or len(edges) > limits.MAX_EDGES:
            raise lines.fault(
                f"nodes count from 0 to {nodes - 1}, and the limit is {limits.MAX_EDGES:,} edges"
            )
    if lines.take(1) != [0]:
        raise lines.fault("the edges should end with a line that has only 0")
    lines.skip_front(width - 2)
    table, names = np.reshape(edges, (-1, width)), tuple(f"cost {number + 1}" for number in range(width - 2))
    ends, rows = table[:, :2].astype(np.int64), np.arange(len(table)) + 2
    return Links(
        nodes=tuple(map(str, range(nodes))),
        ends=ends,
        modes=np.zeros(len(ends), np.int64),
        costs=table[:, 2:],
        cost_names=names,
        mode_names=("",),
        rows=rows,
        listing=None,
    )


def assignment_matrices(path: Path, content: str) -> tuple[Floats, Floats]:
    """Return the distances and the flows of Knowles and Corne's format, or of QAPLIB's."""
    header = re.match(
        r"\s*facilities\s*[:=]\s*([0-9]+)\s+objectives\s*[:=]\s*([0-9]+).*", content, re.IGNORECASE
    )
    if not header and not starts_with_numbers(content, 1):
        raise InputError(f"{path}: it should begin 'facilities = N objectives = M', or with the size alone")
    lines = _Lines(path, content, header[0].count("\n") + 1 if header else 0)
    stated = float(header[1]) if header else lines.take(1)[0]
    size = lines.count(stated, "facilities", 2, limits.MAX_FACILITIES)
    count = 1 + (lines.count(float(header[2]), "objectives", 1, limits.MAX_OBJECTIVES) if header else 1)
    values: list[float] = []
    while len(values) < count * size**2 or lines.width:
        values += lines.take(size if header else None)  # QAPLIB wraps long rows
        if len(values) > count * size**2:
            raise lines.fault(f"it goes on after {count} matrices of size {size}")
    matrices = np.reshape(values, (count, size, size))
    return (matrices[0], matrices[1:]) if header else (matrices[1], matrices[:1])
