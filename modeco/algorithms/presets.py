"""From settings to a DEAP toolbox. An algorithm is nothing more than these registrations."""

from collections.abc import Callable
from functools import partial
from typing import Any

from deap.base import Toolbox

from modeco.algorithms import pools, stopping
from modeco.algorithms.catalogue import LOCAL_SEARCH, POSITIONAL
from modeco.algorithms.earlier_presets import register_approach
from modeco.algorithms.settings import Settings
from modeco.operators import aiming, control, crossover, edge_crossover, improvement, repair
from modeco.operators.donors import distinct_donors
from modeco.operators.initial import random_population
from modeco.operators.mutation import set_mutation
from modeco.operators.set_crossover import set_crossover
from modeco.problems.protocol import Problem
from modeco.problems.tsp.problem import Permutations, TravellingSalesman
from modeco.selection import replacement
from modeco.selection.archive import non_dominated

Operator = Callable[..., Any]

_CROSSOVERS = {
    "ox": crossover.exponential_ox,
    "ox-two-cut": crossover.two_cut_ox,
    "aex": edge_crossover.alternating_edges,
    "none": crossover.uncrossed,
}
_CONTROLS = {
    "jde": control.jde,
    "evolved": control.evolved,
    "evolved-f": control.evolved_scale,
    "random": control.at_random,
}
_REPAIRS: dict[str, Operator] = {
    "objective-wise": repair.objective_wise,
    "random": repair.at_random,
    "half": repair.half_and_half,
    "walk": repair.by_walking,
}
_REPLACEMENTS = {
    "pareto": replacement.pareto,
    "convex-hull": replacement.convex_hull,
    "one-to-one": replacement.one_to_one,
}


def as_seen(problem: Problem, settings: Settings) -> Problem:
    """Return the problem in the encoding that the algorithm works on."""
    if settings.algorithm in POSITIONAL and isinstance(problem, TravellingSalesman):
        return Permutations(problem)
    return problem


def build_toolbox(problem: Problem, settings: Settings) -> Toolbox:
    """Return a toolbox with every slot filled, in the order that a generation calls them."""
    toolbox = Toolbox()
    parameters = {"scale_factor": settings.scale_factor, "crossover_rate": settings.crossover_rate}
    toolbox.register("populate", random_population, problem=problem, size=settings.population, **parameters)
    toolbox.register("divide", _pools(problem, settings))
    toolbox.register("pair", distinct_donors)
    toolbox.register("adapt", _control(settings))
    if settings.mutation is None:
        register_approach(toolbox, problem, settings.algorithm)
    else:
        toolbox.register("mutate", set_mutation, problem=problem, formula=settings.mutation)
        toolbox.register("repair", _repair(settings), problem=problem)
    toolbox.register("mate", _crossover(problem, settings))
    toolbox.register("evaluate", problem.evaluate)
    toolbox.register("improve", improvement.unimproved)
    toolbox.register("select", _replacement(settings))
    toolbox.register("archive", non_dominated, max_points=settings.max_points)
    toolbox.register(
        "converged", stopping.all_alike if settings.replacement == "one-to-one" else stopping.never
    )
    if settings.algorithm == LOCAL_SEARCH:
        _add_local_search(toolbox, problem, settings)
    if settings.patience is not None:
        toolbox.register("converged", stopping.out_of_patience, generations=settings.patience)
    return toolbox


def _add_local_search(toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
    toolbox.register("improve", improvement.local_search, problem=problem)
    if len(problem.objective_names) == 1:
        toolbox.register("pair", aiming.whole_population)
    else:
        toolbox.register("divide", pools.archive_only)
        toolbox.register("pair", aiming.along_the_front, population=settings.population)
    if settings.generations is None and settings.time_limit is None:
        toolbox.register("converged", stopping.stalled)


def _pools(problem: Problem, settings: Settings) -> Operator:
    if settings.populations == "archive":
        return pools.population_and_archive
    if settings.delta is None:
        return pools.one_population
    count = settings.sub_populations(len(problem.objective_names))
    return partial(pools.sub_populations, count=count, merge_generation=settings.merge_generation)


def _control(settings: Settings) -> Operator:
    if settings.scale_factor is None or settings.crossover_rate is None:
        return _CONTROLS[settings.control]
    return partial(control.fixed, scale_factor=settings.scale_factor, crossover_rate=settings.crossover_rate)


def _crossover(problem: Problem, settings: Settings) -> Operator:
    if settings.crossover == "gpx":
        return partial(edge_crossover.partition, problem=problem)  # type: ignore[arg-type]
    if settings.crossover == "sets":
        return partial(set_crossover, problem=problem)
    return _CROSSOVERS[settings.crossover or "none"]


def _repair(settings: Settings) -> Operator:
    if settings.repair_objective is None:
        return _REPAIRS[settings.repair or "half"]
    return partial(repair.greedy, objective=settings.repair_objective - 1)


def _replacement(settings: Settings) -> Operator:
    if settings.alpha is None:
        return _REPLACEMENTS[settings.replacement or "one-to-one"]
    return partial(replacement.concave_hull, alpha=settings.alpha)
