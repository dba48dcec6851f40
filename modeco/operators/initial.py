"""Operators for the `populate` slot, which creates the initial population."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.population import Population, new_members
from modeco.core.problem import Problem
from modeco.core.streams import StreamsFor, uniforms
from modeco.core.user_code import encoded_solutions


def random_population(
    streams_for: StreamsFor,
    evaluate: Callable[[Array], Floats],
    *,
    problem: Problem,
    size: int,
    scale_factor: float | None = None,
    crossover_rate: float | Callable[[Streams], Floats] | None = None,
) -> Population:
    """Create an initial population of random solutions. For the `populate` slot.

    Each member is also assigned a random objective, on which objective-wise repair works.

    Parameters
    ----------
    streams_for
        A function that returns a given number of random streams. The loop supplies it.
    evaluate
        A function from solutions to their objective values. The loop supplies it.
    problem
        The problem being solved, such as ``toolbox.problem``.
    size
        The number of members.
    scale_factor
        Every member's initial F. By default each is drawn uniformly from [0, 1).
    crossover_rate
        Every member's initial CR, or a function that draws one value from each stream. By default each is
        drawn uniformly from [0, 1).

    Returns
    -------
    Population
        The evaluated members.
    """
    streams = streams_for(size)
    solutions = problem.random_solutions(streams)
    return evaluate_members(
        solutions, streams, evaluate, scale_factor=scale_factor, crossover_rate=crossover_rate
    )


def given_population(
    streams_for: StreamsFor,
    evaluate: Callable[[Array], Floats],
    *,
    problem: Problem,
    solutions: Sequence[Any],
    fill_to: int | None = None,
) -> Population:
    """Create the initial population from given solutions. For the `populate` slot.

    The option `start_from` does the same more simply. Each member is assigned a random objective, F and CR,
    as in `random_population`.

    Parameters
    ----------
    streams_for
        A function that returns a given number of random streams. The loop supplies it.
    evaluate
        A function from solutions to their objective values. The loop supplies it.
    problem
        The problem being solved, such as ``toolbox.problem``.
    solutions
        One row per member, in the problem's encoding, such as tours of cities counted from 0. If they are not
        that, they are read as `Result.solutions`.
    fill_to
        Random solutions are added until there are this many. The loop supplies the population size.

    Returns
    -------
    Population
        The evaluated members.

    Raises
    ------
    InputError
        If one of them is not a valid solution.
    """
    try:
        rows = problem.canonical(np.array(solutions))
    except ValueError:
        rows = encoded_solutions(solutions, problem, "given_population")
    streams = streams_for(max(len(rows), fill_to or 0))
    if len(streams) > len(rows):
        rows = np.concatenate([rows, problem.random_solutions(streams[len(rows) :])])
    return evaluate_members(rows, streams, evaluate)


def evaluate_members(
    solutions: Array,
    streams: Streams,
    evaluate: Callable[[Array], Floats],
    *,
    scale_factor: float | None = None,
    crossover_rate: float | Callable[[Streams], Floats] | None = None,
) -> Population:
    """Evaluate solutions, and give each a random objective for repair. F and CR are random unless given."""
    values = evaluate(solutions)
    objective = (uniforms(streams) * values.shape[1]).astype(np.int64)
    scale_factors = _initial_parameter(scale_factor, streams)
    crossover_rates = _initial_parameter(crossover_rate, streams)
    return new_members(solutions, values, objective, scale_factors, crossover_rates)


def _initial_parameter(given: float | Callable[[Streams], Floats] | None, streams: Streams) -> Floats:
    if given is None:
        return uniforms(streams)
    if callable(given):
        return given(streams)
    return np.full(len(streams), given)
