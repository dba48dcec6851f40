"""Compiling all kernels ahead of time, by short runs of every algorithm and operator on small problems."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.algorithms.operator_registry import PARTS
from modeco.config.options import Options
from modeco.core.features import Feature
from modeco.errors import InputError
from modeco.parallel.maps import Workers
from modeco.problems.catalogue import KINDS
from modeco.problems.tsp import OPEN_KIND
from modeco.session.background_compiler import compile_local_search
from modeco.session.planning import planned_run
from modeco.session.session import run_session

_OBJECTIVES = (2, 1, 3, 4)  # Each of these counts has kernels of its own, and larger ones share the last's.
_WITH_ALL_PARTS = ("modeco3", "gde3", "nsga2")  # Between them they accept every operator.
_SHORT_RUN = {"seed": 1, "generations": 3, "population": 12}


class WarmUp(NamedTuple):
    """The runs on one kind's examples with one number of objectives."""

    kind: str
    objectives: int


def warm_ups() -> list[WarmUp]:
    """Neighbours in the list need different kernels, so that workers seldom wait for each other."""
    kinds = [kind for kind in KINDS if kind != OPEN_KIND.name]  # which has the kernels of round trips
    return [WarmUp(kind, objectives) for objectives in _OBJECTIVES for kind in kinds]


def warm_up(task: WarmUp | None) -> None:
    """Make the runs, and so fill the cache. A worker that starts gets None."""
    log = logging.getLogger("modeco")
    log.addFilter(_is_about_the_cache)
    try:
        for problem in KINDS[task.kind].examples(task.objectives) if task else ():
            for options in _variants(len(problem.objective_names)):
                with suppress(InputError):  # These options do not suit this problem.
                    run_session(*planned_run(problem, Options(**_SHORT_RUN | options)), Workers(), [])
            if Feature.TOUR in problem.features:  # Short runs get to no deep exploration.
                compile_local_search(problem.kind)
    finally:
        log.removeFilter(_is_about_the_cache)


def _variants(objectives: int) -> Iterator[dict[str, Any]]:
    yield from ({"generations": 12}, {"max_points": 4})
    yield {"islands": 2, "population": 24, "migration_interval": 1}
    yield from ({"algorithm": name} for name in ALGORITHMS)
    for algorithm in _WITH_ALL_PARTS if objectives == 2 else ():
        yield from ({"algorithm": algorithm, part: name} for part in PARTS for name in PARTS[part])


def _is_about_the_cache(record: logging.LogRecord) -> bool:
    return record.module == "cache_notices"
