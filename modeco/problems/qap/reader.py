"""Reading a quadratic assignment problem."""

import re
from pathlib import Path

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.io.files import source
from modeco.io.instances.number_lines import NumberLines, starts_with_numbers
from modeco.io.text import read_text
from modeco.problems.qap.problem import QuadraticAssignment

MAX_FACILITIES = 256
_KNOWLES_HEADER = re.compile(
    r"\s*facilities\s*[:=]\s*([0-9]+)\s+objectives\s*[:=]\s*([0-9]+).*", re.IGNORECASE
)


def read_assignment(path: Path) -> Problem:
    content, sha256 = read_text(path)
    distances, flows = _parse(path, content)
    if np.abs(flows).sum(axis=(1, 2)).max() * np.abs(distances).max() > limits.MAX_TOTAL_COST:
        raise InputError(f"{path}: its flows and distances are too large to add up exactly")
    names = [f"flow {number + 1}" for number in range(len(flows))]
    problem = QuadraticAssignment(distances, flows, names)
    problem.sources = (source(path, sha256),)
    problem.summary_lines = [f"{path}: {problem.size} facilities and as many locations"]
    return problem


def _parse(path: Path, content: str) -> tuple[Floats, Floats]:
    """Return the distances and the flows, in whichever format the file has."""
    header = _KNOWLES_HEADER.match(content)
    if header:
        return _parse_knowles(path, content, header)
    if starts_with_numbers(content, 1):
        return _parse_qaplib(path, content)
    raise InputError(f"{path}: it should begin 'facilities = N objectives = M', or with the size alone")


def _parse_knowles(path: Path, content: str, header: re.Match[str]) -> tuple[Floats, Floats]:
    """Parse Knowles and Corne's format: a header, the distances, and the flows of each objective."""
    lines = NumberLines(path, content, header[0].count("\n") + 1)
    size = lines.count(float(header[1]), "facilities", 2, MAX_FACILITIES)
    objectives = lines.count(float(header[2]), "objectives", 1, limits.MAX_OBJECTIVES)
    matrices = _take_matrices(lines, 1 + objectives, size, line_width=size)
    return matrices[0], matrices[1:]


def _parse_qaplib(path: Path, content: str) -> tuple[Floats, Floats]:
    """Parse QAPLIB's format: the size, the flows and the distances. Long rows are wrapped."""
    lines = NumberLines(path, content, 0)
    size = lines.count(lines.take(1)[0], "facilities", 2, MAX_FACILITIES)
    matrices = _take_matrices(lines, 2, size, line_width=None)
    return matrices[1], matrices[:1]


def _take_matrices(lines: NumberLines, count: int, size: int, line_width: int | None) -> Floats:
    """Read the rest of a file, which must be exactly so many square matrices."""
    expected = count * size**2
    values: list[float] = []
    while len(values) < expected or lines.width:
        values += lines.take(line_width)
        if len(values) > expected:
            raise lines.error(f"it goes on after {count} matrices of size {size}")
    return np.reshape(values, (count, size, size))
