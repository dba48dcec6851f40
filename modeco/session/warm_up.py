"""Compiling all kernels ahead of time, by short runs of every algorithm and operator on small problems."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.algorithms.operator_registry import PARTS
from modeco.config.options import Options
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.errors import InputError
from modeco.parallel.pools import Workers
from modeco.problems.catalogue import KINDS, MAIN_KINDS
from modeco.session.planning import plan_run
from modeco.session.session import Session

_OBJECTIVES = (2, 1, 3, 4)  # Each of these counts has kernels of its own, and larger ones share the last's.
_WITH_ALL_PARTS = ("modeco3", "gde3", "nsga2")  # Between them they accept every operator.
_SHORT_RUN = {"seed": 1, "generations": 3, "population": 12}


class WarmUp(NamedTuple):
    """The runs on one kind's examples with one number of objectives."""

    kind: str
    objectives: int


def warm_ups() -> list[WarmUp]:
    """Neighbours in the list need different kernels, so that workers seldom wait for each other."""
    return [WarmUp(kind.name, objectives) for objectives in _OBJECTIVES for kind in MAIN_KINDS]


def warm_up(task: WarmUp | None) -> None:
    """Make the runs, and so fill the cache. A worker that starts gets None."""
    if task is None:
        return
    log = logging.getLogger("modeco")
    log.addFilter(_is_about_the_cache)
    try:
        for problem in KINDS[task.kind].examples(task.objectives):
            _run_all_variants(problem)
    finally:
        log.removeFilter(_is_about_the_cache)


def _run_all_variants(problem: Problem) -> None:
    for options in _variants(len(problem.objective_names)):
        with suppress(InputError):  # These options do not suit this problem.
            setup = plan_run(problem, Options(**_SHORT_RUN | options))
            Session(setup, Workers()).solve(lambda row: None)
    if Feature.LOCAL_SEARCH in problem.features:  # Short runs do not get to all of it.
        problem.planner().warm_up()


def _variants(objectives: int) -> Iterator[dict[str, Any]]:
    yield {"generations": 12}
    yield {"max_points": 4}
    yield {"islands": 2, "population": 24, "migration_interval": 1}
    for algorithm in ALGORITHMS.values():
        yield {"algorithm": algorithm}
    if objectives == 2:
        for name in _WITH_ALL_PARTS:
            for part, choices in PARTS.items():
                for choice in choices:
                    yield {"algorithm": ALGORITHMS[name], part: choice}


def _is_about_the_cache(record: logging.LogRecord) -> bool:
    return record.module == "cache_notices"
