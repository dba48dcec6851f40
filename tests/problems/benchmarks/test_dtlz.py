"""The DTLZ problems against pymoo's functions and fronts."""

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import modeco
from modeco.core.streams import streams_at

NAMES = [f"dtlz{number}" for number in range(1, 8)]
OPTIMAL_REST = dict.fromkeys(NAMES, 0.5) | {"dtlz6": 0, "dtlz7": 0}


def peer_of(problem):
    return get_problem(problem.name, n_var=problem.size, n_obj=len(problem.objective_names))


def peer_front(problem):
    """pymoo downloads the fronts of DTLZ5 to DTLZ7, so those come from its functions on a grid of optima."""
    peer = peer_of(problem)
    if problem.name in NAMES[:4]:
        partitions = 2000 if peer.n_obj == 2 else 100
        return peer.pareto_front(get_reference_directions("das-dennis", peer.n_obj, n_partitions=partitions))
    steps = np.linspace(0, 1, 20_001 if peer.n_obj == 2 else 301)
    grid = np.reshape(np.meshgrid(*[steps] * (peer.n_obj - 1)), (peer.n_obj - 1, -1)).T
    rest = np.full((len(grid), peer.n_var - grid.shape[1]), OPTIMAL_REST[problem.name])
    return moocore.filter_dominated(peer.evaluate(np.hstack([grid, rest])))


@pytest.mark.parametrize("objectives", [2, 3, 7])
@pytest.mark.parametrize("name", NAMES)
def test_values_and_bounds_are_pymoo_s(name, objectives):
    problem = modeco.load(name, objectives=objectives)
    rows, peer = problem.random_solutions(streams_at(1, 0, 0, 200)), peer_of(problem)
    np.testing.assert_allclose(problem.evaluate(rows), peer.evaluate(rows), rtol=1e-10)
    assert np.array_equal([problem.low, problem.high], [peer.xl, peer.xu])


def test_the_default_sizes_are_the_published():
    assert [modeco.load(name).size for name in NAMES] == [7, 12, 12, 12, 12, 12, 22]
    assert [modeco.load(name, objectives=5).size for name in NAMES] == [9, 14, 14, 14, 14, 14, 24]


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("name", NAMES)
def test_the_front_its_reference_point_and_its_volume_agree_with_pymoo_s(name, objectives):
    problem = modeco.load(name, objectives=objectives)
    ours, theirs, point = problem.true_front(), peer_front(problem), problem.reference_point()
    assert moocore.igd(theirs, ours[::10]) < 0.01
    assert moocore.igd(ours, theirs[::7]) < 0.02
    assert point == pytest.approx(theirs.max(axis=0) + 1, abs=0.002)
    missed = problem.best_volume() - moocore.hypervolume(theirs, ref=point)
    assert -1e-4 < missed < (0.001 if objectives == 2 else 0.015)  # what the grid leaves out


def test_the_sphere_s_volume_in_four_objectives():
    assert modeco.load("dtlz2", objectives=4).best_volume() == pytest.approx(16 - np.pi**2 / 2 / 16)


def test_dtlz7_has_eight_pieces_in_four_objectives_and_a_volume_just_above_its_sample_s():
    problem = modeco.load("dtlz7", objectives=4)
    front = problem.true_front()
    assert (len(front), len(np.unique(front[:, :3] > 0.5, axis=0))) == (5000, 8)
    assert 0.98 < moocore.hypervolume(front, ref=problem.reference_point()) / problem.best_volume() < 1


@pytest.mark.parametrize("name", ["dtlz5", "dtlz6"])
def test_past_three_objectives_the_curve_is_not_claimed_to_be_the_front(name):
    problem = modeco.load(name, objectives=4)
    assert (problem.true_front(), problem.reference_point(), problem.best_volume()) == (None, None, None)
    assert modeco.solve(problem, seed=1, generations=3).hypervolume > 0


@pytest.mark.parametrize("name", ["dtlz2", "dtlz4", "dtlz5", "dtlz6", "dtlz7"])
def test_a_search_comes_near_the_best_volume_and_does_not_pass_it(name):
    problem = modeco.load(name)
    assert 0.96 < modeco.solve(problem, seed=1, generations=120).hypervolume / problem.best_volume() < 1
