"""How fast the thesis's algorithms run, and how good their results are."""

import random
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from statistics import median
from typing import Any

import click
from deap import tools

import modeco
import plain_modeco
from bench.peers import nsga2
from bench.tools import one_core, print_header, print_row, run_apart
from modeco.problems.tsp.problem import TravellingSalesman

POPULATION = 500
_PLAIN_GENERATIONS = 5


@click.command()
@click.option("--generations", default=500, show_default=True)
@click.option("--repeats", default=3, show_default=True, help="Each figure is the median of this many runs.")
def speed(generations: int, repeats: int) -> None:
    """The thesis's presets against pymoo and plain Python on kroAB100."""
    problem = modeco.load("kroAB100")
    assert isinstance(problem, TravellingSalesman)
    with one_core():
        _race(problem, generations, range(1, repeats + 1))


@click.command()
@click.option("--generations", default=100, show_default=True)
def size(generations: int) -> None:
    """Time and memory at 100 and 1,000 cities."""
    print_header("Instance", "Algorithm", "Population", "Generations", "Seconds", "Peak MB")
    for name in ("kroAB100", "kroAB1000"):
        for algorithm in ("modeco3", "modeco9"):
            run = run_apart(
                name, "--algorithm", algorithm, "--seed", 1, "--generations", generations, "--jobs", 1
            )
            population, seconds = run.description["settings"]["population"], run.description["seconds"]
            print_row(name, algorithm, population, generations, f"{seconds:.1f}", f"{run.megabytes:.0f}")


def _race(problem: TravellingSalesman, generations: int, seeds: range) -> None:
    def ours(algorithm: str, seed: int) -> float:
        result = modeco.solve(
            problem, algorithm=algorithm, seed=seed, population=POPULATION, generations=generations
        )
        return result.seconds / generations

    def pymoo(seed: int) -> float:
        seconds, _ = next(islice(nsga2(problem.costs, POPULATION, seed), generations, None))
        return seconds / generations

    peers: list[tuple[str, str, Callable[[int], float]]] = [
        ("modeco3", "pymoo's NSGA-II", pymoo),
        ("modeco1", "Plain Python and DEAP", partial(_plain, problem, "standard")),
        ("modeco1", 'The same with `selNSGA2(nd="log")`', partial(_plain, problem, "log")),
    ]
    print_header("Ours", "ms per generation", "Peer", "ms per generation", "Ratio")
    for algorithm, name, peer in peers:
        modeco.solve(problem, algorithm=algorithm, generations=1)  # loads the kernels
        pairs = [(ours(algorithm, seed), peer(seed)) for seed in seeds]
        own, other = map(median, zip(*pairs, strict=True))
        print_row(algorithm, f"{1000 * own:.2f}", name, f"{1000 * other:.1f}", f"{other / own:.1f}")


def _plain(problem: TravellingSalesman, sorting: str, seed: int) -> float:
    """Time a few generations from the middle of a run. The first ones, on random tours, are slower."""
    seen: list[Any] = []
    modeco.solve(
        problem,
        algorithm="modeco1",
        seed=seed,
        population=POPULATION,
        generations=250,
        customise=lambda toolbox: toolbox.register("converged", seen.append),
    )
    instance, state = plain_modeco.Instance(problem.costs.transpose(2, 0, 1).tolist()), seen[-1]
    population, archived = (
        list(map(instance.tour, members.solutions.tolist(), members.objective.tolist()))
        for members in (state.population, state.archive)
    )
    archive, rng, select = tools.ParetoFront(), random.Random(seed), partial(tools.selNSGA2, nd=sorting)
    archive.update(archived)
    started = time.perf_counter()
    for _ in range(_PLAIN_GENERATIONS):
        population = plain_modeco.generation(instance, population, archive, rng, select)
    return (time.perf_counter() - started) / _PLAIN_GENERATIONS
