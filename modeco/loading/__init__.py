"""`modeco.load`: from paths, names and arrays to a problem."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from modeco.algorithms.catalogue import BENCHMARKS, PROBLEMS
from modeco.errors import InputError
from modeco.loading import graphs, named, packing, routes, scripts
from modeco.loading.inputs import File, located, stem
from modeco.loading.reading import Reading
from modeco.problems.protocol import Problem

_READERS: dict[str, Callable[[Path, Reading], Problem]] = {
    "knapsack": packing.read_knapsack,
    "qap": packing.read_assignment,
    "spanning-tree": graphs.read_spanning_tree,
    "path": graphs.read_path,
}


def load(*inputs: Any, problem: str | None = None, **options: Any) -> Problem:
    """Read a problem. By default it is a round trip, with one objective for each input.

    An input is a path, the name of a public instance such as "kroAB100" or "zdt1", an array of costs or
    of x and y, or a dictionary of such arrays by objective. With no input, return a generated example of 100
    cities. The options are the flags of `modeco solve` that say how to read, and `places` for arrays.

    Raise InputError for input that is unfit.
    """
    reading = Reading.named(problem=problem, **options)
    if not inputs:
        reading.refuse_all("the built-in example")
        return routes.example()
    if not all(isinstance(given, str | os.PathLike) for given in inputs):
        return routes.from_arrays(inputs, reading)
    if len(inputs) == 1 and str(inputs[0]).lower() in BENCHMARKS and not Path(inputs[0]).is_file():
        return named.benchmark(str(inputs[0]).lower(), reading)
    files = [file for given in inputs for file in located(given)]
    return read_problem(files, "+".join(stem(Path(given)) for given in inputs), reading.given())


def read_problem(files: Sequence[File], name: str, options: Mapping[str, Any]) -> Problem:
    reading, first = Reading.named(**options), files[0].path
    kind = reading.problem or "tsp"
    if (kind != "tsp" or first.suffix == ".py") and len(files) > 1:
        raise InputError(
            f"{files[1].path}: this problem is one file with all objectives, and that is {first}"
        )
    if first.suffix == ".py":
        reading.refuse_all(first)
        return scripts.problem_in(scripts.Script.read(first))
    reading.refuse_all(first, but=("problem", *PROBLEMS[kind].options))
    problem = routes.read_routes(files, reading) if kind == "tsp" else _READERS[kind](first, reading)
    problem.name = name
    problem.options = {key: value for key, value in reading.given().items() if value != "tsp"}
    return problem
