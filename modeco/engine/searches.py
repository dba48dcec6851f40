"""Choosing the search that a run's settings ask for."""

from collections.abc import Callable

from deap.base import Toolbox

from modeco.core.problem import Problem
from modeco.engine.islands.search import IslandSearch
from modeco.engine.run import Run
from modeco.engine.search import Search
from modeco.parallel.maps import Workers


def search_for(
    run: Run, problem: Problem, toolbox: Toolbox, workers: Workers, pause: Callable[[], str | None]
) -> Search:
    return (IslandSearch if run.settings.islands else Search)(run, problem, toolbox, workers, pause)
