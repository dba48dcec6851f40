"""The test problems over real vectors, by name."""

from modeco.core import limits
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.problems.benchmarks.problem import Benchmark, Quadratic
from modeco.problems.benchmarks.table import BENCHMARKS
from modeco.problems.load_options import LoadOptions

_MOST_ROTATED, _MOST_OBJECTIVES, _MOST_IN_Q = 500, 20, 40


def benchmark(name: str, options: LoadOptions) -> Problem:
    usual = BENCHMARKS[name]
    options.refuse_all(name, but=usual.options)
    objectives = options.get("objectives") or usual.objectives
    variables = options.get("variables") or _usual_variables(name, objectives)
    rotation = options.get("rotation", 45.0 if name == "q" else 0.0)
    if not 2 <= objectives <= _MOST_OBJECTIVES:
        raise InputError(f"{name}: the objectives must be from 2 to {_MOST_OBJECTIVES}, not {objectives}")
    most = _MOST_IN_Q if name == "q" else _MOST_ROTATED if rotation else limits.MAX_VARIABLES
    if options.get("variables") and not objectives <= variables <= most:
        raise InputError(f"{name}: the variables must be from {objectives} to {most:,}, not {variables:,}")
    problem = (Quadratic if name == "q" else Benchmark)(name, variables, objectives, rotation)
    problem.options = dict(options)
    return problem


def _usual_variables(name: str, objectives: int) -> int:
    if name == "dtlz1":
        return objectives + 4
    usual = BENCHMARKS[name]
    return max(usual.variables, objectives) if "objectives" in usual.options else usual.variables
