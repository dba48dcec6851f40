"""Open paths and required links, beside round trips with the same answers."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click
import moocore
import numpy as np

import modeco
from bench.exact import common_points
from bench.references import instance, published
from bench.tools import print_header, print_row, ratios, seeds_option
from modeco.core.arrays import Floats
from modeco.core.problem import Problem

_FRONT_GENERATIONS = 40
_OPTIMUM_GENERATIONS = 12  # with one objective
_LIN318_END = 214  # linhp318 fixes the edge from city 1 to this one


class _Side(NamedTuple):
    problem: Problem
    best: Floats | None = None
    """The best known front. If there is none, that of all runs of both sides is used."""


class _Case(NamedTuple):
    title: str
    generations: int
    constrained: _Side
    round_trip: _Side


def _round_trip(name: str) -> _Side:
    return _Side(instance(name), published(name).front)


def _to_a_copy_of_the_start(name: str, generations: int) -> _Case:
    """The path from city 1 to a copy of it has solutions that cost what the round trips do."""
    cities = [*range(instance(name).size), 0]
    costs = instance(name).costs[cities][:, cities]
    path = modeco.load(*costs.transpose(2, 0, 1), start=1, end=len(cities))
    title = f"{name}, from city 1 to a copy of it"
    return _Case(title, generations, _Side(path, published(name).front), _round_trip(name))


def _with_free_ends(name: str) -> _Case:
    """A round trip with one more city that costs nothing to reach is an open path."""
    costs = np.pad(instance(name).costs, [(0, 1), (0, 1), (0, 0)])
    round_trip = modeco.load(*costs.transpose(2, 0, 1))
    path = modeco.load(name, open=True)
    return _Case(f"{name}, both ends free", _FRONT_GENERATIONS, _Side(path), _Side(round_trip))


def _with_optimal_links(name: str) -> _Case:
    """Every tenth link of the published optimal tour is required."""
    text = Path(instance(name).sources[0].path).with_suffix(".opt.tour").read_text()
    tour = text.split("TOUR_SECTION")[1].split()[: instance(name).size]
    links = list(zip(tour[::10], tour[1::10], strict=False))
    constrained = _Side(modeco.load(name, required_link=links), published(name).front)
    title = f"{name}, with {len(links)} links of its optimum required"
    return _Case(title, _OPTIMUM_GENERATIONS, constrained, _round_trip(name))


def _cases() -> Iterator[_Case]:
    yield _to_a_copy_of_the_start("kroAB100", _FRONT_GENERATIONS)
    yield _to_a_copy_of_the_start("ftv170", _OPTIMUM_GENERATIONS)
    yield _with_free_ends("kroAB100")

    best_path = published("linhp318").front
    fixed_edge = instance("lin318").costs[0, _LIN318_END - 1]
    with_fixed_edge = _Side(instance("linhp318"), best_path + fixed_edge)
    yield _Case("linhp318", _OPTIMUM_GENERATIONS, with_fixed_edge, _round_trip("lin318"))
    path = _Side(modeco.load("lin318", start=1, end=_LIN318_END), best_path)
    yield _Case(f"lin318, from 1 to {_LIN318_END}", _OPTIMUM_GENERATIONS, path, _round_trip("lin318"))

    yield _with_optimal_links("pcb442")


class _Runs:
    def __init__(self, side: _Side, generations: int) -> None:
        self._side = side
        self._generations = generations
        self.fronts: list[Floats] = []
        self.seconds: list[float] = []

    def run(self, seed: int) -> None:
        started = time.process_time()
        result = modeco.solve(self._side.problem, seed=seed, generations=self._generations, jobs=1)
        self.seconds.append(time.process_time() - started)
        self.fronts.append(result.front)

    def score(self, pooled_front: Floats) -> str:
        """Return the median excess over the optimum, or the median share of the best points found."""
        best = pooled_front if self._side.best is None else self._side.best
        if best.shape[1] == 1:
            lowest = median(front[0, 0] for front in self.fronts)
            return f"{lowest / best[0, 0] - 1:+.2%}"
        found = median(common_points(front, best) for front in self.fronts)
        return f"{found / len(best):.1%}"


@click.command("open-paths")
@seeds_option(5)
def open_paths(seeds: range) -> None:
    """Open paths and required links, beside round trips with the same answers."""
    print_header("Problem", "Generations", "Result", "Round trip", "CPU time over the round trip's")
    for case in _cases():
        constrained = _Runs(case.constrained, case.generations)
        round_trip = _Runs(case.round_trip, case.generations)
        for seed in seeds:
            constrained.run(seed)
            round_trip.run(seed)
        pooled_front = moocore.filter_dominated(np.vstack(constrained.fronts + round_trip.fronts))
        print_row(
            case.title,
            case.generations,
            constrained.score(pooled_front),
            round_trip.score(pooled_front),
            f"{median(ratios(constrained.seconds, round_trip.seconds)):.2f}",
        )
