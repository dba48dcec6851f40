"""How fast the thesis's algorithms run, and how good their results are."""

import random
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import click
import moocore
from deap import tools

import modeco
import plain_modeco
from bench import peers
from bench.references import instance
from bench.tools import one_core, print_header, print_row, run_in_subprocess, span
from modeco.core.population import Population

_INSTANCE = "kroAB100"
_POPULATION = 500
_REFERENCE_POINT = (200_000, 200_000)
_PRESETS = ("modeco3", "nsga2", "modeco1")
_PLAIN_START = 250  # the generation from which the plain version is timed
_PLAIN_GENERATIONS = 5


class _Figures(NamedTuple):
    seconds_per_generation: float
    hypervolume: float | None = None


def _run_preset(algorithm: str, generations: int, seed: int) -> _Figures:
    solve = partial(
        modeco.solve,
        instance(_INSTANCE),
        algorithm=algorithm,
        population=_POPULATION,
        reference_point=_REFERENCE_POINT,
    )
    solve(generations=1)  # loads the kernels
    result = solve(seed=seed, generations=generations)
    return _Figures(result.seconds / generations, result.hypervolume)


def _run_pymoo(generations: int, seed: int) -> _Figures:
    steps = peers.nsga2(instance(_INSTANCE).costs, _POPULATION, seed)
    seconds, values = peers.advance(steps, generations)
    return _Figures(seconds / generations, moocore.hypervolume(values, ref=_REFERENCE_POINT))


def _run_pymoors(generations: int, seed: int) -> _Figures:
    seconds, values = peers.rust_nsga2(instance(_INSTANCE).costs, _POPULATION, generations, seed)
    return _Figures(seconds / generations, moocore.hypervolume(values, ref=_REFERENCE_POINT))


def _run_plain(sorting: str, seed: int) -> _Figures:
    """Time a few generations from the middle of a run. The first ones, on random tours, are slower."""
    states: list[Any] = []
    modeco.solve(
        instance(_INSTANCE),
        algorithm="modeco1",
        seed=seed,
        population=_POPULATION,
        generations=_PLAIN_START,
        customise=lambda toolbox: toolbox.register("converged", states.append),
    )
    plain = plain_modeco.Instance(instance(_INSTANCE).costs.transpose(2, 0, 1).tolist())
    population = _plain_tours(plain, states[-1].population)
    archive = tools.ParetoFront()
    archive.update(_plain_tours(plain, states[-1].archive))
    rng = random.Random(seed)
    select = partial(tools.selNSGA2, nd=sorting)
    started = time.perf_counter()
    for _ in range(_PLAIN_GENERATIONS):
        population = plain_modeco.run_generation(plain, population, archive, rng, select)
    return _Figures((time.perf_counter() - started) / _PLAIN_GENERATIONS)


def _plain_tours(plain: plain_modeco.Instance, members: Population) -> list[plain_modeco.Tour]:
    return list(map(plain.tour, members.solutions.tolist(), members.objective.tolist()))


@click.command()
@click.option("--generations", default=500, show_default=True)
@click.option("--repeats", default=3, show_default=True, help="Each figure is the median of this many runs.")
def speed(generations: int, repeats: int) -> None:
    """The thesis's presets and NSGA-II against pymoo, pymoors and plain Python on kroAB100."""
    programs: dict[str, Callable[[int], _Figures]] = {
        "modeco3": partial(_run_preset, "modeco3", generations),
        "pymoo's NSGA-II": partial(_run_pymoo, generations),
        "nsga2": partial(_run_preset, "nsga2", generations),
        "pymoors' NSGA-II": partial(_run_pymoors, generations),
        "modeco1": partial(_run_preset, "modeco1", generations),
        "Plain Python and DEAP": partial(_run_plain, "standard"),
        'The same with `selNSGA2(nd="log")`': partial(_run_plain, "log"),
    }
    runs: dict[str, list[_Figures]] = {name: [] for name in programs}
    with one_core():
        # The programs take turns, so that a change in the machine's speed affects them alike.
        for seed in range(1, repeats + 1):
            for name, program in programs.items():
                runs[name].append(program(seed))

    milliseconds = {name: [1000 * run.seconds_per_generation for run in runs[name]] for name in programs}
    ratio_columns = [f"Ratio to {preset}" for preset in _PRESETS]
    print_header("Program", "ms per generation", "Range", *ratio_columns, "Hypervolume")
    for name, own in milliseconds.items():
        volumes = [run.hypervolume for run in runs[name] if run.hypervolume is not None]
        print_row(
            name,
            f"{median(own):.2f}",
            span(own, ".2f"),
            *(f"{median(own) / median(milliseconds[preset]):.1f}" for preset in _PRESETS),
            f"{median(volumes):.3e}" if volumes else "",
        )


@click.command()
@click.option("--generations", default=100, show_default=True)
def size(generations: int) -> None:
    """Time and memory at 100 and 1,000 cities."""
    print_header("Instance", "Algorithm", "Population", "Generations", "Seconds", "Peak MB")
    for name in ("kroAB100", "kroAB1000"):
        for algorithm in ("modeco3", "modeco9"):
            run = run_in_subprocess(
                name, "--algorithm", algorithm, "--seed", 1, "--generations", generations, "--jobs", 1
            )
            population = run.description["settings"]["population"]
            seconds = run.description["seconds"]
            print_row(name, algorithm, population, generations, f"{seconds:.1f}", f"{run.megabytes:.0f}")
