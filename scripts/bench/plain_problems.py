"""Eight problems as an analyst writes them: plain functions, with both objectives minimised.

A subset is a collection of indices, an order is a tuple of all indices, and a choice is a tuple with an
option for each variable. Instance 0 of a problem is the one with a reference front. Others have other data.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from bench.tools import data_file
from modeco.core.arrays import Array, Integers

Solution = Collection[int]
Objectives = Callable[[Solution], tuple[float, ...]]
Repair = Callable[[Array, Generator], None]
"""Makes a row of booleans feasible, in place. It is for the peers, and knows nothing of the objectives."""


@dataclass(frozen=True)
class Case:
    kind: Literal["subset", "order", "choice"]
    size: int
    objectives: Objectives
    violation: Callable[[Solution], float] | None = None
    repair: Repair | None = None
    members: tuple[int, int] | None = None  # the least and the most in a subset
    options: int = 0  # of each variable of a choice
    budget: int = 20_000


def sized(size: int, objectives: Objectives, least: int, most: int, budget: int = Case.budget) -> Case:
    def add_or_drop(row: Array, draw: Generator) -> None:
        count = int(row.sum())
        if count < least:
            row[draw.permutation(np.flatnonzero(~row))[: least - count]] = True
        elif count > most:
            row[draw.permutation(np.flatnonzero(row))[most:]] = False

    return Case("subset", size, objectives, repair=add_or_drop, members=(least, most), budget=budget)


def covering(holds: Array, costs: Integers) -> Case:
    """Choose columns of `holds` that have a True in every row."""
    holders = [np.flatnonzero(each) for each in holds]

    def add_holders(row: Array, draw: Generator) -> None:
        for element in draw.permutation(np.flatnonzero(~holds[:, row].any(1))):
            if not row[holders[element]].any():
                row[draw.choice(holders[element])] = True

    return Case(
        "subset",
        holds.shape[1],
        objectives=lambda chosen: tuple(costs[:, list(chosen)].sum(1).tolist()),
        violation=lambda chosen: int((~holds[:, list(chosen)].any(1)).sum()),
        repair=add_holders,
    )


def packing(weights: Integers, capacities: Integers, profits: Integers) -> Case:
    """Choose columns whose `weights` keep within the capacity of every row."""

    def drop_until_it_fits(row: Array, draw: Generator) -> None:
        excess = weights[:, row].sum(1) - capacities
        while (excess > 0).any():
            culprits = np.flatnonzero(row & weights[excess > 0].any(0))
            item = culprits[draw.integers(len(culprits))]
            row[item] = False
            excess -= weights[:, item]

    return Case(
        "subset",
        weights.shape[1],
        objectives=lambda chosen: tuple((-profits[:, list(chosen)].sum(1)).tolist()),
        violation=lambda chosen: int((weights[:, list(chosen)].sum(1) - capacities).clip(0).sum()),
        repair=drop_until_it_fits,
    )


def scheduling(times: list[list[int]]) -> Case:
    """Order jobs, each with a time on every machine: makespan against total flow time."""

    def objectives(order: Solution) -> tuple[float, float]:
        free_at = [0] * len(times[0])
        flow_time = 0
        for job in order:
            done = 0
            for machine, time in enumerate(times[job]):
                done = max(done, free_at[machine]) + time
                free_at[machine] = done
            flow_time += done
        return free_at[-1], flow_time

    return Case("order", len(times), objectives)


def _generator(problem: int, instance: int) -> Generator:
    return np.random.default_rng([problem, instance] if instance else problem)


def features(instance: int = 0) -> Case:
    """Choose pixels for a digit classifier: error against their number."""
    from sklearn.datasets import load_digits
    from sklearn.neighbors import KNeighborsClassifier

    images, labels = load_digits(return_X_y=True)
    train, test = _generator(1, instance).permutation(len(labels))[:800].reshape(2, 400)

    def objectives(chosen: Solution) -> tuple[float, float]:
        pixels = images[:, sorted(chosen)]
        model = KNeighborsClassifier(1, algorithm="brute").fit(pixels[train], labels[train])
        return 1 - model.score(pixels[test], labels[test]), len(chosen)

    return sized(64, objectives, least=1, most=64, budget=1000)


def release(instance: int = 0) -> Case:
    """Choose requirements, some of which need earlier ones: cost against value."""
    draw = _generator(2, instance)
    cost = draw.integers(1, 21, 100).tolist()
    value = draw.integers(1, 51, 100).tolist()
    needs: list[set[int]] = [set() for _ in range(100)]
    for i in range(6, 100):
        if draw.random() < 0.5:
            needs[i] = set(draw.choice(i, draw.integers(1, 3), replace=False).tolist())
    links = [(i, needed) for i in range(100) for needed in needs[i]]

    def objectives(chosen: Solution) -> tuple[float, float]:
        return sum(cost[i] for i in chosen), -sum(value[i] for i in chosen)

    def unmet(chosen: Solution) -> int:
        members = set(chosen)
        return sum(len(needs[i] - members) for i in chosen)

    def add_or_drop(row: Array, draw: Generator) -> None:
        """Either way alone would keep a search from one end of the front."""
        if draw.random() < 0.5:
            for i, needed in links:
                if not row[needed]:
                    row[i] = False
        else:
            for i, needed in reversed(links):
                if row[i]:
                    row[needed] = True

    return Case("subset", 100, objectives, violation=unmet, repair=add_or_drop)


def cover(instance: int = 0) -> Case:
    """Cover 40 elements with some of 100 sets, under two costs."""
    draw = _generator(3, instance)
    holds = draw.random((40, 100)) < 0.1
    holds[~holds.any(1), 0] = True  # or the rare instance would have no cover
    return covering(holds, draw.integers(1, 101, (2, 100)))


def facilities(instance: int = 0) -> Case:
    """Open 8 of 80 sites: the clients' mean distance against the worst."""
    draw = _generator(4, instance)
    sites = draw.random((80, 2)) * 1000
    scattered = draw.random((50, 2)) * 1000
    centres = draw.random((3, 2)) * 800 + 100
    clustered = centres[draw.integers(0, 3, 150)] + draw.normal(0, 60, (150, 2))
    distances = np.linalg.norm(sites[:, None] - np.vstack([scattered, clustered]), axis=2).round()

    def objectives(chosen: Solution) -> tuple[float, float]:
        nearest = distances[list(chosen)].min(0)
        return nearest.mean(), nearest.max()

    return sized(80, objectives, least=8, most=8)


