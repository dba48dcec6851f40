"""The exact methods against brute force, with ties, zero costs, fractions and up to four objectives."""

from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.problems.qap.parameters import ExactParameters
from modeco.problems.qap.problem import QuadraticAssignment
from support import plain_front

SEEDS = range(24)


def costs_for(seed, *shape, low=0):
    """Return costs with 1 to 4 objectives: few values, tenths, or arbitrary fractions."""
    random = np.random.default_rng(seed)
    shape = (*shape, seed % 4 + 1)
    kinds = (
        random.integers(low, 3, shape),
        random.integers(low, 30, shape) / 10,
        random.uniform(low, 9, shape),
    )
    return kinds[seed // 4 % 3] * 1.0


def assert_proven(problem, points, cost_of):
    result = modeco.solve(problem, algorithm="exact", seed=1)
    assert (result.proven, result.stop_reason) == (True, "complete")
    expected = plain_front({tuple(point) for point in np.round(points, 10).tolist()})
    np.testing.assert_allclose(result.front, expected, atol=1e-9)
    np.testing.assert_allclose([cost_of(each) for each in result.solutions], result.front, atol=1e-9)


@pytest.fixture(params=[False, True], ids=["long steps", "short steps"])
def _steps(request, monkeypatch):
    if request.param:
        monkeypatch.setattr("modeco.problems.label_setting.method._POPS_PER_STEP", 7)
        monkeypatch.setattr("modeco.problems.label_setting.method._MOST_FOUND", 2)
        short_steps = ExactParameters(free_facilities=4, tasks_per_step=4)
        monkeypatch.setattr(QuadraticAssignment, "exact_parameters", short_steps)


@pytest.mark.usefixtures("_steps")
@pytest.mark.parametrize("seed", SEEDS)
def test_tours(seed):
    size = 3 + seed % 5
    costs = costs_for(seed, size, size, low=-(seed % 3))
    costs = costs if seed % 2 else np.minimum(costs, costs.swapaxes(0, 1))
    if size > 5:
        costs[1, 2] = costs[2, 1] = costs[0, 4] = costs[4, 0] = np.inf

    def cost_of(tour):
        cities = np.array(tour) - 1
        return costs[cities, np.roll(cities, -1)].sum(axis=0)

    points = np.array([cost_of((1, *rest)) for rest in permutations(range(2, size + 1))])
    problem = modeco.load(*np.moveaxis(costs, 2, 0), no_link="none", one_way=True)
    assert_proven(problem, points[np.isfinite(points[:, 0])], cost_of)


@pytest.mark.usefixtures("_steps")
@pytest.mark.parametrize("seed", SEEDS)
def test_paths_with_modes(seed):
    random = np.random.default_rng(seed)
    links = {(tail, head, "bus") for tail, head in pairwise(range(7))}
    links |= {
        (*random.choice(8, 2, replace=False).tolist(), str(random.choice(["bus", "rail"]))) for _ in range(25)
    }
    costs = dict(zip(sorted(links), costs_for(seed, len(links)), strict=True))
    change = costs_for(seed, 1)[0] * (seed % 5 > 0)
    header = ",".join(["from", "to", "mode", *(f"cost{number}" for number in range(len(change)))])
    rows = (",".join(map(str, [*link, *cost.tolist()])) for link, cost in costs.items())
    Path("links.csv").write_text("\n".join([header, *rows]))

    def total(path):
        assert [link[0] for link in path] == [0, *(link[1] for link in path[:-1])]
        assert len({link[1] for link in path} - {0}) == len(path)
        assert path[-1][1] == 6
        return sum(costs[link] for link in path) + change * sum(a[2] != b[2] for a, b in pairwise(path))

    def paths(nodes, path):
        if nodes[-1] == 6:
            yield path
        for link in links if nodes[-1] != 6 else ():
            if link[0] == nodes[-1] and link[1] not in nodes:
                yield from paths([*nodes, link[1]], [*path, link])

    def cost_of(labels):
        return total([(int(words[0]), int(words[2]), words[4]) for words in map(str.split, labels)])

    problem = modeco.load("links.csv", problem="path", source=0, target=6, change_cost=change.tolist())
    assert_proven(problem, [total(path) for path in paths([0], [])], cost_of)


@pytest.mark.usefixtures("_steps")
@pytest.mark.parametrize("seed", SEEDS)
def test_assignments(seed):
    size = 2 + seed % 5
    flows = np.moveaxis(costs_for(seed, size, size, low=-(seed % 3 == 0)), 2, 0)
    distances = costs_for(seed, size, size)[::-1, :, 0]
    header = f"facilities: {size} objectives: {len(flows)}"
    np.savetxt("p.dat", np.vstack([distances, *flows]), "%.17g", header=header, comments="")

    def cost_of(locations):
        order = np.array(locations) - 1
        return (flows * distances[np.ix_(order, order)]).sum(axis=(1, 2))

    points = [cost_of(order) for order in permutations(range(1, size + 1))]
    assert_proven(modeco.load("p.dat", problem="qap"), points, cost_of)


@pytest.mark.slow
def test_the_published_assignments_fronts(data):
    files = sorted((data / "qap").glob("KC10*.PO"))
    assert len(files) >= 4
    for file in files:
        result = modeco.solve(modeco.load(file.with_suffix(".dat"), problem="qap"))
        assert result.proven
        assert result.front.tolist() == np.unique(np.loadtxt(file)[:, 10:], axis=0).tolist()


@pytest.mark.slow
def test_fifteen_cities_with_three_objectives_have_the_front_that_dynamic_programming_gives(data):
    result = modeco.solve(modeco.load("dimacsABC15"))
    assert (result.proven, len(result.front)) == (True, 641)
