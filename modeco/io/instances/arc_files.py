"""The text formats of public road networks: a line for each one-way arc, between nodes numbered from 1."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats, Integers
from modeco.errors import InputError
from modeco.io.columns.links import GraphLimit, Links
from modeco.io.instances.number_lines import NUMBER
from modeco.io.text import lines_of, opening_of, read_text

_COUNTS = r"[ \t]+(?P<nodes>[0-9]{1,18})[ \t]+(?P<arcs>[0-9]{1,18})[ \t]*\n"
_DIMACS = re.compile(rf"(\s*+c\b.*\n|(?!))*+\s*p[ \t]+sp{_COUNTS}")
_RAITH = re.compile(
    rf"\s*sp[ \t]+min{_COUNTS}"
    r"\s*(?P<source>[0-9]+)[ \t]+1[ \t]*\n\s*(?P<target>[0-9]+)[ \t]+-1[ \t]*\n"
)


class ArcFile(NamedTuple):
    path: Path
    sha256: str
    nodes: int
    ends: Integers
    costs: Floats
    journey: dict[str, str]
    """The source and the target, if the file names them."""


def is_arc_file(path: Path) -> bool:
    return _header(opening_of(path)) is not None


def read_arc_file(path: Path, limit: GraphLimit) -> ArcFile:
    """Read DIMACS's format, or that of Raith and Ehrgott."""
    header = _header(opening_of(path))
    if header is None:
        raise InputError(f"{path}: it does not begin with 'p sp NODES ARCS' or 'sp min NODES ARCS'")
    nodes = int(header["nodes"])
    arcs = int(header["arcs"])
    fault = limit.fault(nodes=nodes, links=arcs)
    if fault:
        raise InputError(f"{path}: {fault}")
    text = read_text(path)
    is_dimacs = header.re is _DIMACS
    body = _Body(path, text.content, skipped=header[0].count("\n"), is_dimacs=is_dimacs)
    if max(nodes, arcs) * body.width > limit.cells:
        raise InputError(f"{path}: it has more cells than the limit of {limit.cells:,}")
    table = body.table(arcs)
    ends = table[:, :2]
    costs = table[:, 2:]
    body.check((ends >= 1) & (ends <= nodes) & (ends == ends.round()), f"nodes count from 1 to {nodes}")
    body.check(np.abs(costs) <= limits.MAX_TOTAL_COST / nodes, "this cost is too large to add up exactly")
    journey = {} if is_dimacs else {role: header[role].lstrip("0") for role in ("source", "target")}
    return ArcFile(
        path=path,
        sha256=text.sha256,
        nodes=nodes,
        ends=ends.astype(np.int64) - 1,
        costs=costs,
        journey=journey,
    )


def joined(files: Sequence[ArcFile], cost_names: Sequence[str], limit: GraphLimit) -> Links:
    """Return the network whose costs are those of all these files, without its loops."""
    first = files[0]
    for other in files[1:]:
        if other.nodes != first.nodes or not np.array_equal(other.ends, first.ends):
            raise InputError(f"{other.path}: it must list the same arcs as {first.path}, in the same order")
    if max(first.nodes, len(first.ends)) * len(cost_names) > limit.cells:
        raise InputError(f"{first.path}: the files have more cells than the limit of {limit.cells:,}")
    rows = np.flatnonzero(first.ends[:, 0] != first.ends[:, 1])
    return Links(
        nodes=tuple(map(str, range(1, first.nodes + 1))),
        ends=first.ends[rows],
        modes=np.zeros(len(rows), np.int64),
        costs=np.hstack([file.costs for file in files])[rows],
        cost_names=tuple(cost_names),
        mode_names=("",),
        rows=rows + 1,
        listing=None,
    )


def _header(opening: str) -> re.Match[str] | None:
    return _DIMACS.match(opening) or _RAITH.match(opening)


class _Body:
    """The lines after the header. NumPy parses them, and Python reads them only to name a fault."""

    def __init__(self, path: Path, content: str, skipped: int, is_dimacs: bool) -> None:
        self._path = path
        self._content = content
        self._skipped = skipped
        self._is_dimacs = is_dimacs
        _, first_words = next(self._lines(), (0, []))
        self.width = max(3, len(first_words))  # two ends and at least one cost

    def table(self, arcs: int) -> Floats:
        """Return a row for each arc, after checking that there are as many as the header promises."""
        content = self._content
        if self._is_dimacs:  # whose arcs begin with a, and comments with c
            content = content.replace("\na", "\n ").replace("\nc", "\n#")
        try:
            with warnings.catch_warnings(action="ignore"):  # of blank lines, or none at all
                table = np.loadtxt(
                    io.BytesIO(content.encode()), skiprows=self._skipped, max_rows=arcs + 1, ndmin=2
                )
        except ValueError:
            raise self._first_fault() from None
        if len(table) != arcs or not arcs:
            found = "more" if len(table) > arcs else f"{len(table):,}, and may be cut off"
            raise InputError(f"{self._path}: its header promises {arcs:,} arcs, but it has {found}")
        if table.shape[1] != self.width or not np.isfinite(table).all():
            raise self._first_fault()
        return table

    def check(self, is_right: np.ndarray, cause: str) -> None:
        """Raise InputError at the first arc whose row is not all true."""
        if not is_right.all():
            arc = int(is_right.all(axis=1).argmin())
            number, _ = next(islice(self._lines(), arc, None))
            raise InputError(f"{self._path}: line {number}: {cause}")

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in islice(enumerate(lines_of(self._content), start=1), self._skipped, None):
            if self._is_dimacs:
                line = "" if line.startswith("c") else line.removeprefix("a")
            words = line.partition("#")[0].split()
            if words:
                yield number, words

    def _first_fault(self) -> InputError:
        for number, words in self._lines():
            for word in words:
                if not NUMBER.fullmatch(word) or np.isinf(float(word)):
                    return InputError(f"{self._path}: line {number}: {word[:40]!r} is not a number")
            if len(words) != self.width:
                return InputError(
                    f"{self._path}: line {number}: it has {len(words)} numbers, not {self.width}"
                )
        return InputError(f"{self._path}: its arcs hold characters other than numbers and spaces")
