"""MOEA/D, NSGA-III and SMS-EMOA beside pymoo's."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import click
import moocore
import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import modeco
from bench.tools import print_header, print_row
from modeco.core.arrays import Floats

_PEERS: dict[str, Callable[[Floats], Any]] = {
    "moead": lambda directions: MOEAD(directions, n_neighbors=20, prob_neighbor_mating=0.9),
    # MODECO does not look for duplicates, and pymoo is faster without.
    "nsga3": lambda directions: NSGA3(directions, eliminate_duplicates=False),
    "sms-emoa": lambda directions: SMSEMOA(pop_size=100, eliminate_duplicates=False),
}
_PROBLEMS = ("zdt1", "zdt2", "dtlz2")
_PARTITIONS = {2: 99, 3: 12}
_REFERENCE = 1.1  # All three fronts run from 0 to 1 in every objective.

Solver = Callable[[int, int], tuple[Floats, int]]
"""Takes a seed and a number of generations, and returns the last population's values and the evaluations."""


def _ours(algorithm: str, name: str, seed: int, generations: int) -> tuple[Floats, int]:
    result = modeco.solve(modeco.load(name), algorithm=algorithm, seed=seed, generations=generations)
    return result.front, result.evaluations


def _pymoo(algorithm: str, name: str, seed: int, generations: int) -> tuple[Floats, int]:
    problem = get_problem(name, n_var=modeco.load(name).size)
    directions = get_reference_directions(
        "das-dennis", problem.n_obj, n_partitions=_PARTITIONS[problem.n_obj]
    )
    # pymoo counts the first population as a generation.
    result = minimize(problem, _PEERS[algorithm](directions), ("n_gen", generations + 1), seed=seed)
    return result.pop.get("F"), result.algorithm.evaluator.n_eval


def _measured(solver: Solver, seed: int, generations: int) -> tuple[float, float, int]:
    """Return the hypervolume, the CPU seconds and the evaluations of one run."""
    started = time.process_time()
    values, evaluations = solver(seed, generations)
    seconds = time.process_time() - started
    return moocore.hypervolume(values, ref=_REFERENCE), seconds, evaluations


def _compare(algorithm: str, name: str, seeds: int, generations: int) -> None:
    solvers = partial(_ours, algorithm, name), partial(_pymoo, algorithm, name)
    for solver in solvers:
        solver(0, 10)  # which compiles or loads the kernels
    runs = np.array([[_measured(each, seed + 1, generations) for each in solvers] for seed in range(seeds)])
    volumes, seconds, evaluations = runs.T
    if np.ptp(evaluations):
        raise click.ClickException(f"{algorithm} on {name}: the evaluations differ: {evaluations.tolist()}")
    print_row(
        algorithm,
        name,
        f"{evaluations[0, 0]:,.0f}",
        *(f"{each.mean():.4f} ({each.min():.4f})" for each in volumes),
        f"{volumes[0].mean() / volumes[1].mean() - 1:+.2%}",
        *(f"{each.mean():.2f}" for each in seconds),
        f"{seconds[1].mean() / seconds[0].mean():.1f}",
    )


@click.command("pymoo")
@click.option(
    "--algorithm", "algorithms", type=click.Choice(list(_PEERS)), multiple=True, help="Default: all."
)
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
@click.option("--generations", type=click.IntRange(1), default=250, show_default=True)
def beside_pymoo(algorithms: tuple[str, ...], seeds: int, generations: int) -> None:
    """Hypervolume and CPU time of moead, nsga3 and sms-emoa beside pymoo's, at equal evaluations."""
    logging.getLogger("modeco").setLevel(logging.ERROR)  # The warm-ups end far from the front, and say so.
    volumes, times = ("Hypervolume (worst)", "pymoo's (worst)", "Difference"), ("Seconds", "pymoo's")
    print_header("Algorithm", "Problem", "Evaluations", *volumes, *times, "Times as fast")
    for algorithm in algorithms or _PEERS:
        for name in _PROBLEMS:
            _compare(algorithm, name, seeds, generations)
