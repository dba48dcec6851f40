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
from modeco.problems.drawing import Drawing
from modeco.problems.kind import Layout
from modeco.report.explorer.priorities import Priorities, evenly_spread
from modeco.report.presentation import drawings_of, place_names
from modeco.storage.stored_run import StoredRun

MAX_SHOWN_ALTERNATIVES = 20_000  # elements or options; past this, the page only counts those that are unused
_MOST_GENERATIONS = 1000
# These two are summed over all the solutions of a run. More would fit, but would slow the page down.
_MOST_LABELS = 5_000_000
_MOST_LETTERS = 30_000_000
_SAMPLE_SIZE = 100  # solutions, from which those sums are estimated
_POINTS_SHARE = 0.7  # of the room, at most, so that the solutions have the rest
_SAFETY_FACTOR = 0.95  # as compressed size is not quite proportional to the number of rows


def packed_run(run: StoredRun, name: str, room: int, *, has_other_input: bool) -> str:
    """Return the run as a JSON object of at most `room` bytes, in which no text of the user's is readable.

    Solutions are left out before points are, because limits and weights need only the points.
    """
    about = _about(run) | {"name": name, "hasOtherInput": has_other_input}
    priorities = Priorities(run)
    point_count, front_fields = _fitting_front(run, priorities, room * _POINTS_SHARE)
    solution_count = min(point_count, _most_solutions(run))
    while True:
        about["showsAllElements"] = priorities.show_all_elements(solution_count)
        other_fields = front_fields | {"about": _packed_json(about)}
        solution_fields = _solution_fields(run, priorities.first(solution_count))
        if _size(other_fields | solution_fields) <= room:
            break
        fitting_share = (room - _size(other_fields)) / _size(solution_fields)
        solution_count = _fewer(run, solution_count, fitting_share)
    if solution_count < len(run.front):
        logging.getLogger("modeco").warning(
            "%s: of %s solutions, the page has the objective values of %s and the details of %s.",
            run.folder,
            f"{len(run.front):,}",
            f"{point_count:,}",
            f"{solution_count:,}",
        )
    return json.dumps(other_fields | solution_fields)


def _about(run: StoredRun) -> dict[str, Any]:
    """Return what the page says of a run apart from its points and solutions, under the scripts' names."""
    view = run.kind.view
    solution = run.solution(0)
    alternatives = run.alternatives()
    alternative_count = len(alternatives.elements) + sum(map(len, alternatives.options))
    are_listed = alternative_count <= MAX_SHOWN_ALTERNATIVES
    element_count = len(alternatives.elements) or None
    if element_count is None and view.size_counts_elements:
        element_count = run.size
    return {
        "problem": run.problem_name,
        "objectives": run.objective_names,
        "signs": run.signs.tolist(),
        "total": len(run.front),
        "algorithm": str(run.settings.get("algorithm", "")),
        "seed": str(run.settings.get("seed", "")),  # which may be too long for JavaScript's numbers
        "stopReason": run.stop_reason,
        "referencePoint": repr(run.reference_point),
        "history": {name: _thinned(column) for name, column in run.history().items()},
        "layout": view.layout,
        "noun": view.noun,
        "valueNoun": view.value_noun,
        "places": place_names(run, solution),
        "drawings": list(map(_drawing_fields, drawings_of(run, solution))),
        "isDirected": alternatives.is_directed,
        "elementCount": element_count,
        "elements": alternatives.elements if are_listed else [],
        "options": alternatives.options if are_listed else [],
    }


def _thinned(column: list[float | None]) -> list[float | None]:
    """Return a column of the history at evenly spaced generations, which include the first and the last."""
    rows = np.unique(np.linspace(0, len(column) - 1, _MOST_GENERATIONS, dtype=int))
    return [column[row] for row in rows]


def _drawing_fields(drawing: Drawing) -> dict[str, Any]:
    """Return points and elements as lists of pairs, since a JavaScript object would reorder numbered keys."""
    return {
        "title": drawing.title,
        "points": list(drawing.points.items()),
        "elements": list(drawing.elements.items()),
    }


def _fitting_front(run: StoredRun, priorities: Priorities, room: float) -> tuple[int, dict[str, str]]:
    """Return how many points fit into so many bytes, and their fields."""
    point_count = len(run.front)
    while True:
        rows = priorities.first(point_count)
        fields = {"rows": _packed_numbers(rows, "<u4"), "values": _packed_numbers(run.front[rows].T, "<f8")}
        size = _size(fields)
        if size <= room:
            return point_count, fields
        point_count = _fewer(run, point_count, room / size)


def _fewer(run: StoredRun, row_count: int, fitting_share: float) -> int:
    """Return the number of rows to try next, when only this share of their bytes fitted."""
    if row_count == 1 or fitting_share <= 0:
        raise InputError(f"{run.folder}: not one of its solutions fits into the page; show fewer runs")
    return max(1, int(row_count * fitting_share * _SAFETY_FACTOR))


def _most_solutions(run: StoredRun) -> int:
    """Estimate how many solutions stay within the limits on labels and letters."""
    sample = run.solutions(set(evenly_spread(len(run.front))[:_SAMPLE_SIZE].tolist()))
    labels = [label for solution in sample for label in solution.labels]
    if not labels:
        return len(run.front)
    used_share = max(len(labels) / _MOST_LABELS, sum(map(len, labels)) / _MOST_LETTERS)
    return max(1, int(len(sample) / used_share))


def _solution_fields(run: StoredRun, rows: Integers) -> dict[str, str]:
    """Number the distinct labels, and store the solutions of these rows end to end as those numbers."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    codes = array("I")
    starts = [0]
    has_variables = run.kind.view.layout in (Layout.ASSIGNMENT, Layout.VALUES)
    for place, solution in enumerate(run.each_solution(set(rows.tolist()))):
        if has_variables and len(solution.labels) != run.size:
            raise InputError(
                f"{run.folder / 'solutions.csv'}: it is damaged or was changed: "
                f"row {rows[place] + 1} does not hold {run.size} values"
            )
        codes.extend(map(numbers.__getitem__, solution.labels))
        starts.append(len(codes))
    return {
        "solutionRows": _packed_numbers(rows, "<u4"),
        "labels": _packed_json(list(numbers)),
        "starts": _packed_numbers(np.array(starts), "<u4"),
        "codes": _packed_numbers(np.array(codes), "<u2" if len(numbers) <= 2**16 else "<u4"),
    }


def _packed_numbers(values: Array, dtype: str) -> str:
    return _packed(values.astype(dtype).tobytes())


def _packed_json(value: Any) -> str:
    return _packed(json.dumps(value, separators=(",", ":")).encode())


def _packed(content: bytes) -> str:
    return b64encode(zlib.compress(content, level=4)).decode()


def _size(fields: Mapping[str, str]) -> int:
    return len(json.dumps(fields))
