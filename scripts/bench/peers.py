"""Other programs, set up as their documentation suggests."""

import time
from collections.abc import Iterator
from itertools import islice, product
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.problems import get_problem

from modeco.core.arrays import Floats, Integers

Steps = Iterator[tuple[float, Floats]]
"""The seconds spent so far and the values found, after each step of a search."""

_WEIGHT_DIVISIONS = {1: 1, 2: 100, 3: 13}  # by the number of objectives


def advance(steps: Steps, generations: int) -> tuple[float, Floats]:
    """Run a search for so many generations after generation 0, and return its last step."""
    return next(islice(steps, generations, None))


def tour_values(costs: Floats, tours: Integers) -> Floats:
    return costs[tours, np.roll(tours, -1, axis=1)].sum(axis=1)


class _Tours(Problem):
    def __init__(self, costs: Floats) -> None:
        super().__init__(n_var=len(costs), n_obj=costs.shape[2], xl=0, xu=len(costs) - 1, vtype=int)
        self._costs = costs

    def _evaluate(self, tours: Integers, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = tour_values(self._costs, tours)


def nsga2(costs: Floats, population: int, seed: int) -> Steps:
    """Yield the seconds spent and the front after each generation of pymoo's NSGA-II, from generation 0."""
    algorithm = NSGA2(
        pop_size=population,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=False,
    )
    return _run_steps(algorithm, _Tours(costs), seed)


def nsga2_on_zdt1(population: int, seed: int) -> Steps:
    """The same with pymoo's defaults, but without its search for duplicates, which only slows it."""
    return _run_steps(NSGA2(pop_size=population, eliminate_duplicates=False), get_problem("zdt1"), seed)


def _run_steps(algorithm: Any, problem: Any, seed: int) -> Steps:
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    seconds = 0.0
    while True:
        started = time.perf_counter()
        algorithm.next()
        seconds += time.perf_counter() - started
        yield seconds, algorithm.opt.get("F")


def rust_nsga2(costs: Floats, population: int, generations: int, seed: int) -> tuple[float, Floats]:
    """Return the seconds and the last population's values of pymoors' NSGA-II, set up as `nsga2` is."""
    import pymoors

    algorithm = pymoors.Nsga2(
        sampler=pymoors.PermutationSampling(),
        crossover=pymoors.OrderCrossover(),
        mutation=pymoors.InversionMutation(),
        fitness_fn=lambda tours: tour_values(costs, tours.astype(np.intp)),
        num_vars=len(costs),
        population_size=population,
        num_offsprings=population,
        num_iterations=generations,
        crossover_rate=0.9,
        mutation_rate=1.0,
        verbose=False,
        seed=seed,
    )
    started = time.perf_counter()
    algorithm.run()
    return time.perf_counter() - started, algorithm.population.fitness


def lkh(costs: Floats) -> Steps:
    """Yield the seconds spent and all tours' values after each weighted sum that LKH solves, in one run each.

    There are 101 even weights for two objectives and 105 for three, coarse grids first.
    """
    import elkai

    objectives = costs.shape[2]
    divisions = _WEIGHT_DIVISIONS[objectives]
    grid = [each for each in product(range(divisions + 1), repeat=objectives) if sum(each) == divisions]
    grid.sort(key=lambda weights: -np.gcd.reduce(weights))
    tours = []
    started = time.perf_counter()
    for weights in grid:
        matrix = elkai.DistanceMatrix((costs @ weights).astype(int).tolist())
        closed_tour = matrix.solve_tsp(runs=1)
        tours.append(closed_tour[:-1])
        yield time.perf_counter() - started, tour_values(costs, np.array(tours))
