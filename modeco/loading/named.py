"""The test problems over real vectors, by name."""

from modeco import limits
from modeco.algorithms.catalogue import BENCHMARKS
from modeco.errors import InputError
from modeco.loading.reading import Reading
from modeco.problems.protocol import Problem

_MOST_ROTATED, _MOST_OBJECTIVES, _MOST_IN_Q = 500, 20, 40


def benchmark(name: str, reading: Reading) -> Problem:
    from modeco.problems.real.benchmarks import Benchmark, Quadratic

    usual = BENCHMARKS[name]
    reading.refuse_all(name, but=usual.options)
    objectives = reading.objectives or usual.objectives
    variables = reading.variables or _usual_variables(name, objectives)
    usual_rotation = 45.0 if name == "q" else 0.0
    rotation = usual_rotation if reading.rotation is None else reading.rotation
    if not 2 <= objectives <= _MOST_OBJECTIVES:
        raise InputError(f"{name}: the objectives must be from 2 to {_MOST_OBJECTIVES}, not {objectives}")
    most = _MOST_IN_Q if name == "q" else _MOST_ROTATED if rotation else limits.MAX_VARIABLES
    if reading.variables and not objectives <= variables <= most:
        raise InputError(f"{name}: the variables must be from {objectives} to {most:,}, not {variables:,}")
    problem = (Quadratic if name == "q" else Benchmark)(name, variables, objectives, rotation)
    problem.options = reading.given()
    return problem


def _usual_variables(name: str, objectives: int) -> int:
    if name == "dtlz1":
        return objectives + 4
    usual = BENCHMARKS[name]
    return max(usual.variables, objectives) if "objectives" in usual.options else usual.variables
