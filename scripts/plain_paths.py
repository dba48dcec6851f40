"""Generated transport networks, and their exact fronts by label setting (Martins, 1984). No MODECO here."""

import heapq
import math
import random
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

Link = tuple[int, int, str, tuple[int, ...]]

# By mode: what a unit of length adds to time, cost and emissions.
_RATES = {"road": (3, 4, 6), "rail": (2, 7, 2), "barge": (8, 1, 3)}
SHAPES = ("near", "grid", "random")


def network(shape: str, nodes: int, objectives: int, seed: int) -> list[Link]:
    """Return one-way links. Node 0 and the last node lie far apart, and a road leads through all."""
    generator, width = random.Random(seed), 20
    points = [
        divmod(node, width) if shape == "grid" else (generator.uniform(0, 14), generator.uniform(0, 14))
        for node in range(nodes)
    ]
    points.sort(key=(lambda point: 0) if shape == "grid" else sum)
    links = []
    for tail, point in enumerate(points):
        nearest = sorted(range(nodes), key=lambda head: math.dist(point, points[head]))[1:]
        heads = generator.sample(nearest, 5) if shape == "random" else nearest[: 4 if shape == "grid" else 6]
        for head in {*heads, min(tail + 1, nodes - 1)} - {tail}:
            for mode in sorted(set(generator.choices(list(_RATES), k=2))) if head in heads else ["road"]:
                length = math.dist(point, points[head])
                costs = (
                    round(10 * rate * length * generator.uniform(0.5, 1.5))
                    for rate in _RATES[mode][:objectives]
                )
                links.append((tail, head, mode, tuple(costs)))
    return links


def write_network(path: Path, links: Sequence[Link]) -> Path:
    header = ["from", "to", "mode", *("time", "cost", "emissions")[: len(links[0][3])]]
    rows: list[Sequence[object]] = [header, *([*link[:3], *link[3]] for link in links)]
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
        for _, head, then, steps in leaving[node] if node != target else ():
            changes = mode not in ("", then)
            total = tuple(
                cost + step + changes * extra for cost, step, extra in zip(costs, steps, change, strict=True)
            )
            heapq.heappush(heap, (total, head, then))
    return settled[target, ""]


def grid(side: int, seed: int, highest: int = 100) -> list[Link]:
    """Return a square grid whose links each have two random costs, and others for the way back."""
    generator, links = random.Random(seed), list[Link]()
    for node in range(side * side):
        others = [node + 1] * ((node + 1) % side > 0) + [node + side] * (node + side < side * side)
        for ends in [pair for other in others for pair in ((node, other), (other, node))]:
            links.append((*ends, "", (generator.randint(1, highest), generator.randint(1, highest))))
    return links


def bi_objective_a_star(links: Sequence[Link], source: int, target: int) -> list[tuple[int, int]]:
    """Return the front of two costs by BOA* (Hernández and others, 2020), without the paths."""
    leaving, entering = defaultdict(list), defaultdict(list)
    for tail, head, _, (first, second) in links:
        leaving[tail].append((head, first, second))
        entering[head].append((tail, first, second))
    firsts, seconds = (_distances_to(target, entering, column) for column in (1, 2))
    least: dict[int, float] = defaultdict(lambda: math.inf)
    heap, front = [(firsts[source], seconds[source], source)], []
    while heap:
        total, other_total, node = heapq.heappop(heap)
        spent, other_spent = total - firsts[node], other_total - seconds[node]
        if other_spent >= least[node] or other_total >= least[target]:
            continue
        least[node] = other_spent
        if node == target:
            front.append((total, other_total))
            continue
        for head, first, second in leaving[node]:
            further = other_spent + second
            if head in firsts and further < least[head] and further + seconds[head] < least[target]:
                heapq.heappush(heap, (spent + first + firsts[head], further + seconds[head], head))
    return front


def _distances_to(
    target: int, entering: dict[int, list[tuple[int, int, int]]], column: int
) -> dict[int, int]:
    distances, heap = {}, [(0, target)]
    while heap:
        distance, node = heapq.heappop(heap)
        if node not in distances:
            distances[node] = distance
            for link in entering[node]:
                heapq.heappush(heap, (distance + link[column], link[0]))
    return distances
