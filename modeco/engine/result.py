"""What a search returns."""

import os
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from deap.tools import Logbook

from modeco.algorithms.catalogue import default_options
from modeco.core.arrays import Array, Floats
from modeco.core.problem import Problem
from modeco.core.version import VERSION
from modeco.engine.run import Run
from modeco.engine.search import Ending
from modeco.engine.serialisation import run_arrays, run_description
from modeco.engine.storage import checkpoint, run_folder
from modeco.errors import InputError
from modeco.formats.locking import locked

_LIBRARIES = ("numpy", "numba", "deap", "scoop", "moocore", "tsplib95")


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The non-dominated solutions of a run, and how they were found. It is not made directly.

    Attributes
    ----------
    front : numpy.ndarray
        The objective values, of shape (points, objectives), in their own signs and sorted by the first.
    solutions : numpy.ndarray
        Entry i is the solution with the values ``front[i]``, in the input's own labels. A set or a
        permutation is a tuple, and a choice is a dictionary.
    objective_names : tuple of str
        The names of the columns of `front`.
    seed : int
        The seed that repeats this run.
    generations : int
        The number of generations, of which the last may have been cut short.
    evaluations : int
        The number of solutions evaluated. For a user-defined problem it is the number of calls of its
        objectives, whatever they were for.
    failures : int
        How many of those failed and were skipped.
    seconds : float
        The time spent searching, without reading, compiling or saving the result.
    stop_reason : str
        ``"generation limit"``, ``"time limit"``, ``"evaluation limit"``, ``"converged"``, ``"callback"``,
        ``"interrupted"``, or ``"running"`` before the end. ``"complete"`` means that every feasible solution
        was evaluated and the front is exact. ``"exhausted"`` means the same, except that some evaluations
        failed or the front was thinned.
    hypervolume : float or None
        Measured from `reference_point`. None where many objectives make it too slow to compute.
    reference_point : tuple of float
        The point that hypervolume is measured from.
    history : deap.tools.Logbook
        A row for each generation, or for each exchange between islands, as in history.csv.
    utilisation : float or None
        The share of their time that the workers were busy, since the start or the last resume. None with one
        worker.
    """

    front: Floats = field(repr=False)
    solutions: Array = field(repr=False)
    objective_names: tuple[str, ...]
    seed: int
    generations: int
    evaluations: int
    failures: int = 0
    seconds: float
    stop_reason: str
    hypervolume: float | None
    reference_point: tuple[float, ...]
    history: Sequence[Mapping[str, Any]] = field(repr=False)
    _run: Run = field(repr=False)
    _maps: Mapping[str, Floats] = field(repr=False)

    @property
    def utilisation(self) -> float | None:
        return None if self._run.utilisation is None else self._run.utilisation.share

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a run folder, which `resume`, ``modeco pick`` and ``modeco compare`` can read.

        Parameters
        ----------
        folder : path
            It is made if need be.
        overwrite : bool, default False
            Whether to replace an earlier run there.

        Raises
        ------
        InputError
            If the folder cannot be written, or holds a run that is not to be replaced.
        """
        run_folder.make(Path(folder))
        with locked(Path(folder)):
            run_folder.check_free(Path(folder), overwrite)
            write_result(self, Path(folder))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search.

    Attributes
    ----------
    result : Result
        What the search had found by then.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def result_of(run: Run, problem: Problem, ending: Ending) -> Result:
    """Return the result of a run that has stopped. Raise InputError if it has found no feasible solution."""
    if len((result := result_so_far(run, problem, ending)).front):
        return result
    default = default_options(problem, {})["algorithm"]
    remedy = "longer" if run.settings.algorithm == default else f"longer or {default}"
    cause = "there is none" if ending.reason == "complete" else f"there may be none, or it may take {remedy}"
    cause = f"all {result.failures:,} evaluations failed" if result.failures else cause
    raise InputError(
        f"{problem.name}: no feasible solution was found in {result.generations:,} generations; {cause}"
    )


def result_so_far(run: Run, problem: Problem, ending: Ending) -> Result:
    state, history = run.state, Logbook()
    history.extend(run.history)  # a copy, as the run may go on
    if ending.unfinished:
        state, record = ending.unfinished
        history[record["generation"] :] = [record]
    assert state is not None
    archive = state.archive[np.flatnonzero(problem.are_feasible(state.archive.values))]
    front = archive.values * problem.signs + 0.0
    order = np.lexsort(front.T[::-1]) if (problem.signs < 0).any() else slice(None)
    return Result(
        front=front[order],
        solutions=problem.labelled(archive.solutions[order]),
        objective_names=run.problem.objective_names,
        seed=run.settings.seed,
        generations=state.generation,
        evaluations=state.evaluations,
        failures=run.log.failures if run.log else 0,
        seconds=history[-1]["seconds"],
        stop_reason=ending.reason,
        hypervolume=history[-1]["hypervolume"],
        reference_point=run.reference_point,
        history=history,
        _run=run,
        _maps=problem.maps,
    )


def write_checkpoint(run: Run, folder: Path, *, keep_previous: bool) -> None:
    description = {
        **run_description(run),
        "modeco": VERSION,
        "folder": str(folder.absolute()),
        "job": os.environ.get("SLURM_JOB_ID"),
    }
    checkpoint.write(folder, description, run_arrays(run), keep_previous=keep_previous)


def write_result(result: Result, folder: Path) -> None:
    """Fill a folder whose lock is held. The checkpoint comes first: all else can be made again from it."""
    write_checkpoint(result._run, folder, keep_previous=False)
    run_folder.write_run(
        folder,
        objective_names=result.objective_names,
        front=result.front,
        solutions=result.solutions,
        history=result.history,
        maps=result._maps,
        picture=_picture(result),
        description=description_of(result),
    )


def _picture(result: Result) -> bytes:
    from modeco.analysis import plots  # matplotlib takes half a second to import

    title = f"{result._run.problem.name}: {result._run.settings.algorithm}, seed {result.seed}"
    if len(result.objective_names) == 1:
        generations, best = ([row[name] for row in result.history] for name in ("generation", "best_1"))
        return plots.convergence_picture(generations, best, result.objective_names[0], title)
    return plots.front_picture(result.front, result.objective_names, f"{title}, {len(result.front):,} points")


def description_of(result: Result) -> dict[str, Any]:
    return {
        "seed": result.seed,
        "generations": result.generations,
        "evaluations": result.evaluations,
        "failures": result.failures,
        "seconds": result.seconds,
        "stop_reason": result.stop_reason,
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
