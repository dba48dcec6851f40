"""Carrying on a run whose files an earlier release read otherwise.

The run keeps the columns that were taken for its objectives and names. With other costs it cannot go on.
"""

from collections.abc import Sequence
from pathlib import Path

from modeco.core.problem import Problem
from modeco.core.sources import File
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.true_values import has_archived_values
from modeco.errors import InputError
from modeco.io.files import stem
from modeco.io.input_warnings import deferring_input_warnings, warn_of_input
from modeco.io.load_options import LoadOptions
from modeco.problems.loading import read_problem


def problem_to_resume(run: Run, folder: Path, files: Sequence[File], options: LoadOptions) -> Problem:
    """Read a run's unchanged files again. Raise InputError if they no longer give the run's problem."""
    refusal = f"{folder}: it cannot be resumed, since its input is no longer read as it was"
    with deferring_input_warnings():
        try:
            problem = as_first_read(run.problem, read_problem(files, run.problem.name, options))
        except InputError as error:
            raise InputError(f"{refusal}: {error}") from None
        if not _has_stored_values(run, problem):
            raise InputError(f"{refusal}; solve {' '.join(file.path.name for file in files)} anew")
    return problem


def _has_stored_values(run: Run, problem: Problem) -> bool:
    if problem.input_size != run.problem.size:
        return False
    if len(problem.objective_names) != len(run.problem.objective_names):
        return False
    if run.state is None or "evaluate" in run.customised:
        return True
    return has_archived_values(problem, run.state)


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
    files = [File(Path(each.path), each.leading_rows) for each in problem.sources]
    stems = {stem(file.path) for file in files if len(files) > 1}  # which name the objectives of matrices
    columns = [name for name in names if name not in stems]
    chosen = read_problem(files, problem.name, LoadOptions(problem.options, column=columns))
    chosen.options = problem.options
    return chosen
