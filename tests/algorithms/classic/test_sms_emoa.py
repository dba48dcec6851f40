"""SMS-EMOA's hypervolume contributions and survivors against moocore's."""

from functools import partial

import moocore
import numpy as np
import pytest

import modeco
from modeco.algorithms.classic import sms_emoa
from modeco.core.arrays import scaled
from modeco.core.streams import streams_at
from support import cloud, random_members, random_problem


def volume(points):
    return moocore.hypervolume(points, ref=sms_emoa.REFERENCE)


def plain_survivors(front, count):
    points, rows = scaled(front), list(range(len(front)))
    while len(rows) > count:
        del rows[moocore.hv_contributions(points[rows], ref=sms_emoa.REFERENCE).argmin()]
    return rows


@pytest.mark.parametrize("digits", [1, 9], ids=["with ties and copies", "in general position"])
@pytest.mark.parametrize("seed", range(3))
def test_a_contribution_is_the_volume_that_goes_with_the_point(seed, digits):
    points = cloud(seed, 3, 40, noise=0.1).round(digits)
    expected = [volume(points) - volume(np.delete(points, row, axis=0)) for row in range(40)]
    found = [sms_emoa.contribution(points.T, row, np.empty(40, np.int64)) for row in range(40)]
    assert np.allclose(found, expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("count", [2, 12, 29, 30])
@pytest.mark.parametrize("objectives", [2, 3, 4, 6])
def test_the_survivors_are_those_of_measuring_all_after_each_drop(objectives, count):
    front = cloud(count, objectives, 30, noise=0) * 100.0 ** np.arange(objectives)
    assert sms_emoa.by_contribution(front, count).tolist() == plain_survivors(front, count)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_copies_go_first_and_the_later_one_stays(objectives):
    front = cloud(1, objectives, 10, noise=0)
    assert sms_emoa.by_contribution(np.vstack([front[:4], front]), 10).tolist() == list(range(4, 14))


def test_a_worked_example_in_the_plane():
    # The inner points add 1, 2 and 25. Once the first has gone, the second adds 4.
    front = np.array([[0.0, 10], [1, 9], [2, 8], [4, 3], [9, 0]])
    assert sms_emoa.by_contribution(front, 4).tolist() == [0, 2, 3, 4]
    assert sms_emoa.by_contribution(front, 3).tolist() == [0, 3, 4]
    assert sms_emoa.by_contribution(front, 2).tolist() == [0, 4]


def test_the_best_member_wins_all_its_tournaments_and_the_worst_none():
    parents = random_members(random_problem(20, objectives=1), 40)
    batch = sms_emoa.binary_tournaments(parents, 1, partial(streams_at, 1, 1, 0))
    wins = np.bincount([*batch.targets, *batch.donors[:, 0]], minlength=40)
    assert (wins[parents.values.argmin()], wins[parents.values.argmax()]) == (4, 0)


@pytest.mark.parametrize(("objectives", "population"), [(1, None), (2, 1), (2, 2), (3, 17), (5, 9)])
def test_tours_improve_with_few_or_many_objectives_and_any_number_of_members(objectives, population):
    problem = random_problem(15, objectives)
    result = modeco.solve(problem, algorithm="sms-emoa", population=population, generations=30, seed=1)
    assert result.evaluations == 31 * (population or 100)
    assert result.hypervolume > result.history[0]["hypervolume"]


def test_seven_objectives_are_refused():
    with pytest.raises(modeco.InputError, match=r"up to 6 objectives.* has 7; use nsga3 or moead"):
        modeco.solve(modeco.load("dtlz2", objectives=7), algorithm="sms-emoa")


@pytest.mark.parametrize(("name", "share"), [("zdt1", 0.99), ("zdt2", 0.985), ("dtlz2", 0.935)])
def test_it_converges_to_nearly_the_true_front_s_hypervolume(name, share):
    problem = modeco.load(name)
    front, measure = modeco.solve(problem, algorithm="sms-emoa", seed=1).front, moocore.Hypervolume(ref=1.1)
    assert measure(front) > share * measure(problem.true_front())
