"""Open paths and required links, beside round trips with the same answers."""

import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import click
import moocore
import numpy as np

import modeco
from bench.references import instance, reference
from bench.tools import print_header, print_row
from modeco.core.arrays import Floats
from modeco.core.problem import Problem


def _to_a_copy_of_the_start(name: str) -> Problem:
    """Return the path from city 1 to a copy of it, whose solutions cost what the round trips do."""
    cities = [*range(instance(name).size), 0]
    return modeco.load(*instance(name).costs[cities][:, cities].transpose(2, 0, 1), start=1, end=len(cities))


def _with_a_free_city(name: str) -> Problem:
    """Return the round trip with one more city that costs nothing to reach, which is an open path."""
    return modeco.load(*np.pad(instance(name).costs, [(0, 1), (0, 1), (0, 0)]).transpose(2, 0, 1))


def _with_optimal_links(name: str) -> Problem:
    """Require every tenth link of the published optimal tour."""
    text = Path(instance(name).sources[0].path).with_suffix(".opt.tour").read_text()
    tour = text.split("TOUR_SECTION")[1].split()[: instance(name).size]
    return modeco.load(name, required_link=list(zip(tour[::10], tour[1::10], strict=False)))


def _cases() -> Iterator[tuple[str, int, Problem, Problem, list[Floats] | None]]:
    """Yield a title, generations, the problem, its round trip, and their best fronts if known."""
    for name, generations in (("kroAB100", 40), ("ftv170", 12)):
        title, best = f"{name}, from city 1 to a copy of it", reference(name)[0]
        yield title, generations, _to_a_copy_of_the_start(name), instance(name), [best, best]
    yield (
        "kroAB100, both ends free",
        40,
        modeco.load("kroAB100", open=True),
        _with_a_free_city("kroAB100"),
        None,
    )
    tour, path = reference("lin318")[0], reference("linhp318")[0]
    fixed_edge = instance("lin318").costs[0, 213]
    yield "linhp318", 12, instance("linhp318"), instance("lin318"), [path + fixed_edge, tour]
    yield (
        "lin318, from 1 to 214",
        12,
        modeco.load("lin318", start=1, end=214),
        instance("lin318"),
        [path, tour],
    )
    title, best = "pcb442, with 45 links of its optimum required", reference("pcb442")[0]
    yield title, 12, _with_optimal_links("pcb442"), instance("pcb442"), [best, best]


def _score(fronts: list[Floats], best: Floats) -> str:
    if best.shape[1] == 1:
        return f"{np.median([front[0, 0] for front in fronts]) / best[0, 0] - 1:+.2%}"
    points = set(map(tuple, best))
    return f"{np.median([len(points.intersection(map(tuple, front))) for front in fronts]) / len(points):.1%}"


@click.command("open-paths")
@click.option("--seeds", default=5, show_default=True)
def open_paths(seeds: int) -> None:
    """Open paths and required links, beside round trips with the same answers."""
    print_header("Problem", "Generations", "Result", "Round trip", "CPU time over the round trip's")
    for title, generations, problem, round_trip, best in _cases():
        fronts: list[list[Floats]] = [[], []]
        seconds = np.zeros((seeds, 2))
        for seed, (side, each) in product(range(seeds), enumerate([problem, round_trip])):
            started = time.process_time()
            fronts[side].append(modeco.solve(each, seed=seed + 1, generations=generations, jobs=1).front)
            seconds[seed, side] = time.process_time() - started
        best = best or [moocore.filter_dominated(np.vstack(fronts[0] + fronts[1]))] * 2
        print_row(title, generations, *map(_score, fronts, best), f"{np.median(np.divide(*seconds.T)):.2f}")
