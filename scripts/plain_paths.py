"""Generated transport networks, and their exact fronts by label setting (Martins, 1984). No MODECO here."""

import heapq
import math
import operator
import random
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

Link = tuple[int, int, str, tuple[int, ...]]
"""The tail, the head, the mode and the costs."""

# By mode: what a unit of length adds to time, cost and emissions.
_RATES = {"road": (3, 4, 6), "rail": (2, 7, 2), "barge": (8, 1, 3)}
_GRID_WIDTH = 20
_MAP_SIDE = 14
_LINKS_PER_NODE = {"near": 6, "grid": 4, "random": 5}


def network(shape: str, nodes: int, objectives: int, seed: int) -> list[Link]:
    """Return one-way links. Node 0 and the last node lie far apart, and a road leads through all."""
    generator = random.Random(seed)
    points = _points(shape, nodes, generator)
    links = []
    for tail, point in enumerate(points):
        nearest = sorted(range(nodes), key=lambda head: math.dist(point, points[head]))[1:]
        count = _LINKS_PER_NODE[shape]
        heads = generator.sample(nearest, count) if shape == "random" else nearest[:count]
        next_on_road = min(tail + 1, nodes - 1)
        for head in {*heads, next_on_road} - {tail}:
            modes = sorted(set(generator.choices(list(_RATES), k=2))) if head in heads else ["road"]
            length = math.dist(point, points[head])
            for mode in modes:
                rates = _RATES[mode][:objectives]
                costs = tuple(round(10 * rate * length * generator.uniform(0.5, 1.5)) for rate in rates)
                links.append((tail, head, mode, costs))
    return links


def _points(shape: str, nodes: int, generator: random.Random) -> Sequence[tuple[float, float]]:
    if shape == "grid":
        return [divmod(node, _GRID_WIDTH) for node in range(nodes)]
    points = [(generator.uniform(0, _MAP_SIDE), generator.uniform(0, _MAP_SIDE)) for _ in range(nodes)]
    return sorted(points, key=sum)


def write_network(path: Path, links: Sequence[Link]) -> Path:
    objectives = len(links[0][3])
    header = ["from", "to", "mode", *("time", "cost", "emissions")[:objectives]]
    rows: list[Sequence[object]] = [header]
    rows += [(tail, head, mode, *costs) for tail, head, mode, costs in links]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def exact_paths(
    links: Sequence[Link], source: int, target: int, change: Sequence[int]
) -> list[tuple[int, ...]]:
    """Settle labels in lexicographic order, keeping for each node and mode those that none before covers."""
    leaving: dict[int, list[Link]] = defaultdict(list)
    for link in links:
        leaving[link[0]].append(link)
    settled: dict[tuple[int, str], list[tuple[int, ...]]] = defaultdict(list)
    heap = [((0,) * len(change), source, "")]
    while heap:
        costs, node, mode = heapq.heappop(heap)
        own = settled[node, "" if node == target else mode]
        if any(all(map(int.__le__, other, costs)) for other in reversed(own)):
            continue
        own.append(costs)
        if node == target:
            continue
        for _, head, next_mode, steps in leaving[node]:
            total = tuple(map(operator.add, costs, steps))
            if mode not in ("", next_mode):
                total = tuple(map(operator.add, total, change))
            heapq.heappush(heap, (total, head, next_mode))
    return settled[target, ""]


def grid(side: int, seed: int, highest: int = 100) -> list[Link]:
    """Return a square grid whose links each have two random costs, and others for the way back."""
    generator = random.Random(seed)
    links: list[Link] = []
    for node in range(side * side):
        row, column = divmod(node, side)
        neighbours = []
        if column + 1 < side:
            neighbours.append(node + 1)
        if row + 1 < side:
            neighbours.append(node + side)
        for other in neighbours:
            for tail, head in ((node, other), (other, node)):
                costs = (generator.randint(1, highest), generator.randint(1, highest))
                links.append((tail, head, "", costs))
    return links


def bi_objective_a_star(links: Sequence[Link], source: int, target: int) -> list[tuple[int, int]]:
    """Return the front of two costs by BOA* (Hernández and others, 2020), without the paths."""
    leaving = defaultdict(list)
    entering = defaultdict(list)
    for tail, head, _, (first, second) in links:
        leaving[tail].append((head, first, second))
        entering[head].append((tail, first, second))
    first_to_go = _distances_to(target, entering, column=1)
    second_to_go = _distances_to(target, entering, column=2)
    least_second: dict[int, float] = defaultdict(lambda: math.inf)
    heap = [(first_to_go[source], second_to_go[source], source)]
    front = []
    while heap:
        first_bound, second_bound, node = heapq.heappop(heap)
        first_spent = first_bound - first_to_go[node]
        second_spent = second_bound - second_to_go[node]
        if second_spent >= least_second[node] or second_bound >= least_second[target]:
            continue
        least_second[node] = second_spent
        if node == target:
            front.append((first_bound, second_bound))
            continue
        for head, first, second in leaving[node]:
            second_at_head = second_spent + second
            if head not in first_to_go or second_at_head >= least_second[head]:
                continue
            bound_at_head = second_at_head + second_to_go[head]
            if bound_at_head < least_second[target]:
                heapq.heappush(heap, (first_spent + first + first_to_go[head], bound_at_head, head))
    return front


def _distances_to(
    target: int, entering: dict[int, list[tuple[int, int, int]]], column: int
) -> dict[int, int]:
    distances = {}
    heap = [(0, target)]
    while heap:
        distance, node = heapq.heappop(heap)
        if node not in distances:
            distances[node] = distance
            for link in entering[node]:
                heapq.heappush(heap, (distance + link[column], link[0]))
    return distances