def knapsack(instance: int = 0) -> Case:
    """Zitzler and Thiele's 100 items in two knapsacks, or others drawn from the same range."""
    if instance:
        weights, profits = _generator(5, instance).integers(10, 101, (2, 2, 100))
        return packing(weights, weights.sum(1) // 2, profits)
    text = data_file("knapsack/knapsack.100.2").read_text()
    capacities, weights, profits = (
        np.array(re.findall(word + r": \+(\d+)", text), int).reshape(2, -1)
        for word in ("capacity", "weight", "profit")
    )
    return packing(weights, capacities[:, 0], profits)


def flow_shop(instance: int = 0) -> Case:
    """Order 20 jobs through 5 machines."""
    return scheduling(_generator(6, instance).integers(1, 100, (20, 5)).tolist())


def lateness(instance: int = 0) -> Case:
    """Call at 30 stops from a depot: length against total lateness."""
    draw = _generator(7, instance)
    depot = 30
    places = draw.random((31, 2)) * 100
    distances = np.linalg.norm(places[:, None] - places, axis=2).round().tolist()
    due = draw.integers(50, 500, 30).tolist()

    def objectives(order: Solution) -> tuple[float, float]:
        clock = 0
        late = 0
        here = depot
        for stop in order:
            clock += distances[here][stop]
            here = stop
            late += max(0, clock - due[stop])
        return clock + distances[here][depot], late

    return Case("order", 30, objectives)


def machines(instance: int = 0) -> Case:
    """Give each of 40 tasks to one of 6 machines: makespan against cost."""
    draw = _generator(8, instance)
    times = draw.integers(5, 41, (40, 6)).tolist()
    costs = draw.integers(5, 41, (40, 6)).tolist()

    def objectives(choice: Solution) -> tuple[float, float]:
        loads = [0] * 6
        for task, machine in enumerate(choice):
            loads[machine] += times[task][machine]
        return max(loads), sum(costs[task][machine] for task, machine in enumerate(choice))

    return Case("choice", 40, objectives, options=6)


PROBLEMS: dict[str, Callable[[int], Case]] = {
    make.__name__: make
    for make in (features, release, cover, facilities, knapsack, flow_shop, lateness, machines)
}
