"""From settings to a DEAP toolbox. An algorithm is nothing more than these registrations."""

from functools import partial

from deap.base import Toolbox

from modeco.algorithms import breeding, memetic, parts, pools, stopping
from modeco.algorithms.catalogue import GENETIC, LOCAL_SEARCH, POSITIONAL, PRESETS
from modeco.algorithms.earlier_presets import register_approach
from modeco.algorithms.settings import Settings
from modeco.operators import adaptive, aiming, improvement
from modeco.operators.initial import random_population
from modeco.problems.protocol import Problem
from modeco.problems.tsp.problem import Permutations, TravellingSalesman
from modeco.selection.archive import of_population
from modeco.selection.incremental import Archivist


def as_seen(problem: Problem, settings: Settings) -> Problem:
    """Return the problem in the encoding that the algorithm works on."""
    if settings.algorithm in POSITIONAL and isinstance(problem, TravellingSalesman):
        return Permutations(problem)
    return problem


def build_toolbox(problem: Problem, settings: Settings) -> Toolbox:
    """Return a toolbox with every slot filled, in the order that a generation calls them."""
    toolbox, is_genetic = Toolbox(), PRESETS[settings.algorithm].family == GENETIC
    # In a genetic algorithm, the mutation rate takes the place of F.
    scale_factor = settings.mutation_rate if is_genetic else settings.scale_factor
    parameters = {"scale_factor": scale_factor, "crossover_rate": settings.crossover_rate}
    first = {"crossover_rate": adaptive.spde_first_rates} if settings.control == "spde" else {}
    adapt, learn = parts.control(problem, settings, parameters)
    toolbox.register(
        "populate", random_population, problem=problem, size=settings.population, **parameters | first
    )
    toolbox.register("divide", _pools(problem, settings))
    toolbox.register("pair", parts.pairing(settings))
    toolbox.register("adapt", adapt)
    toolbox.register("vary", breeding.mate_then_mutate if is_genetic else breeding.mutate_then_mate)
    if settings.mutation is None:
        register_approach(toolbox, problem, settings.algorithm)
    else:
        toolbox.register("mutate", parts.mutation(problem, settings.mutation))
        toolbox.register("repair", parts.repair(settings), problem=problem)
    toolbox.register("mate", parts.crossover(problem, settings.crossover or "none", is_genetic))
    toolbox.register("evaluate", problem.evaluate)
    toolbox.register("improve", improvement.unimproved)
    toolbox.register("select", parts.replacement(settings))
    toolbox.register("learn", learn)
    toolbox.register("archive", _archive(settings))
    toolbox.register("converged", _convergence(settings, is_genetic))
    if settings.algorithm == LOCAL_SEARCH:
        _add_local_search(toolbox, problem, settings)
    if settings.algorithm == "memetic" and isinstance(problem, TravellingSalesman):
        memetic.register_memetic(toolbox, problem, settings)
    return toolbox


def _add_local_search(toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
    toolbox.register("improve", improvement.local_search, problem=problem)
    if len(problem.objective_names) == 1:
        toolbox.register("pair", aiming.whole_population)
    else:
        toolbox.register("divide", pools.archive_only)
        toolbox.register("pair", aiming.along_the_front, population=settings.population)


def _archive(settings: Settings) -> parts.Operator:
    if settings.archive == "population":
        return partial(of_population, max_points=settings.max_points)
    return Archivist(settings.max_points)


def _convergence(settings: Settings, is_genetic: bool) -> parts.Operator:
    if settings.patience is not None:
        return partial(
            stopping.out_of_patience, generations=settings.patience, needs_differences=not is_genetic
        )
    if settings.algorithm == LOCAL_SEARCH and settings.generations is None and settings.time_limit is None:
        return stopping.stalled
    return stopping.all_alike if settings.replacement == "one-to-one" else stopping.never


def _pools(problem: Problem, settings: Settings) -> parts.Operator:
    if settings.populations == "archive":
        return pools.population_and_archive
    if settings.delta is None:
        return pools.one_population
    count = settings.sub_populations(len(problem.objective_names))
    return partial(pools.sub_populations, count=count, merge_generation=settings.merge_generation)
