"""modeco1 as the thesis prints it, in Python sets and stock DEAP tools.

It shares no code with the package. The tests hold each kernel against it, and the benchmark races it.
"""

import math
import operator
import random
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations, permutations

from deap import base, tools

Edge = tuple[int, int]
Matrix = Sequence[Sequence[float]]

FORMULAS = {
    "3.3.2": (operator.and_, operator.or_),
    "3.3.3": (operator.and_, operator.and_),
    "3.3.4": (operator.or_, operator.sub),
    "3.3.5": (operator.or_, operator.or_),
    "3.3.6": (operator.or_, operator.and_),
    "3.3.7": (operator.or_, operator.xor),
    "3.3.8": (operator.sub, operator.sub),
    "3.3.9": (operator.sub, operator.xor),
}


class Costs(base.Fitness):
    def __init__(self, values: Sequence[float] = ()) -> None:
        self.weights = (-1.0,) * len(values)
        super().__init__(values)

    def __deepcopy__(self, memo: object) -> "Costs":
        return Costs(self.values)


class Tour(set[Edge]):
    fitness: Costs
    objective: int


class Instance:
    def __init__(self, matrices: Sequence[Matrix], directed: bool = False) -> None:
        self.matrices = matrices
        self.directed = directed
        self.size = len(matrices[0])
        edges = list((permutations if directed else combinations)(range(self.size), 2))
        self.ordered_edges = [self.by_cost(edges, objective) for objective in range(len(matrices))]

    def by_cost(self, edges: Iterable[Edge], objective: int) -> list[Edge]:
        matrix = self.matrices[objective]
        return sorted(edges, key=lambda edge: (matrix[edge[0]][edge[1]], edge))

    def edges(self, cities: Sequence[int]) -> set[Edge]:
        steps = zip(cities, [*cities[1:], cities[0]], strict=True)
        return {(a, b) if self.directed or a < b else (b, a) for a, b in steps}

    def cities(self, edges: set[Edge]) -> list[int]:
        """Walk a tour from city 0, by the lower neighbour if there is a choice."""
        onward: list[list[int]] = [[] for _ in range(self.size)]
        for a, b in edges:
            onward[a].append(b)
            if not self.directed:
                onward[b].append(a)
        walk = [0, min(onward[0])]
        while len(walk) < self.size:
            choices = onward[walk[-1]]
            walk.append(choices[0] if choices[0] != walk[-2] else choices[1])
        return walk

    def tour(self, cities: Sequence[int], objective: int) -> Tour:
        tour = Tour(self.edges(cities))
        tour.fitness = Costs([sum(matrix[a][b] for a, b in tour) for matrix in self.matrices])
        tour.objective = objective
        return tour


def donors(population: Sequence[Tour], target: Tour, rng: random.Random) -> list[Tour]:
    """Algorithm 3.7."""
    chosen: list[Tour] = []
    for _ in range(3):
        for _ in range(50):
            candidate = population[rng.randrange(len(population))]
            if candidate != target and candidate not in chosen:
                break
        chosen.append(candidate)
    return chosen


def scaled(factor: float, elements: set[Edge], rng: random.Random) -> set[Edge]:
    """Definition 3.1."""
    return set(rng.sample(sorted(elements), math.ceil(Fraction(str(factor)) * len(elements))))


def mutant(formula: str, parents: Sequence[set[Edge]], factor: float, rng: random.Random) -> set[Edge]:
    """Equations 3.3.2 to 3.3.9."""
    outer, inner = FORMULAS[formula]
    return outer(parents[0], scaled(factor, inner(parents[1], parents[2]), rng))


