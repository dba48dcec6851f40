"""From a run folder back to a `Result`, without its problem and without running any code."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from modeco.core.settings import Settings
from modeco.engine.run import Run, Utilisation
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
    described = stored.description
    with as_input_errors(folder / "run.json"):
        run = _run_of(described)
        totals = _totals(described)
        parsed = solution_parser(described.get("text_labels", {}))
        if "utilisation" in described:
            share = float(described["utilisation"])
            run.utilisation = Utilisation(len(run.tasks), share, totals["seconds"], totals["evaluations"])
    with as_input_errors(folder / "solutions.csv"):
        solutions = stored.kind.restored(stored.solutions(), parsed)
    with as_input_errors(folder / "history.csv"):
        run.history = restored_history(stored.history_arrays())
        last = run.history[-1]["generation"]
    if last != totals["generations"]:
        raise InputError(
            f"{folder / 'history.csv'}: it ends at generation {last}, and the run at {totals['generations']}"
        )
    return Result(
        front=stored.front,
        solutions=solutions,
        objective_names=stored.objective_names,
        reference_point=stored.reference_point,
        history=run.history,
        **totals,
        _why_not_proven=str(described.get("why_not_proven", "")),
        _run=run,
        _maps=stored.maps(),
        _original=Original(folder.absolute(), read_text(folder / "run.json").sha256),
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


def _run_of(described: Mapping[str, Any]) -> Run:
    """The first run folders lack some keys, and a later release may have further options."""
    known = {each.name for each in fields(Settings)}
    settings = {name: value for name, value in described["settings"].items() if name in known}
    return restored_run({"customised": [], "parallel": {"tasks": {}}, **described, "settings": settings}, {})
