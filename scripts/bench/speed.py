"""How fast the thesis's algorithms run, and how good their results are."""

import random
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from statistics import median
from typing import Any

import click
import moocore
from deap import tools

import modeco
import plain_modeco
from bench.peers import nsga2, rust_nsga2
from bench.tools import one_core, print_header, print_row, run_apart
from modeco.core.arrays import Floats
from modeco.problems.tsp.problem import TravellingSalesman

POPULATION = 500
_PLAIN_GENERATIONS = 5
_POINT = (200_000, 200_000)

_Figures = tuple[float, float | None]  # the seconds per generation, and the hypervolume


@click.command()
@click.option("--generations", default=500, show_default=True)
@click.option("--repeats", default=3, show_default=True, help="Each figure is the median of this many runs.")
def speed(generations: int, repeats: int) -> None:
    """The thesis's presets and NSGA-II against pymoo, pymoors and plain Python on kroAB100."""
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
    """The programs take turns, so that a change in the machine's speed affects them alike."""
    solve = partial(modeco.solve, problem, population=POPULATION, reference_point=_POINT)

    def ours(algorithm: str, seed: int) -> _Figures:
        solve(algorithm=algorithm, generations=1)  # loads the kernels
        result = solve(algorithm=algorithm, seed=seed, generations=generations)
        return result.seconds / generations, result.hypervolume

    def scored(seconds: float, values: Floats) -> _Figures:
        return seconds / generations, moocore.hypervolume(values, ref=_POINT)

    programs: dict[str, Callable[[int], _Figures]] = {
        "modeco3": partial(ours, "modeco3"),
        "pymoo's NSGA-II": lambda seed: scored(
            *next(islice(nsga2(problem.costs, POPULATION, seed), generations, None))
        ),
        "nsga2": partial(ours, "nsga2"),
        "pymoors' NSGA-II": lambda seed: scored(*rust_nsga2(problem.costs, POPULATION, generations, seed)),
        "modeco1": partial(ours, "modeco1"),
        "Plain Python and DEAP": lambda seed: (_plain(problem, "standard", seed), None),
        'The same with `selNSGA2(nd="log")`': lambda seed: (_plain(problem, "log", seed), None),
    }
    rounds = [{name: program(seed) for name, program in programs.items()} for seed in seeds]
    times = {name: [1000 * figures[name][0] for figures in rounds] for name in programs}
    leaders = ("modeco3", "nsga2", "modeco1")
    print_header(
        "Program", "ms per generation", "Range", *(f"Ratio to {name}" for name in leaders), "Hypervolume"
    )
    for name, own in times.items():
        volumes = [volume for figures in rounds if (volume := figures[name][1]) is not None]
        print_row(
            name,
            f"{median(own):.2f}",
            f"{min(own):.2f} to {max(own):.2f}",
            *(f"{median(own) / median(times[leader]):.1f}" for leader in leaders),
            f"{median(volumes):.3e}" if volumes else "",
        )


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
