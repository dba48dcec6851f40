"""`modeco.load`: from paths, names, arrays, data frames and graphs to a problem."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from modeco.core.problem import Problem
from modeco.core.sources import File
from modeco.errors import InputError
from modeco.garbage import collection_paused
from modeco.io import scripts
from modeco.io.datasets.locating import locate_files
from modeco.io.files import stem
from modeco.io.input_warnings import deferring_input_warnings
from modeco.io.load_options import LoadOptions
from modeco.problems.catalogue import DEFAULT_KIND, KINDS, NAMED_PROBLEMS, load_options
from modeco.problems.tsp.reader import example


def load(*inputs: Any, problem: str | None = None, **options: Any) -> Problem:
    """Read a problem. By default it is a round trip, with one objective for each input.

    Parameters
    ----------
    *inputs
        Each is a path, or the name of a public instance or test problem such as ``"kroAB100"`` or ``"zdt1"``.
        A data frame stands for its CSV file, and a NetworkX graph for its list of links. A round trip also
        takes arrays of costs or of x and y, tsplib95's problems, and dictionaries of all these by objective.
        With no input, the result is a built-in example of 100 cities.
    problem
        The kind of problem in the input: ``"tsp"``, ``"knapsack"``, ``"spanning-tree"``, ``"qap"``,
        ``"path"`` or ``"vrp"``. A file in a public format of vehicle routes is a ``"vrp"`` by default.
    **options
        The flags of ``modeco solve`` that say how to read the input, with underscores for dashes. For arrays,
        ``places`` gives the names of the rows. ``start``, ``end`` and ``open`` make a round trip an open
        path, and ``required_link`` is a list of pairs of places.

    Returns
    -------
    Problem
        What `solve` takes. Its ``understood`` is a few lines that say what was read.

    Raises
    ------
    InputError
        If an input cannot be read, is past a limit of size, or has no feasible solution.

    Examples
    --------
    >>> modeco.load("zdt1", variables=10).objective_names
    ('f1', 'f2')
    """
    checked = load_options(problem=problem, **options)
    if not inputs:
        return example(checked)
    if not all(isinstance(given, str | os.PathLike) for given in inputs):
        with deferring_input_warnings():
            return KINDS[checked.get("problem", DEFAULT_KIND.name)].from_arrays(inputs, checked)
    name = str(inputs[0]).lower()
    is_named = len(inputs) == 1 and name in NAMED_PROBLEMS and not Path(inputs[0]).is_file()
    if is_named and (generated := NAMED_PROBLEMS[name].generate(name, checked)):
        return generated
    files = [file for given in inputs for file in locate_files(given)]
    if problem is None and len(files) == 1:
        checked = _with_implied_kind(files[0].path, checked)
    return read_problem(files, "+".join(stem(Path(given)) for given in inputs), checked)


def _with_implied_kind(path: Path, options: LoadOptions) -> LoadOptions:
    """Add --problem if the file's format says what it is. The run then stores it, as if it were given."""
    if path.suffix == ".py":
        return options
    for kind in KINDS.values():
        implied = kind.implied_options(path, options)
        if implied is not None:
            return load_options(**{"problem": kind.name, **implied, **options})
    return options


def read_problem(files: Sequence[File], name: str, options: LoadOptions) -> Problem:
    """Read files as the kind of problem that the options name, or run a Python file that defines one."""
    kind, first = KINDS[options.get("problem", DEFAULT_KIND.name)], files[0].path
    if len(files) > 1 and (first.suffix == ".py" or not kind.takes_several_files):
        raise InputError(
            f"{files[1].path}: this problem is one file with all objectives, and that is {first}"
        )
    if first.suffix == ".py":
        options.refuse_all(first)
        return scripts.problem_in(scripts.Script.read(first))
    options.refuse_all(first, but=("problem", *kind.options))
    with deferring_input_warnings(), collection_paused():
        problem = kind.read(files, options)
    problem.name, problem.options = name, dict(options)
    return problem