def repaired(
    instance: Instance, edges: set[Edge], objective: int, rng: random.Random | None = None
) -> set[Edge]:
    """Algorithms 3.8 and 4.2: greedy, or random if given a generator."""
    others = instance.ordered_edges[objective]
    if rng is not None:
        others = rng.sample(others, len(others))
    tour: set[Edge] = set()
    # How many edges leave and enter each city. Without directions, both are its degree.
    leaving = [0] * instance.size
    entering = [0] * instance.size if instance.directed else leaving
    room = 1 if instance.directed else 2
    path = [[city] for city in range(instance.size)]
    for a, b in instance.by_cost(edges, objective) + others:
        if leaving[a] < room and entering[b] < room and (a, b) not in tour:
            if len(tour) == instance.size - 1:
                return tour | {(a, b)}
            if path[a] is not path[b]:
                tour.add((a, b))
                leaving[a] += 1
                entering[b] += 1
                small, large = sorted((path[a], path[b]), key=len)
                large += small
                for city in small:
                    path[city] = large
    # The list has already gone past the one edge that closes the path.
    ends = [city for city in range(instance.size) if leaving[city] < room]
    return tour | {(ends[0], entering.index(0) if instance.directed else ends[1])}


def exponential_segment(size: int, rate: float, rng: random.Random) -> tuple[int, int]:
    """Algorithm 2.2, as its prose has it."""
    start = rng.randrange(size)
    length = 1
    while length < size and rng.random() < rate:
        length += 1
    return start, length


def ordered_child(keeper: list[int], filler: list[int], start: int, length: int) -> list[int]:
    """OX, as in section 3.3.3. DEAP's cxOrdered cannot be told where to cut."""
    size = len(keeper)
    end = start + length
    segment = [keeper[place % size] for place in range(start, end)]
    kept = set(segment)
    from_the_end = filler[end % size :] + filler[: end % size]
    child = segment + [city for city in from_the_end if city not in kept]
    return child[size - start :] + child[: size - start]


def trial(instance: Instance, population: Sequence[Tour], target: Tour, rng: random.Random) -> Tour:
    parents = donors(population, target, rng)
    edges = repaired(instance, mutant("3.3.9", parents, 0.9, rng), parents[0].objective)
    new = instance.cities(edges)
    old = instance.cities(target)
    segment = exponential_segment(instance.size, 0.7, rng)
    first = instance.tour(ordered_child(new, old, *segment), target.objective)
    second = instance.tour(ordered_child(old, new, *segment), target.objective)
    heads = rng.random() < 0.5
    if first.fitness.dominates(second.fitness):
        return first
    return second if heads or second.fitness.dominates(first.fitness) else first


def run_generation(
    instance: Instance,
    population: list[Tour],
    archive: tools.ParetoFront,
    rng: random.Random,
    select: Callable[[list[Tour], int], list[Tour]] = tools.selNSGA2,
) -> list[Tour]:
    """Algorithm 4.1, with the archive fed as in Algorithm 4.9."""
    trials = [trial(instance, population, target, rng) for target in population]
    archive.update(trials)
    return select(population + trials, len(population))


def hull_layers(
    points: Sequence[tuple[float, float]], alpha: float | None
) -> list[list[tuple[float, float]]]:
    """Algorithm 4.6, or Algorithm 4.3 without an angle, until all points are ranked."""
    left = sorted(points)
    layers = []
    while left:
        end = min(range(len(left)), key=lambda index: left[index][1])
        hull = [left[0]]
        for point in left[: end + 1]:
            while (
                len(hull) > 1
                and _is_clockwise(*hull[-2:], point)
                and _angle(*hull[-2:], point) < (alpha or 360)
            ):
                hull.pop()
            if point != hull[-1] and (alpha is None or point[1] < hull[-1][1]):
                hull.append(point)
        for point in hull:
            left.remove(point)
        layers.append(hull)
    return layers


def _is_clockwise(*corner: tuple[float, float]) -> bool:
    a, b, c = corner
    return (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0])


def _angle(*corner: tuple[float, float]) -> float:
    """The angle at the middle point, by the law of cosines."""
    a, b, c = corner
    back = math.dist(a, b)
    ahead = math.dist(b, c)
    across = math.dist(a, c)
    cosine = (back**2 + ahead**2 - across**2) / (2 * back * ahead)
    return math.degrees(math.acos(max(-1, min(1, cosine))))
