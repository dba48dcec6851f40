"""The memetic algorithm for one objective in Chiarandini's lecture notes.

A member whose value is infinite is due for renewal. It gets one trial, which any value lets take its place.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.base import GeneticAlgorithm
from modeco.core.arrays import Array, Floats, Streams
from modeco.core.features import Feature
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.problem import Problem, Sets
from modeco.core.settings import Settings
from modeco.core.state import State
from modeco.core.streams import StreamsFor, uniform_rows
from modeco.operators.initial import given_population
from modeco.operators.local_search.planner import LocalSearchPlan, local_search
from modeco.operators.mating import batch_of_pairs
from modeco.operators.pools import Pool
from modeco.problems.tsp.problem import TravellingSalesman

_LEAST_DISTANCE = 10  # edges, or a tenth of a small tour's
_RESTART_BRIDGES = 0.05  # for each city


class Memetic(GeneticAlgorithm):
    name = "memetic"
    summary = "Greedy recombination, double bridges and Lin-Kernighan search, for one objective"
    needs = Feature.TOUR
    parts = {"mutation": "double-bridge", "crossover": "gx", "replacement": "best", "control": "fixed"}
    locked_parts = ("mutation", "replacement", "control")
    generations = 200

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        return super().defaults(problem, chosen) | {
            "population": 40,
            "crossover_rate": 0.5,
            "mutation_rate": 0.2,
        }

    def uses_crossover_rate(self, chosen: Mapping[str, Any]) -> bool:
        """Even with no crossover, it sets how many members a generation improves."""
        return True

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        toolbox.register("populate", randomised_greedy, problem=problem, size=settings.population)
        toolbox.register("divide", restarting, problem=problem)
        toolbox.register("pair", _plan, crossings=settings.crossover_rate, mutations=settings.mutation_rate)
        toolbox.register("adapt", _as_planned)
        toolbox.register("improve", local_search, problem=problem)


ALGORITHMS = [Memetic()]


def randomised_greedy(
    streams_for: StreamsFor, evaluate: Callable[[Array], Floats], *, problem: TravellingSalesman, size: int
) -> Population:
    """Lay a random path through a quarter of the cities, and complete it greedily."""
    streams: Streams = streams_for(size)
    path = uniform_rows(streams, problem.size).argsort(axis=1)[:, : max(2, problem.size // 4)]
    ends = np.array([path[:, :-1], path[:, 1:]])
    starts, stops = ends if problem.directed else np.sort(ends, axis=0)
    edges = Sets(np.sort(starts << 16 | stops).astype(np.int32), np.full(size, starts.shape[1]))
    tours = problem.repair(edges, np.zeros(size, np.int64), np.zeros(size, np.bool_), streams)
    return given_population(streams_for, evaluate, problem=problem, solutions=tours.tolist())


def restarting(state: State, *, problem: TravellingSalesman) -> list[Pool]:
    """Renew all members at first, and all but the best whenever they have grown too alike."""
    members = state.population
    if state.generation and mean_distance(problem, members) >= min(_LEAST_DISTANCE, problem.size / 10):
        return [Pool(members)]
    is_kept = (np.arange(len(members)) == members.values.argmin()) & (state.generation > 0)
    return [Pool(replace(members, values=np.where(is_kept[:, np.newaxis], members.values, np.inf)))]


def mean_distance(problem: TravellingSalesman, members: Population) -> float:
    """Return in how many edges two members differ, on average."""
    _, counts = np.unique(problem.elements(members.solutions).elements, return_counts=True)
    return problem.size - (counts * (counts - 1)).sum() / (len(members) * (len(members) - 1))


def _plan(
    parents: Population, generation: int, streams_for: StreamsFor, *, crossings: float, mutations: float
) -> MatingBatch:
    """Cross random pairs and mutate random members, so many for each member. All then descend."""
    size = parents.solutions.shape[1]
    if len(due := np.flatnonzero(np.isinf(parents.values[:, 0]))):
        batch = batch_of_pairs(parents, due, due, streams_for(len(due)))
        bridges = max(1.0, _RESTART_BRIDGES * size) if generation > 1 else 0.0
        rates, moves = np.zeros(len(due)), np.full(len(due), bridges)
    else:
        counts = math.ceil(crossings * len(parents)), math.ceil(mutations * len(parents))
        rates = np.repeat([1.0, 0.0], counts if any(counts) else (0, 1))
        streams, moves = streams_for(len(rates)), 1 - rates
        first, step = (uniform_rows(streams, 2) * [len(parents), len(parents) - 1]).astype(np.int64).T
        second = np.where(rates > 0, (first + 1 + step) % len(parents), first)
        batch = batch_of_pairs(parents, first, second, streams)
    ones = np.ones(len(batch), np.int64)
    plan = LocalSearchPlan(
        weights=np.ones((len(batch), 1)),
        descent_steps=ones,
        exploration_steps=0 * ones,
        ceilings=np.zeros(len(batch)),
        front=parents.values[:0],
    )
    return replace(batch, scale_factor=moves, crossover_rate=rates, search_plan=plan)


def _as_planned(batch: MatingBatch) -> MatingBatch:
    return batch
