"""The first population."""

from collections.abc import Callable, Sequence

import numpy as np

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.population import Population, new_members
from modeco.core.problem import Problem
from modeco.core.streams import uniforms


def random_population(
    streams_for: Callable[[int], Streams],
    evaluate: Callable[[Array], Floats],
    *,
    problem: Problem,
    size: int,
    scale_factor: float | None = None,
    crossover_rate: float | Callable[[Streams], Floats] | None = None,
) -> Population:
    """Draw random solutions, each with a random objective, and a random F and CR unless those are given."""
    streams = streams_for(size)
    return _born(problem.random_solutions(streams), streams, evaluate, scale_factor, crossover_rate)


def given_population(
    streams_for: Callable[[int], Streams],
    evaluate: Callable[[Array], Floats],
    *,
    problem: Problem,
    solutions: Sequence[Sequence[float]],
) -> Population:
    """Start from these solutions, each with a random objective, F and CR."""
    return _born(problem.canonical(np.array(solutions)), streams_for(len(solutions)), evaluate, None, None)


def _born(
    solutions: Array,
    streams: Streams,
    evaluate: Callable[[Array], Floats],
    scale_factor: float | None,
    crossover_rate: float | Callable[[Streams], Floats] | None,
) -> Population:
    values = evaluate(solutions)
    objective = (uniforms(streams) * values.shape[1]).astype(np.int64)
    scale, rate = _first_values(scale_factor, streams), _first_values(crossover_rate, streams)
    return new_members(solutions, values, objective, scale, rate)


def _first_values(given: float | Callable[[Streams], Floats] | None, streams: Streams) -> Floats:
    if given is None:
        return uniforms(streams)
    return given(streams) if callable(given) else np.full(len(streams), given)
