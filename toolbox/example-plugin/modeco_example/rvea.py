"""RVEA, the reference vector guided evolutionary algorithm (Cheng, Jin, Olhofer and Sendhoff, 2016).

Each solution joins the reference vector at the smallest angle to it, and one survives for each vector. At
first that is the one nearest to the ideal point. As the run goes on, a wide angle is penalised more and more.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco import InputError
from modeco.extend import (
    Feedback,
    GeneticAlgorithm,
    MatingBatch,
    Population,
    Problem,
    Settings,
    are_feasible,
    batch_of_pairs,
    option,
    uniform_rows,
)

_USUAL_POPULATION = 100
_TINY = 1e-12


@dataclass(frozen=True)
class Rvea(GeneticAlgorithm):
    name = "rvea"
    summary = "The reference vector guided evolutionary algorithm, for many objectives"
    options = {
        "alpha": option(float, "How late in the run the penalty on the angle grows.", low=0),
        "adapt_share": option(
            float, "The share of the run between two scalings of the vectors to the front.", low=0, high=1
        ),
    }

    alpha: float = 2.0
    adapt_share: float = 0.1

    def defaults(self, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        objectives = len(problem.objective_names)
        population = max(len(lattice(objectives, _USUAL_POPULATION)), objectives, 4)
        return super().defaults(problem, chosen) | {"population": population, "crossover_rate": 1.0}

    def validate(self, problem: Problem, settings: Settings) -> None:
        if len(problem.objective_names) < 2:
            raise InputError("rvea needs two objectives or more")
        if settings.generations is None and settings.max_evaluations is None:
            raise InputError("rvea plans by the length of the run, so limit the generations or evaluations")

    def register(self, toolbox: Toolbox, problem: Problem, settings: Settings) -> None:
        super().register(toolbox, problem, settings)
        vectors = unit_rows(lattice(len(problem.objective_names), settings.population))
        last = last_generation(settings)
        interval = max(1, math.ceil(self.adapt_share * last))
        toolbox.register("pair", random_pairs, children=settings.population)
        toolbox.register("select", select, first_vectors=vectors, alpha=self.alpha, last=last)
        toolbox.register("learn", learn, first_vectors=vectors, interval=interval)


def random_pairs(
    parents: Population, generation: int, streams_for: Callable[[int], np.ndarray], *, children: int
) -> MatingBatch:
    """Draw two parents for each child. There may be fewer parents than children, as a vector may be idle."""
    streams = streams_for(children)
    firsts, seconds = (uniform_rows(streams, 2) * len(parents)).astype(np.int64).T
    return batch_of_pairs(parents, firsts, seconds, streams)


def select(
    values: np.ndarray,
    count: int,
    *,
    generation: int,
    memory: Any,
    first_vectors: np.ndarray,
    alpha: float,
    last: int,
) -> np.ndarray:
    """Return, for each vector that has solutions, the row with the least angle-penalised distance."""
    ideal = values.min(axis=0)
    vectors = first_vectors
    if len(memory):
        ideal = np.minimum(ideal, memory["ideal"])
        vectors = memory["vectors"]
    translated = values - ideal
    angles = angles_between(unit_rows(translated), vectors)
    nearest = angles.argmin(axis=1)
    spacing = np.sort(angles_between(vectors, vectors), axis=1)[:, 1].clip(min=_TINY)
    weight = values.shape[1] * min(generation / last, 1) ** alpha
    penalties = weight * angles.min(axis=1) / spacing[nearest]
    distances = (1 + penalties) * lengths(translated)
    by_distance = np.argsort(distances, kind="stable")
    _, firsts = np.unique(nearest[by_distance], return_index=True)
    return by_distance[firsts]


def learn(feedback: Feedback, *, first_vectors: np.ndarray, interval: int) -> Any:
    """Remember the ideal point, and now and then scale the vectors to the ranges of the objectives."""
    survivors = feedback.after.values[are_feasible(feedback.after.values)]
    if not len(survivors):
        return feedback.memory
    ideal = np.vstack([survivors, feedback.before.values, *feedback.trial_values]).min(axis=0)
    vectors = first_vectors
    if len(feedback.memory):
        ideal = np.minimum(ideal, feedback.memory["ideal"])
        vectors = feedback.memory["vectors"]
    ranges = survivors.max(axis=0) - ideal
    if feedback.generation % interval == 0 and ranges.all():
        vectors = unit_rows(first_vectors * ranges)
    return {"ideal": ideal, "vectors": vectors}


def last_generation(settings: Settings) -> int:
    limits = [] if settings.generations is None else [settings.generations]
    if settings.max_evaluations is not None:
        limits.append(math.ceil(settings.max_evaluations / settings.population) - 1)
    return max(1, min(limits))


def lattice(objectives: int, most: int) -> np.ndarray:
    """Return the finest even grid on the simplex that has at most so many points (Das and Dennis, 1998)."""
    divisions = 1
    while objectives > 1 and math.comb(divisions + objectives, objectives - 1) <= most:
        divisions += 1
    places = divisions + objectives - 1
    dividers = np.array(list(combinations(range(places), objectives - 1)))
    return (np.diff(dividers, prepend=-1, append=places) - 1) / divisions


def lengths(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.square(rows).sum(axis=1))


def unit_rows(rows: np.ndarray) -> np.ndarray:
    row_lengths = lengths(rows)[:, np.newaxis]
    return rows / np.where(row_lengths > 0, row_lengths, 1)


def angles_between(units: np.ndarray, other_units: np.ndarray) -> np.ndarray:
    cosines = (units[:, np.newaxis] * other_units).sum(axis=2)
    return np.arccos(cosines.clip(-1, 1))
