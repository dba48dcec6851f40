"""Carrying on a run that an earlier release began, which read files or marked infeasibility otherwise.

The run keeps the columns that were taken for its objectives and names. With other costs it cannot go on.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.core.infeasibility import are_feasible
from modeco.core.population import Population
from modeco.core.problem import Problem
from modeco.core.sources import File
from modeco.core.state import State
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.true_values import has_archived_values
from modeco.errors import InputError, naming_errors
from modeco.io.files import stem
from modeco.io.input_warnings import deferring_input_warnings, warn_of_input
from modeco.io.load_options import LoadOptions
from modeco.problems.catalogue import reading_kind
from modeco.problems.loading import read_problem


def read_as_before(run: Run, folder: Path, files: Sequence[File], options: LoadOptions) -> Problem:
    """Read a run's unchanged files again. Raise InputError if they no longer give the run's problem."""
    refusal = f"{folder}: it cannot be resumed, since its input is no longer read as it was"
    kind = reading_kind(options)
    with deferring_input_warnings():
        with naming_errors(refusal):
            problem = as_first_read(run.problem, read_problem(kind, files, run.problem.name, options))
        if not (run.problem.has_shape_of(problem) and gives_stored_values(run, problem)):
            raise InputError(f"{refusal}; solve {' '.join(file.path.name for file in files)} anew")
    return problem


def gives_stored_values(run: Run, problem: Problem) -> bool:
    """Evaluate the archive again, of a problem whose evaluations are cheap."""
    if run.state is None or "evaluate" in run.customised:
        return True
    state = run.state
    if run.may_have_penalties:
        state = replace(state, archive=_recoded(state.archive, problem))
    return has_archived_values(problem, state)


def recode_penalties(run: Run, problem: Problem) -> None:
    """Give infeasible solutions their code. Up to release 0.2, tours and routes had large values."""
    if not run.may_have_penalties:
        return
    run.may_have_penalties = False
    if run.state is not None:
        run.state = _recoded_state(run.state, problem)
    if run.log is not None and run.log.pending:
        keys = list(run.log.pending)
        _, solutions, values = run.log.pending_arrays(keys)
        for key, row in zip(keys, _recoded_values(solutions, values, problem), strict=True):
            run.log.pending[key] = run.log.pending[key]._replace(values=row)


def as_first_read(record: ProblemRecord, problem: Problem) -> Problem:
    """Return the problem with the objectives and the places of a stored run on the same files."""
    if not problem.summary_lines or not problem.sources:
        return problem
    lost = [name for name in record.objective_names if name not in problem.objective_names]
    gained = [name for name in problem.objective_names if name not in record.objective_names]
    if lost:
        warn_of_input(
            f"{record.name}: the stored runs have the objective {lost[0]!r}, and keep it; new ones would not"
        )
    elif gained:
        warn_of_input(
            f"{record.name}: the stored runs lack the objective {gained[0]!r}; new ones would have it"
        )
    if lost or gained:
        problem = _with_objectives(problem, record.objective_names)
    if len(record.places) == len(problem.places):
        problem.places = tuple(record.places)
    return problem


def _with_objectives(problem: Problem, names: Sequence[str]) -> Problem:
    files = [File(Path(source.path), source.leading_rows) for source in problem.sources]
    matrix_names = {stem(file.path) for file in files} if len(files) > 1 else set()
    options = LoadOptions(problem.options, column=[name for name in names if name not in matrix_names])
    chosen = read_problem(reading_kind(options), files, problem.name, options)
    chosen.options = problem.options
    return chosen


def _recoded_state(state: State, problem: Problem) -> State:
    archive = _recoded(state.archive, problem)
    islands = state.islands
    if islands is not None:
        front = islands.front if are_feasible(archive.values).any() else archive.values
        islands = replace(islands, members=_recoded(islands.members, problem), front=front)
    return replace(state, population=_recoded(state.population, problem), archive=archive, islands=islands)


def _recoded(members: Population, problem: Problem) -> Population:
    if not len(members):
        return members
    return replace(members, values=_recoded_values(members.solutions, members.values, problem))


def _recoded_values(solutions: Array, values: Floats, problem: Problem) -> Floats:
    fresh = problem.evaluate(solutions)
    return np.where(are_feasible(fresh)[:, np.newaxis], values, fresh)
