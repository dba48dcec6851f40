"""What the page says of a run, apart from its points and solutions."""

from typing import Any

import numpy as np

from modeco.problems.kind import Drawing
from modeco.report.presentation import drawings_of, place_names
from modeco.storage.stored_run import StoredRun

MAX_SHOWN_ALTERNATIVES = 20_000  # elements or options; past this, the page only counts those that are unused
_MOST_GENERATIONS = 1000


def description(run: StoredRun) -> dict[str, Any]:
    """Return it under the names that the scripts use."""
    view = run.kind.view
    alternatives = run.alternatives()
    solution = run.solution(0)
    listed = len(alternatives.elements) + sum(map(len, alternatives.options))
    is_listed = listed <= MAX_SHOWN_ALTERNATIVES
    return {
        "problem": run.problem_name,
        "objectives": run.objective_names,
        "signs": run.signs.tolist(),
        "total": len(run.front),
        "algorithm": str(run.settings.get("algorithm", "")),
        "seed": str(run.settings.get("seed", "")),  # which may be too long for JavaScript's numbers
        "stopReason": run.stop_reason,
        "referencePoint": repr(run.reference_point),
        "history": _history(run),
        "layout": view.layout,
        "noun": view.noun,
        "valueNoun": view.value_noun,
        "places": place_names(run, solution),
        "drawings": list(map(_drawing_fields, drawings_of(run, solution))),
        "isDirected": alternatives.is_directed,
        "elementCount": len(alternatives.elements) or (run.size if view.size_counts_elements else None),
        "elements": alternatives.elements if is_listed else [],
        "options": alternatives.options if is_listed else [],
    }


def _drawing_fields(drawing: Drawing) -> dict[str, Any]:
    """Return points and elements as lists of pairs, since a JavaScript object would reorder numbered keys."""
    return {
        "title": drawing.title,
        "points": list(drawing.points.items()),
        "elements": list(drawing.elements.items()),
    }


def _history(run: StoredRun) -> dict[str, list[float | None]]:
    """Return the columns, at evenly spaced generations that include the first and the last."""
    return {
        name: [
            column[row] for row in np.unique(np.linspace(0, len(column) - 1, _MOST_GENERATIONS, dtype=int))
        ]
        for name, column in run.history().items()
    }
