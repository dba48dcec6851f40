"""What a worker does for an island: apply the root's change, run the loop, and report its own change.

A worker keeps its islands between tasks, but only as a cache. A task that does not find its island says so,
and the root sends it whole. So a task may still run anywhere, or twice.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from deap.base import Toolbox

from modeco.algorithms.base import Algorithm
from modeco.config.islands import island_settings
from modeco.core.arrays import Floats
from modeco.core.population import Population, joined
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.state import IslandContext, State
from modeco.core.streams import streams_at
from modeco.engine import loop
from modeco.engine.islands.changes import Change, change_between
from modeco.engine.scheduler import Scheduler
from modeco.engine.toolboxes import algorithm_toolbox
from modeco.parallel.pools import Workers

_SEED_POOL = 8  # the address of the islands' seeds in generation 0


class IslandSetup(NamedTuple):
    """What all islands of a run share. A worker is sent it once."""

    problem: Problem
    algorithm: Algorithm
    settings: Settings
    operators: Mapping[str, Callable[..., Any]]
    """By slot. They replace those of the algorithm."""


@dataclass(frozen=True)
class IslandTask:
    session: str
    """Tells this session's islands from any others in a worker's cache."""
    home: int
    """The island's number. Tasks with the same home go to the same worker."""
    generations: range
    change: Change
    is_whole: bool
    """Whether the change is from nothing, and so needs no cached island."""
    population: int
    """How many of the members are the population. The rest are the archive."""
    memory: Any
    share: int
    others: Floats | None
    """The new sample of the other islands' points, or None if it is the same."""

    @property
    def warm_up(self) -> "IslandTask":
        """What a new worker tries first: one generation, of which nothing is kept."""
        return replace(self, session="", generations=self.generations[:1])


class IslandReport(NamedTuple):
    change: Change
    population: int
    memory: Any
    evaluations: int


class NotCached(NamedTuple):
    """The outcome of a task on a worker that does not hold the island as the task expects it."""

    home: int


class _Cached(NamedTuple):
    generation: int
    members: Population
    others: Floats


_cache: dict[tuple[str, int], _Cached] = {}


def evolve(setup: IslandSetup, task: IslandTask) -> IslandReport | NotCached:
    """Carry an island through the task's generations."""
    cached = _cache.pop((task.session, task.home), None)
    if task.is_whole:
        nobody = task.change.fresh[:0]
        cached = _Cached(task.generations.start, nobody, nobody.values)
    if cached is None or cached.generation != task.generations.start:
        return NotCached(task.home)
    before = task.change.applied(cached.members)
    others = cached.others if task.others is None else task.others
    toolbox = _toolbox(setup, IslandContext(task.home, setup.settings.islands or 1, task.share, others))
    state = State(
        seed=int(streams_at(setup.settings.seed, 0, _SEED_POOL, task.home + 1)[-1]),
        generation=task.generations.start,
        evaluations=0,
        population=before[: task.population],
        archive=before[task.population :],
        memory=task.memory,
    )
    workers = Workers()
    scheduler = Scheduler(toolbox, setup.problem, workers, workers.map)
    for _ in task.generations:
        mating = loop.mating_of(state, toolbox)
        state = loop.next_state(state, toolbox, mating, scheduler.breed(mating.batches))
    after = joined([state.population, state.archive])
    if task.session:
        forget(lambda session: session != task.session)
        _cache[task.session, task.home] = _Cached(state.generation, after, others)
    return IslandReport(change_between(before, after), len(state.population), state.memory, state.evaluations)


def forget(is_over: Callable[[str], bool]) -> None:
    """Drop the islands of some sessions from this process's cache."""
    for key in list(_cache):
        if is_over(key[0]):
            _cache.pop(key, None)


def _toolbox(setup: IslandSetup, island: IslandContext) -> Toolbox:
    settings = island_settings(setup.problem, setup.settings, island.number)
    toolbox = algorithm_toolbox(setup.algorithm, setup.problem, settings)
    setup.algorithm.register_island(toolbox, setup.problem, settings, island)
    vars(toolbox).update(setup.operators)
    return toolbox
