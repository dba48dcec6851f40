"""NSGA-III's normalisation and niching against pymoo's and against worked examples."""

from functools import partial

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo import nsga3 as peer

import modeco
from modeco.algorithms.classic import nsga3
from modeco.core.streams import streams_at
from modeco.operators.reference_directions import reference_directions, unit_directions
from support import cloud, feedback_of, paired, random_members, random_problem

NOTHING = np.empty(0)


def selected(values, count, seed=1):
    return nsga3.select(values, count, memory=NOTHING, streams_for=partial(streams_at, seed, 1, 1))


def normalised(values):
    values = np.array(values, float)
    anchors = nsga3.anchors(NOTHING, values, len(values))
    return nsga3.normalised(values, moocore.is_nondominated(values), anchors)


@pytest.mark.parametrize("objectives", [2, 3, 6])
def test_association_is_pymoo_s(objectives):
    points, directions = cloud(1, objectives, 80), reference_directions(objectives, 40).copy()
    niches, distances, _ = peer.associate_to_niches(points, directions, 0, np.ones(objectives))
    found, squares = nsga3.associated(points, unit_directions(objectives, 40))
    assert np.array_equal(found, niches)
    assert np.allclose(np.sqrt(squares), distances)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_normalisation_is_pymoo_s(objectives, seed):
    values = np.vstack([cloud(seed, objectives, 60), np.full(objectives, 2)])
    values = (values - values.min(axis=0)) / np.ptp(values, axis=0)  # as pymoo's thresholds are absolute
    plane = peer.HyperplaneNormalization(objectives)
    plane.update(values, np.flatnonzero(moocore.is_nondominated(values)))
    assert np.array_equal(nsga3.anchors(NOTHING, values, 61)[1:], plane.extreme_points)
    assert np.allclose(normalised(values), values / plane.nadir_point)


@pytest.mark.parametrize("size", [1, 2, 3, 8])
def test_intercepts_solve_the_linear_system(size):
    extremes = np.random.default_rng(size).random((size, size)) * (1 - np.eye(size) * (size > 1))
    assert np.allclose(nsga3.intercepts(extremes), 1 / np.linalg.solve(extremes, np.ones(size)))


def test_without_a_plane_the_worst_values_stand_in():
    assert not nsga3.intercepts(np.array([[1.0, 2], [1, 2]])).any()
    assert normalised([[1, 5, 7], [3, 9, 7]]).tolist() == [[0, 0, 0], [1, 1, 0]]


def test_the_memory_keeps_an_ideal_and_an_extreme_point_that_the_population_has_lost():
    parents = random_members(random_problem(6), 5)
    first = nsga3.remember_anchors(
        feedback_of(NOTHING, [], [np.array([[9e3, -1], [-2, 8e3]])], parents, parents)
    )
    assert first.tolist() == [-2, -1, 9e3, -1, -2, 8e3]
    assert np.array_equal(nsga3.remember_anchors(feedback_of(first, [], [], parents, parents)), first)


def test_niching_takes_each_candidate_as_often_as_pymoo_s():
    generator, crowds = np.random.default_rng(1), np.array([0, 0, 1, 3, 0])
    niches, distances = np.array([0, 1, 0, 2, 3, 0, 2, 1, 0]), generator.random(9)
    ours, theirs = np.zeros(9), np.zeros(9)
    for _ in range(1500):
        ours[nsga3.niching_order(niches, distances, crowds, generator.random((9, 2)))[:4]] += 1 / 1500
        theirs[peer.niching(niches, 4, crowds.copy(), niches, distances, random_state=generator)] += 1 / 1500
    assert np.allclose(ours, theirs, atol=0.05)
    assert (np.isclose(ours, 1).sum(), ours[4]) == (2, 0)


def test_selection_keeps_better_fronts_whole_and_ignores_the_objectives_units():
    values = cloud(3, 3, 80, noise=1)
    rows, ranks = selected(values, 40), moocore.pareto_rank(values)
    assert len(set(rows)) == 40
    assert ranks[rows].max() <= np.delete(ranks, rows).min()
    assert np.array_equal(selected(values * [1e-9, 1, 1e9] + [0, 5, 0], 40), rows)


def test_of_one_front_the_points_on_the_directions_survive():
    values = np.vstack([cloud(1, 3, 15, noise=0), reference_directions(3, 15)]) * [1, 10, 100]
    assert sorted(selected(values, 15)) == list(range(15, 30))


def test_every_member_is_a_parent_twice():
    batch = paired(nsga3.random_mating)
    assert sorted(batch.targets) == sorted(batch.donors[:, 0]) == list(range(40))
    assert (batch.targets != batch.donors[:, 0]).mean() > 0.8


@pytest.mark.parametrize(("objectives", "population"), [(1, None), (2, 1), (2, 2), (3, 17), (5, 4)])
def test_tours_improve_with_any_number_of_objectives_and_members(objectives, population):
    problem = random_problem(15, objectives)
    result = modeco.solve(problem, algorithm="nsga3", population=population, generations=30, seed=1)
    assert result.evaluations == 31 * (population or 100)
    assert result.hypervolume > result.history[0]["hypervolume"]


@pytest.mark.parametrize(("name", "distance"), [("zdt1", 0.006), ("zdt2", 0.005), ("dtlz2", 0.056)])
def test_it_converges_and_covers_the_front(name, distance):
    problem = modeco.load(name)
    assert (
        moocore.igd(modeco.solve(problem, algorithm="nsga3", seed=1).front, problem.true_front()) < distance
    )
