"""The memetic algorithm for one objective in Chiarandini's lecture notes.

An ordinary generation crosses random pairs and mutates random members, and the best distinct tours survive.
The first generation and each restart renew members instead: each gets one trial, which takes its place
whatever its length. Every trial is improved by local search.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.base import GeneticAlgorithm
from modeco.algorithms.tours.edge_sets import edge_numbers
from modeco.algorithms.tours.parameters import MemeticParameters
from modeco.core.arrays import Array, Flags, Floats, Integers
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
from modeco.operators.permutations import DOUBLE_BRIDGE, rearranged_bases
from modeco.operators.pools import Pool
from modeco.operators.survival.replacement import best_distinct
from modeco.problems.tsp.problem import TravellingSalesman

_DEFAULTS = MemeticParameters()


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
        toolbox.register(
            "pair", plan_trials, crossover_rate=settings.crossover_rate, mutation_rate=settings.mutation_rate
        )
        toolbox.register("adapt", _as_planned)
        toolbox.register("mutate", double_bridges)
        toolbox.register("improve", local_search, problem=problem)
        toolbox.register("select", select)


ALGORITHMS = [Memetic()]


@dataclass(frozen=True, kw_only=True)
class MemeticPlan(LocalSearchPlan):
    """A descent for each trial, with the mutation before it and the replacement after it."""

    bridges: Floats
    """The number of double bridges. A fraction is rounded at random."""
    renews_target: Flags
    """Whether the trial's target leaves the population, however good it is."""


def randomised_greedy(
    streams_for: StreamsFor,
    evaluate: Callable[[Array], Floats],
    *,
    problem: TravellingSalesman,
    size: int,
    parameters: MemeticParameters = _DEFAULTS,
) -> Population:
    """Lay a random path through some of the cities for each member, and complete it greedily."""
    streams = streams_for(size)
    cities = max(2, problem.size // parameters.random_path_divisor)
    paths = uniform_rows(streams, problem.size).argsort(axis=1)[:, :cities]
    edges = edge_numbers(paths[:, :-1], paths[:, 1:], directed=problem.directed)
    sets = Sets(np.sort(edges), np.full(size, cities - 1))
    objectives = np.zeros(size, np.int64)
    is_random = np.zeros(size, np.bool_)
    tours = problem.repair(sets, objectives, is_random, streams)
    return given_population(streams_for, evaluate, problem=problem, solutions=tours.tolist())


def restarting(
    state: State, *, problem: TravellingSalesman, parameters: MemeticParameters = _DEFAULTS
) -> list[Pool]:
    """Renew all members at first, and all but the best whenever they have grown too alike.

    A member that is renewed is born in the coming generation, even if it turns out no different.
    """
    members = state.population
    least_distance = min(parameters.restart_distance, problem.size / parameters.restart_distance_divisor)
    is_first = state.generation == 0
    if not is_first and mean_distance(problem, members) >= least_distance:
        return [Pool(members)]
    born = np.full(len(members), state.generation + 1)
    if not is_first:
        best = members.values.argmin()
        born[best] = members.born[best]
    return [Pool(replace(members, born=born))]


def mean_distance(problem: TravellingSalesman, members: Population) -> float:
    """Return in how many edges two members differ, on average."""
    _, counts = np.unique(problem.elements(members.solutions).elements, return_counts=True)
    shared_edges = (counts * (counts - 1)).sum()
    pairs = len(members) * (len(members) - 1)
    return problem.size - shared_edges / pairs


def plan_trials(
    parents: Population,
    generation: int,
    streams_for: StreamsFor,
    *,
    crossover_rate: float,
    mutation_rate: float,
    parameters: MemeticParameters = _DEFAULTS,
) -> MatingBatch:
    """Plan a trial for each member that this generation renews, or else its crossovers and mutations."""
    renewed = np.flatnonzero(parents.born == generation)
    if len(renewed) == 0:
        return _crossovers_and_mutations(parents, streams_for, crossover_rate, mutation_rate)
    size = parents.solutions.shape[1]
    bridges = 0.0 if generation == 1 else max(1.0, parameters.restart_bridges * size)
    batch = batch_of_pairs(parents, renewed, renewed, streams_for(len(renewed)))
    is_crossed = np.zeros(len(batch), np.bool_)
    return _with_plan(batch, is_crossed, np.full(len(batch), bridges), renews_targets=True)


def _crossovers_and_mutations(
    parents: Population, streams_for: StreamsFor, crossover_rate: float, mutation_rate: float
) -> MatingBatch:
    """Cross random pairs and mutate random members. The rates are the numbers of each per member."""
    count = len(parents)
    crossovers = math.ceil(crossover_rate * count)
    mutations = math.ceil(mutation_rate * count)
    trials = max(1, crossovers + mutations)
    is_crossed = np.arange(trials) < crossovers
    streams = streams_for(trials)
    first_draws, second_draws = uniform_rows(streams, 2).T
    firsts = (first_draws * count).astype(np.int64)
    offsets = 1 + (second_draws * (count - 1)).astype(np.int64)
    seconds = np.where(is_crossed, (firsts + offsets) % count, firsts)
    bridges = np.where(is_crossed, 0.0, 1.0)
    batch = batch_of_pairs(parents, firsts, seconds, streams)
    return _with_plan(batch, is_crossed, bridges, renews_targets=False)


def _with_plan(
    batch: MatingBatch, is_crossed: Flags, bridges: Floats, *, renews_targets: bool
) -> MatingBatch:
    trials = len(batch)
    plan = MemeticPlan(
        weights=np.ones((trials, 1)),
        descent_steps=np.ones(trials, np.int64),
        exploration_steps=np.zeros(trials, np.int64),
        ceilings=np.zeros(trials),
        front=batch.parents.values[:0],
        bridges=bridges,
        renews_target=np.full(trials, renews_targets),
    )
    # `operator_registry.fixed_parameters` says why F is filled.
    return replace(
        batch, scale_factor=bridges, crossover_rate=is_crossed.astype(np.float64), search_plan=plan
    )


def _as_planned(batch: MatingBatch) -> MatingBatch:
    """Keep the F and CR that `plan_trials` has set."""
    return batch


def double_bridges(batch: MatingBatch) -> Integers:
    """Mutate each base by as many double bridges as the batch's plan says."""
    return rearranged_bases(batch, DOUBLE_BRIDGE, _plan_of(batch).bridges)


def select(values: Floats, count: int, *, batch: MatingBatch) -> Integers:
    """Keep the best distinct values among the trials and the members that were not renewed."""
    renewed = batch.targets[_plan_of(batch).renews_target]
    rows = np.delete(np.arange(len(values)), renewed)
    return rows[best_distinct(values[rows], count)]


def _plan_of(batch: MatingBatch) -> MemeticPlan:
    if not isinstance(batch.search_plan, MemeticPlan):
        raise ValueError("the memetic algorithm needs a batch from its own `pair`")
    return batch.search_plan
