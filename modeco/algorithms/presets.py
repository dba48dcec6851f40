"""From settings to a DEAP toolbox. An algorithm is nothing more than these registrations."""

from collections.abc import Callable
from functools import partial
from typing import Any

from deap.base import Toolbox

from modeco.algorithms import pools
from modeco.algorithms.breeding import unimproved
from modeco.algorithms.settings import Settings
from modeco.algorithms.state import State
from modeco.operators import control, crossover, repair
from modeco.operators.donors import distinct_donors
from modeco.operators.initial import random_population
from modeco.operators.mutation import set_mutation
from modeco.problems.protocol import Problem
from modeco.selection import replacement
from modeco.selection.archive import non_dominated

Operator = Callable[..., Any]


def build_toolbox(problem: Problem, settings: Settings) -> Toolbox:
    """Return a toolbox with every slot filled, in the order that a generation calls them."""
    toolbox = Toolbox()
    parameters = {"scale_factor": settings.scale_factor, "crossover_rate": settings.crossover_rate}
    toolbox.register("populate", random_population, problem=problem, size=settings.population, **parameters)
    toolbox.register("divide", _pools(problem, settings))
    toolbox.register("pair", distinct_donors)
    toolbox.register("adapt", _control(settings))
    toolbox.register("mutate", set_mutation, problem=problem, formula=settings.mutation)
    toolbox.register("repair", _repair(settings), problem=problem)
    toolbox.register("mate", _CROSSOVERS[settings.crossover])
    toolbox.register("evaluate", problem.evaluate)
    toolbox.register("improve", unimproved)
    toolbox.register("select", _replacement(settings))
    toolbox.register("archive", non_dominated)
    toolbox.register("converged", all_alike if settings.replacement == "one-to-one" else never)
    return toolbox


def all_alike(state: State) -> bool:
    """Tell whether the population has become copies of one solution."""
    solutions = state.population.solutions
    return bool((solutions == solutions[0]).all())


def never(state: State) -> bool:
    return False


_CROSSOVERS = {"ox": crossover.exponential_ox, "ox-two-cut": crossover.two_cut_ox}


def _pools(problem: Problem, settings: Settings) -> Operator:
    if settings.populations == "one":
        return pools.one_population
    if settings.populations == "archive":
        return pools.population_and_archive
    count = settings.sub_populations(len(problem.objective_names))
    return partial(pools.sub_populations, count=count, merge_generation=settings.merge_generation)


def _control(settings: Settings) -> Operator:
    if settings.scale_factor is not None and settings.crossover_rate is not None:
        return partial(
            control.fixed, scale_factor=settings.scale_factor, crossover_rate=settings.crossover_rate
        )
    return {"jde": control.jde, "evolved": control.evolved, "evolved-f": control.evolved_scale}[
        settings.control
    ]


def _repair(settings: Settings) -> Operator:
    if settings.repair_objective is not None:
        return partial(repair.greedy, objective=settings.repair_objective - 1)
    others = {
        "objective-wise": repair.objective_wise,
        "random": repair.at_random,
        "half": repair.half_and_half,
    }
    return others[settings.repair]


def _replacement(settings: Settings) -> Operator:
    if settings.alpha is not None:
        return partial(replacement.concave_hull, alpha=settings.alpha)
    others = {
        "pareto": replacement.pareto,
        "convex-hull": replacement.convex_hull,
        "one-to-one": replacement.one_to_one,
    }
    return others[settings.replacement]
