"""`modeco.load`: from paths, names, arrays, data frames and graphs to a problem."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from modeco.core.problem import Problem
from modeco.core.sources import File, Source
from modeco.core.user_code import short_repr
from modeco.errors import InputError
from modeco.garbage import collection_paused
from modeco.io import scripts
from modeco.io.datasets.download import sha256_of
from modeco.io.datasets.locating import locate_files
from modeco.io.files import source, stem
from modeco.io.input_warnings import deferring_input_warnings
from modeco.io.load_options import LoadOptions
from modeco.problems.catalogue import (
    DEFAULT_KIND,
    KINDS,
    NAMED_PROBLEMS,
    find_kind,
    is_built_in,
    load_options,
)
from modeco.problems.kind import Kind, KindError, call_kind

_EXAMPLE = "example"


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
        ``"path"``, ``"vrp"`` or a plug-in's. A file in a public format of vehicle routes is a ``"vrp"`` by
        default.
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
    kind = find_kind(problem)
    checked = load_options(kind, **options)
    if not inputs:
        return _example(checked)
    if not all(isinstance(given, str | os.PathLike) for given in inputs):
        with deferring_input_warnings():
            return _read_by(kind, kind.from_arrays, inputs, checked)
    name = str(inputs[0]).lower()
    if len(inputs) == 1 and name in NAMED_PROBLEMS and not Path(inputs[0]).is_file():
        generated = NAMED_PROBLEMS[name].generate(name, checked)
        if generated is not None:
            return generated
    files = [file for given in inputs for file in locate_files(given)]
    if problem is None and len(files) == 1:
        kind, checked = _with_implied_kind(files[0].path, checked)
    return read_problem(kind, files, "+".join(stem(Path(given)) for given in inputs), checked)


def read_problem(kind: Kind, files: Sequence[File], name: str, options: LoadOptions) -> Problem:
    """Read files as this kind of problem, or run a Python file that defines one."""
    first = files[0].path
    is_script = first.suffix == ".py"
    if len(files) > 1 and (is_script or not kind.takes_several_files):
        raise InputError(
            f"{files[1].path}: this problem is one file with all objectives, and that is {first}"
        )
    if is_script:
        options.refuse_all(first)
        return scripts.problem_in(scripts.Script.read(first))
    options.refuse_all(first, but=("problem", *kind.options))
    sources = () if is_built_in(kind) else tuple(map(_source_of, files))
    with deferring_input_warnings(), collection_paused():
        problem = _read_by(kind, kind.read, files, options)
    problem.name = name
    problem.options = dict(options)
    problem.sources = problem.sources or sources
    return problem


def _example(options: LoadOptions) -> Problem:
    example = DEFAULT_KIND.generate(_EXAMPLE, options)
    assert example is not None
    return example


def _with_implied_kind(path: Path, options: LoadOptions) -> tuple[Kind, LoadOptions]:
    """Add --problem if the file's format says what it is. The run then stores it, as if it were given."""
    if path.suffix != ".py":
        for kind in KINDS.values():
            implied = kind.implied_options(path, options)
            if implied is not None:
                return kind, load_options(kind, **{**implied, **options})
    return DEFAULT_KIND, options


def _read_by(
    kind: Kind, read: Callable[[Any, LoadOptions], Problem], inputs: Sequence[Any], options: LoadOptions
) -> Problem:
    """Call a kind's reader. Whatever goes wrong in a plug-in's becomes one line, which names the input."""
    if is_built_in(kind):
        return read(inputs, options)
    subject = inputs[0].path if isinstance(inputs[0], File) else "the input"
    try:
        problem = call_kind(read, inputs, options, expected=InputError)
    except InputError as error:
        if str(error).startswith(str(subject)):
            raise
        raise InputError(f"{subject}: {error}") from None
    except KindError as error:
        raise InputError(f"{subject}: {error}") from error
    if not isinstance(problem, Problem):
        raise InputError(
            f"{subject}: {read.__qualname__} returned {short_repr(problem)}, which is not a Problem"
        )
    problem.kind = kind.name
    problem.options = dict(options)
    return problem


def _source_of(file: File) -> Source:
    return source(file.path, sha256_of(file.path), file.leading_rows)
