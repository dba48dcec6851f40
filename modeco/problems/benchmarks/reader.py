"""Making a test problem from its name and options."""

from importlib import import_module

from modeco.core import limits
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.io.load_options import LoadOptions
from modeco.problems.benchmarks.table import BENCHMARKS

_MOST_OBJECTIVES = 20
_MOST_ROTATED_VARIABLES = 500


def benchmark(name: str, options: LoadOptions) -> Problem:
    declared = BENCHMARKS[name]
    options.refuse_all(name, but=declared.options)
    objectives = options.get("objectives") or declared.objectives
    if not isinstance(objectives, int):
        raise InputError(f"{name}: objectives must be a whole number, not {','.join(objectives)!r}")
    if not 2 <= objectives <= _MOST_OBJECTIVES:
        raise InputError(f"{name}: the objectives must be from 2 to {_MOST_OBJECTIVES}, not {objectives}")
    rotation = options.get("rotation", declared.rotation)
    variables = options.get("variables")
    if variables:
        general_limit = _MOST_ROTATED_VARIABLES if rotation else limits.MAX_VARIABLES
        most = declared.most_variables or general_limit
        if not objectives <= variables <= most:
            raise InputError(
                f"{name}: the variables must be from {objectives} to {most:,}, not {variables:,}"
            )
    else:
        variables = declared.usual_variables(objectives)

    module_name, class_name = declared.formulas.split(".")
    problem_class = getattr(import_module(f"modeco.problems.benchmarks.{module_name}"), class_name)
    problem = problem_class(name, variables, objectives, rotation)
    problem.options = dict(options)
    return problem
