"""The test problems over real vectors, by name."""

from importlib import import_module

from modeco.core import limits
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.io.load_options import LoadOptions
from modeco.problems.benchmarks.table import BENCHMARKS

_MOST_ROTATED, _MOST_OBJECTIVES = 500, 20


def benchmark(name: str, options: LoadOptions) -> Problem:
    declared = BENCHMARKS[name]
    options.refuse_all(name, but=declared.options)
    objectives = options.get("objectives") or declared.objectives
    if not isinstance(objectives, int):
        raise InputError(f"{name}: objectives must be a whole number, not {','.join(objectives)!r}")
    variables = options.get("variables") or declared.usual_variables(objectives)
    rotation = options.get("rotation", declared.rotation)
    if not 2 <= objectives <= _MOST_OBJECTIVES:
        raise InputError(f"{name}: the objectives must be from 2 to {_MOST_OBJECTIVES}, not {objectives}")
    most = declared.most_variables or (_MOST_ROTATED if rotation else limits.MAX_VARIABLES)
    if options.get("variables") and not objectives <= variables <= most:
        raise InputError(f"{name}: the variables must be from {objectives} to {most:,}, not {variables:,}")
    module, class_name = declared.formulas.split(".")
    formulas = getattr(import_module(f"modeco.problems.benchmarks.{module}"), class_name)
    problem = formulas(name, variables, objectives, rotation)
    problem.options = dict(options)
    return problem
