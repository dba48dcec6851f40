"""From a run folder back to a `Result`, without its problem and without running any code."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from deap.tools import Logbook

from modeco.core.settings import OPTIONS
from modeco.engine.run import Utilisation
from modeco.errors import InputError
from modeco.io.text import read_text
from modeco.session.result import Result
from modeco.storage.label_types import solution_parser
from modeco.storage.run_folder import Original
from modeco.storage.serialisation import restored_history, restored_run
from modeco.storage.stored_run import as_input_errors, read_run


def stored_result(folder: Path) -> Result:
    """Read the result files of a run folder. Raise InputError if one is missing or damaged."""
    stored = read_run(folder)
    text, sha256 = read_text(path := folder / "run.json")
    with as_input_errors(path):
        described = json.loads(text)
        # A later release may have further options.
        settings = {name: value for name, value in stored.settings.items() if name in OPTIONS}
        run = restored_run(
            {"customised": [], "parallel": {"tasks": {}}, **described, "settings": settings}, {}
        )
        totals, parsed = _totals(described), solution_parser(described.get("text_labels", {}))
        if "utilisation" in described:
            share = float(described["utilisation"])
            run.utilisation = Utilisation(len(run.tasks), share, totals["seconds"], totals["evaluations"])
    with as_input_errors(folder / "solutions.csv"):
        solutions = stored.kind.restored(stored.solutions(), parsed)
    run.history = _history(folder / "history.csv", totals["generations"])
    return Result(
        front=stored.front,
        solutions=solutions,
        objective_names=stored.objective_names,
        reference_point=stored.reference_point,
        history=run.history,
        **totals,
        _doubt=str(described.get("why_not_proven", "")),
        _run=run,
        _maps=stored.maps(),
        _original=Original(folder.absolute(), sha256),
    )


def _totals(described: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields of a Result that run.json holds. Release 0.1 did not count failures."""
    return {
        **{name: int(described[name]) for name in ("seed", "generations", "evaluations")},
        "failures": int(described.get("failures", 0)),
        "seconds": float(described["seconds"]),
        "stop_reason": str(described["stop_reason"]),
        "hypervolume": None if described["hypervolume"] is None else float(described["hypervolume"]),
    }


def _history(path: Path, generations: int) -> Logbook:
    with as_input_errors(path):
        header, *rows = list(filter(None, csv.reader(read_text(path).content.split("\n")))) or [[]]
        if not rows or any(len(row) != len(header) for row in rows):
            raise ValueError("it needs a header, and rows with a value for each column")
        table = np.array([[float(cell or "nan") for cell in row] for row in rows])
        history = restored_history(dict(zip(header, table.T, strict=True)))
        if (last := history[-1]["generation"]) != generations:
            raise InputError(f"{path}: it ends at generation {last}, and the run at {generations}")
    return history
