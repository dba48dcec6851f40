"""What the root does with the islands: found them, exchange between them, and merge what they report.

It works on row numbers as far as it can, because copying solutions is most of the root's cost.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modeco.algorithms.base import Algorithm
from modeco.algorithms.operator_registry import sub_population_count
from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import along_front
from modeco.core.population import gathered, joined
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.core.state import Island, Islands, State
from modeco.core.streams import streams_at
from modeco.engine.islands.tasks import IslandReport
from modeco.operators.migration import around, migrated, shares
from modeco.operators.survival.archive import non_dominated_rows


class Exchanges:
    """When the islands of a run exchange, and what."""

    def __init__(self, problem: Problem, algorithm: Algorithm, settings: Settings) -> None:
        assert settings.islands is not None
        assert settings.migration_interval is not None
        self._count = settings.islands
        self._interval = settings.migration_interval
        self._merge = algorithm.merge_generation(settings)
        # Each sub-population is a group of islands, until they merge.
        self._groups = shares(self._count, sub_population_count(problem, settings)) if self._merge else []

    def next_after(self, generation: int) -> int:
        regular = (generation // self._interval + 1) * self._interval
        return min(regular, self._merge) if generation < self._merge else regular

    def is_due(self, generation: int) -> bool:
        return generation == 0 or self.next_after(generation - 1) == generation

    def exchanged(self, state: State) -> Islands:
        """Let members migrate, and give each island a stretch of the run's archive."""
        old = state.islands or self._founded(state)
        populations = [island.population for island in old.each]
        if state.generation:
            populations = self._migrated(populations, state)
        rows = len(state.population) + along_front(state.archive.values)
        archives = [rows[share.start : share.stop] for share in shares(len(rows), self._count)]
        each = map(Island, populations, archives, [island.memory for island in old.each])
        return Islands(old.members, tuple(each), state.archive.values)

    def _founded(self, state: State) -> Islands:
        """Divide the first population. Sub-population i repairs on objective i, as without islands."""
        sizes = [(len(state.population) + number) // self._count for number in range(self._count)]
        populations = np.split(np.arange(len(state.population)), np.cumsum(sizes)[:-1])
        objective = state.population.objective.copy()
        for number, group in enumerate(self._groups[: state.population.values.shape[1]]):
            objective[np.concatenate(populations[group.start : group.stop])] = number
        members = joined([replace(state.population, objective=objective), state.archive])
        each = (Island(rows, rows[:0], state.memory) for rows in populations)
        return Islands(members, tuple(each), state.archive.values)

    def _migrated(self, populations: list[Integers], state: State) -> list[Integers]:
        groups = self._groups if state.generation < self._merge else [range(self._count)]
        moved = []
        for number, group in enumerate(groups):
            own = populations[group.start : group.stop]
            streams = streams_at(state.seed, state.generation, number, min(map(len, own)))
            moved += migrated(own, streams, everyone=state.generation == self._merge)
        return moved


def samples_of_others(islands: Islands) -> list[Floats]:
    """Return for each island a sample of the points that the others got at the last exchange."""
    front = islands.front[along_front(islands.front)]
    return [front.take(around(share, len(front)), axis=0) for share in shares(len(front), len(islands.each))]


def with_reports(
    state: State, sent: Islands, reports: Sequence[IslandReport], generation: int, max_points: int | None
) -> State:
    """Return the state at this generation: the islands as they report, with their archives merged."""
    parts = [sent.members, *(report.change.fresh for report in reports)]
    # A place is a position in the reports' lists of members, laid end to end.
    sources = _rows_in_parts(sent, reports)
    population_places, archive_places = _places_by_island(reports)
    population = np.concatenate(population_places)
    archived = np.concatenate(archive_places)

    born = np.concatenate([part.born for part in parts])
    values = np.concatenate([part.values for part in parts])
    archived = archived[born[sources[archived]].argsort(kind="stable")]  # Of equal points the oldest stays.
    kept = non_dominated_rows(values.take(sources[archived], axis=0), max_points)
    order = np.concatenate([population, archived[kept], np.delete(archived, kept)])

    visits = np.concatenate([report.change.visits for report in reports], dtype=np.int64)
    members = replace(gathered(parts, sources[order]), visits=visits[order])
    row_of_place = np.empty_like(order)
    row_of_place[order] = np.arange(len(order))
    each = [
        Island(row_of_place[own], row_of_place[archive], report.memory)
        for own, archive, report in zip(population_places, archive_places, reports, strict=True)
    ]
    return replace(
        state,
        generation=generation,
        evaluations=state.evaluations + sum(report.evaluations for report in reports),
        population=members[: len(population)],
        archive=members[len(population) : len(population) + len(kept)],
        islands=Islands(members, tuple(each), sent.front),
    )


def _rows_in_parts(sent: Islands, reports: Sequence[IslandReport]) -> Integers:
    """Return for each place its row among the members that were sent, and then the reports' fresh ones."""
    rows = []
    start = len(sent.members)
    for island, report in zip(sent.each, reports, strict=True):
        stop = start + len(report.change.fresh)
        rows.append(np.concatenate([island.rows, np.arange(start, stop)])[report.change.rows])
        start = stop
    return np.concatenate(rows)


def _places_by_island(reports: Sequence[IslandReport]) -> tuple[list[Integers], list[Integers]]:
    """Return the places of each island's population, and those of its archive."""
    populations: list[Integers] = []
    archives: list[Integers] = []
    start = 0
    for report in reports:
        stop = start + len(report.change.rows)
        populations.append(np.arange(start, start + report.population))
        archives.append(np.arange(start + report.population, stop))
        start = stop
    return populations, archives
