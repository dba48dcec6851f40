"""The test functions against pymoo, their definitions and their true fronts."""

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.problems.many import wfg

import modeco
from modeco.core.streams import streams_at
from modeco.problems.benchmarks.problem import rotation_matrix
from modeco.problems.benchmarks.table import BENCHMARKS


def sample(problem, count=50):
    rows = problem.random_solutions(streams_at(1, 0, 0, count))
    return rows, problem.evaluate(rows)


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz1", "kur"])
def test_values_and_bounds_are_pymoo_s(name):
    problem, peer = modeco.load(name), get_problem("kursawe" if name == "kur" else name)
    rows, values = sample(problem)
    assert np.allclose(values, peer.evaluate(rows))
    assert np.array_equal([problem.low, problem.high], [peer.xl, peer.xu])


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("name", ["wfg4", "wfg6", "wfg7", "wfg9"])
def test_wfg_is_pymoo_s(name, objectives, monkeypatch):
    monkeypatch.setattr(wfg.WFG, "validate", lambda *_: None)  # which wants four position variables
    rows, values = sample(modeco.load(name, objectives=objectives))
    assert np.allclose(values, get_problem(name, n_var=10, n_obj=objectives, k=objectives - 1).evaluate(rows))


def test_sch2_and_q_follow_their_definitions():
    assert modeco.load("sch2").evaluate(np.array([[0.5], [2], [3.5], [5]])).tolist() == [
        [-0.5, 20.25],
        [0, 9],
        [0.5, 2.25],
        [1, 0],
    ]
    problem = modeco.load("q", variables=3, rotation=0)
    assert np.allclose(problem.evaluate(problem._centres[1] + np.eye(3))[:, 1], [4, 1, 2])
    distances = np.linalg.norm(sample(problem)[0], axis=1)
    assert 2**14 - 2**10 < distances.min() < distances.max() < 2**14 + 2**10


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(BENCHMARKS) - {"q", "kur"}))
def test_no_random_solution_is_much_ahead_of_the_true_front_and_its_volume_is_right(name):
    problem = modeco.load(name)
    front, (_, values) = problem.true_front(), sample(problem, 2000)
    assert moocore.epsilon_additive(front, values) < 0.01 * np.ptp(front, axis=0).max()
    if point := problem.reference_point():
        assert moocore.hypervolume(front, ref=point) == pytest.approx(problem.best_volume(), rel=0.002)


@pytest.mark.parametrize("name", ["zdt1", "zdt3", "zdt6"])
def test_true_fronts_lie_on_pymoo_s(name):
    assert moocore.igd(get_problem(name).pareto_front(5000), modeco.load(name).true_front()) < 0.001


def test_a_rotation_turns_the_box_with_the_problem():
    turn, plain, turned = rotation_matrix(10, 30), modeco.load("wfg7"), modeco.load("wfg7", rotation=30)
    assert np.allclose(rotation_matrix(2, 90), [[0, -1], [1, 0]])
    assert np.allclose(turn @ turn.T, np.eye(10))
    rows, values = sample(turned)
    assert np.allclose(values, sample(plain)[1])
    assert np.allclose(turned.canonical(3 * rows) @ turn.T, plain.canonical(3 * rows @ turn.T))
    assert ((turned.low <= rows) & (rows <= turned.high)).all()
