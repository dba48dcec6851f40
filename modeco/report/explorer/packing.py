"""A run as compressed data for the page, within a given size. assets/runs.js unpacks it."""

import json
import logging
import zlib
from array import array
from base64 import b64encode
from collections import defaultdict
from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.errors import InputError
from modeco.problems.kind import Layout
from modeco.report.explorer.describing import description
from modeco.report.explorer.thinning import Priorities, evenly_spread
from modeco.storage.stored_run import StoredRun

# Of all the solutions that a page holds for one run. More would fit, but would slow the page down.
_MOST_LABELS, _MOST_LETTERS = 5_000_000, 30_000_000
_SAMPLE = 100
_POINTS_SHARE = 0.7  # of the room, at most, if the solutions need the rest


def packed_run(run: StoredRun, name: str, room: int, *, has_other_input: bool) -> str:
    """Return the run as a JSON object of at most `room` bytes, in which no text of the user's is readable.

    Solutions are left out before points are, because limits and weights need only the points.
    """
    about = description(run) | {"name": name, "hasOtherInput": has_other_input}
    priorities, points = Priorities(run), len(run.front)
    while (size := _size(front := _front(run, priorities.first(points)))) > room * _POINTS_SHARE:
        points = _fewer(run, points, room * _POINTS_SHARE / size)
    solutions = min(points, _most_solutions(run))
    while True:
        about["showsAllElements"] = priorities.show_all_elements(solutions)
        rest, held = front | {"about": _json(about)}, _solutions(run, priorities.first(solutions))
        if _size(rest | held) <= room:
            break
        solutions = _fewer(run, solutions, (room - _size(rest)) / _size(held))
    if solutions < len(run.front):
        logging.getLogger("modeco").warning(
            "%s: of %s solutions, the page has the objective values of %s and the details of %s.",
            run.folder,
            *(f"{number:,}" for number in (len(run.front), points, solutions)),
        )
    return json.dumps(rest | held)


def _fewer(run: StoredRun, number: int, share: float) -> int:
    if number == 1 or share <= 0:
        raise InputError(f"{run.folder}: not one of its solutions fits into the page; show fewer runs")
    return max(1, int(number * share * 0.95))


def _most_solutions(run: StoredRun) -> int:
    sample = run.solutions(set(evenly_spread(len(run.front))[:_SAMPLE].tolist()))
    labels = [label for solution in sample for label in solution.labels]
    load = max(len(labels) / _MOST_LABELS, sum(map(len, labels)) / _MOST_LETTERS)
    return max(1, int(len(sample) / load)) if load else len(run.front)


def _front(run: StoredRun, rows: Integers) -> dict[str, str]:
    return {"rows": _numbers(rows, "<u4"), "values": _numbers(run.front[rows].T, "<f8")}


def _solutions(run: StoredRun, rows: Integers) -> dict[str, str]:
    """Number the distinct labels, and store all solutions end to end as those numbers."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    codes, starts, wanted = array("I"), [0], set(rows.tolist())
    has_variables = run.kind.view.layout in (Layout.ASSIGNMENT, Layout.VALUES)
    for solution in run.each_solution(wanted):
        if has_variables and len(solution.labels) != run.size:
            raise InputError(
                f"{run.folder / 'solutions.csv'}: it is damaged or was changed: "
                f"row {rows[len(starts) - 1] + 1} does not hold {run.size} values"
            )
        codes.extend(map(numbers.__getitem__, solution.labels))
        starts.append(len(codes))
    return {
        "solutionRows": _numbers(rows, "<u4"),
        "labels": _json(list(numbers)),
        "starts": _numbers(np.array(starts), "<u4"),
        "codes": _numbers(np.array(codes), "<u2" if len(numbers) <= 2**16 else "<u4"),
    }


def _numbers(values: Array, dtype: str) -> str:
    return _compressed(values.astype(dtype).tobytes())


def _json(value: Any) -> str:
    return _compressed(json.dumps(value, separators=(",", ":")).encode())


def _compressed(content: bytes) -> str:
    return b64encode(zlib.compress(content, level=4)).decode()


def _size(fields: Mapping[str, str]) -> int:
    return len(json.dumps(fields))
