"""Carrying on what release 0.1 began. It took more columns for objectives, and others for names."""

import logging
from pathlib import Path

from modeco.core.problem import Problem
from modeco.engine.run import ProblemRecord
from modeco.problems.files import stem
from modeco.problems.kind import File
from modeco.problems.load_options import LoadOptions
from modeco.readers.loading import read_problem


def as_first_read(record: ProblemRecord, problem: Problem) -> Problem:
    """Return the problem with the objectives and the places of a stored run on the same files."""
    if not problem.notes or not problem.sources:
        return problem
    if lost := [name for name in record.objective_names if name not in problem.objective_names]:
        logging.getLogger("modeco").warning(
            "%s: the stored runs have the objective %r, and keep it; new ones would not.",
            record.name,
            lost[0],
        )
        files, options = [File(Path(each.path), each.cities) for each in problem.sources], problem.options
        stems = {stem(file.path) for file in files if len(files) > 1}  # which name the objectives of matrices
        columns = [name for name in record.objective_names if name not in stems]
        problem = read_problem(files, problem.name, LoadOptions(options, column=columns))
        problem.options = options
    if len(record.places) == len(problem.places):
        problem.places = tuple(record.places)
    return problem
