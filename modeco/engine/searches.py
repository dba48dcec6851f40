"""Choosing the search that a run's settings ask for."""

from collections.abc import Callable

from deap.base import Toolbox

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.engine.driver import Search
from modeco.engine.exact import ExactSearch
from modeco.engine.islands.stepper import IslandSearch
from modeco.engine.run import Run
from modeco.parallel.maps import Workers


def search_for(
    run: Run, problem: Problem, toolbox: Toolbox, workers: Workers, pause: Callable[[], str | None]
) -> Search:
    is_exact = Feature.EXACT in ALGORITHMS[run.settings.algorithm].needs
    search = ExactSearch if is_exact else IslandSearch if run.settings.islands else Search
    return search(run, problem, toolbox, workers, pause)
