"""MOEA/D, NSGA-III and SMS-EMOA beside pymoo's."""

import logging
import time
from collections.abc import Callable
from functools import partial
from statistics import mean
from typing import Any, NamedTuple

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
from bench.tools import print_header, print_row, seeds_option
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


def _run_ours(algorithm: str, name: str, seed: int, generations: int) -> tuple[Floats, int]:
    result = modeco.solve(modeco.load(name), algorithm=algorithm, seed=seed, generations=generations)
    return result.front, result.evaluations


def _run_pymoo(algorithm: str, name: str, seed: int, generations: int) -> tuple[Floats, int]:
    problem = get_problem(name, n_var=modeco.load(name).size)
    directions = get_reference_directions(
        "das-dennis", problem.n_obj, n_partitions=_PARTITIONS[problem.n_obj]
    )
    # pymoo counts the first population as a generation.
    result = minimize(problem, _PEERS[algorithm](directions), ("n_gen", generations + 1), seed=seed)
    return result.pop.get("F"), result.algorithm.evaluator.n_eval


class _Run(NamedTuple):
    hypervolume: float
    cpu_seconds: float
    evaluations: int


def _measure(solver: Solver, seed: int, generations: int) -> _Run:
    started = time.process_time()
    values, evaluations = solver(seed, generations)
    seconds = time.process_time() - started
    return _Run(moocore.hypervolume(values, ref=_REFERENCE), seconds, evaluations)


def _print_comparison(algorithm: str, name: str, seeds: range, generations: int) -> None:
    our_solver = partial(_run_ours, algorithm, name)
    their_solver = partial(_run_pymoo, algorithm, name)
    for solver in (our_solver, their_solver):
        solver(0, 10)  # which compiles or loads the kernels
    ours = []
    theirs = []
    for seed in seeds:
        ours.append(_measure(our_solver, seed, generations))
        theirs.append(_measure(their_solver, seed, generations))
    evaluations = sorted({run.evaluations for run in ours + theirs})
    if len(evaluations) > 1:
        raise click.ClickException(f"{algorithm} on {name}: the evaluations differ: {evaluations}")
    our_volumes = [run.hypervolume for run in ours]
    their_volumes = [run.hypervolume for run in theirs]
    our_seconds = mean(run.cpu_seconds for run in ours)
    their_seconds = mean(run.cpu_seconds for run in theirs)
    print_row(
        algorithm,
        name,
        f"{evaluations[0]:,}",
        *(f"{mean(volumes):.4f} ({min(volumes):.4f})" for volumes in (our_volumes, their_volumes)),
        f"{np.mean(our_volumes) / np.mean(their_volumes) - 1:+.2%}",
        f"{our_seconds:.2f}",
        f"{their_seconds:.2f}",
        f"{their_seconds / our_seconds:.1f}",
    )


@click.command("pymoo")
@click.option(
    "--algorithm", "algorithms", type=click.Choice(list(_PEERS)), multiple=True, help="Default: all."
)
@seeds_option(5)
@click.option("--generations", type=click.IntRange(1), default=250, show_default=True)
def beside_pymoo(algorithms: tuple[str, ...], seeds: range, generations: int) -> None:
    """Hypervolume and CPU time of moead, nsga3 and sms-emoa beside pymoo's, at equal evaluations."""
    logging.getLogger("modeco").setLevel(logging.ERROR)  # The warm-ups end far from the front, and say so.
    volumes = ("Hypervolume (worst)", "pymoo's (worst)", "Difference")
    print_header("Algorithm", "Problem", "Evaluations", *volumes, "Seconds", "pymoo's", "Times as fast")
    for algorithm in algorithms or _PEERS:
        for name in _PROBLEMS:
            _print_comparison(algorithm, name, seeds, generations)
