"""Turning a run into its checkpoint, and a result into the files of its run folder."""

import os
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from modeco.engine.run import Run
from modeco.report.plot_process import draw_picture
from modeco.session.result_data import ResultData
from modeco.storage import checkpoint, run_folder
from modeco.storage.serialisation import run_arrays, run_description
from modeco.version import VERSION

_LIBRARIES = ("numpy", "numba", "deap", "scoop", "moocore")


def write_checkpoint(run: Run, folder: Path, *, keep_previous: bool) -> None:
    description = {
        **run_description(run),
        "modeco": VERSION,
        "folder": str(folder.absolute()),
        "job": os.environ.get("SLURM_JOB_ID"),
    }
    checkpoint.write(folder, description, run_arrays(run), keep_previous=keep_previous)


def write_result(result: ResultData, folder: Path) -> None:
    """Fill a folder whose lock is held. The checkpoint comes first: all else can be made again from it."""
    if result._original:
        run_folder.copy_run(result._original, folder)
        return
    write_checkpoint(result._run, folder, keep_previous=False)
    run_folder.write_run(
        folder,
        objective_names=result.objective_names,
        front=result.front,
        solutions=result.solutions,
        history=result.history,
        maps=result._maps,
        alternatives=result._alternatives,
        details=result._details,
        picture=picture_of(result),
        description=description_of(result),
    )


def title_of(result: ResultData) -> str:
    return f"{result._run.problem.name}: {result._run.settings.algorithm}, seed {result.seed}"


def picture_of(result: ResultData) -> bytes:
    title = title_of(result)
    if len(result.objective_names) == 1:
        generations, best = ([row[name] for row in result.history] for name in ("generation", "best_1"))
        return draw_picture("convergence_picture", generations, best, result.objective_names[0], title)
    return draw_picture(
        "front_picture", result.front, result.objective_names, f"{title}, {len(result.front):,} points"
    )


def description_of(result: ResultData) -> dict[str, Any]:
    return {
        "seed": result.seed,
        "generations": result.generations,
        "evaluations": result.evaluations,
        "failures": result.failures,
        "seconds": result.seconds,
        "stop_reason": result.stop_reason,
        "proven": result.proven,
        **({"why_not_proven": result._doubt} if result._doubt else {}),
        "front_size": len(result.front),
        "hypervolume": result.hypervolume,
        **({} if result.utilisation is None else {"utilisation": result.utilisation}),
        **run_description(result._run),
        "versions": _versions(),
    }


@cache
def _versions() -> dict[str, str]:
    libraries = {library: version(library) for library in _LIBRARIES}
    return {"modeco": VERSION, "python": platform.python_version(), **libraries}
