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


def read_assignment(path: Path) -> Problem:
    content, sha256 = read_text(path)
    distances, flows = assignment_matrices(path, content)
    if np.abs(flows).sum(axis=(1, 2)).max() * np.abs(distances).max() > limits.MAX_TOTAL_COST:
        raise InputError(f"{path}: its flows and distances are too large to add up exactly")
    problem = QuadraticAssignment(distances, flows, [f"flow {number + 1}" for number in range(len(flows))])
    problem.sources = (source(path, sha256),)
    problem.summary_lines = [f"{path}: {problem.size} facilities and as many locations"]
    return problem


def assignment_matrices(path: Path, content: str) -> tuple[Floats, Floats]:
    """Return the distances and the flows of Knowles and Corne's format, or of QAPLIB's."""
    header = re.match(
        r"\s*facilities\s*[:=]\s*([0-9]+)\s+objectives\s*[:=]\s*([0-9]+).*", content, re.IGNORECASE
    )
    if not header and not starts_with_numbers(content, 1):
        raise InputError(f"{path}: it should begin 'facilities = N objectives = M', or with the size alone")
    lines = NumberLines(path, content, header[0].count("\n") + 1 if header else 0)
    stated = float(header[1]) if header else lines.take(1)[0]
    size = lines.count(stated, "facilities", 2, MAX_FACILITIES)
    count = 1 + (lines.count(float(header[2]), "objectives", 1, limits.MAX_OBJECTIVES) if header else 1)
    values: list[float] = []
    while len(values) < count * size**2 or lines.width:
        values += lines.take(size if header else None)  # QAPLIB wraps long rows
        if len(values) > count * size**2:
            raise lines.error(f"it goes on after {count} matrices of size {size}")
    matrices = np.reshape(values, (count, size, size))
    return (matrices[0], matrices[1:]) if header else (matrices[1], matrices[:1])
