"""The companion texts' replacements and the M-front, against DEAP and plain versions."""

import deap.tools
import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco import tools
from modeco.core.arrays import scaled
from modeco.core.population import new_members
from modeco.operators.survival import nrsga, paes, pruning, replacement, spea2, steady_state
from modeco.operators.survival.archive import non_dominated
from modeco.operators.survival.incremental import IncrementalArchive
from modeco.operators.survival.m_front import MFront
from support import plain_front, seeds

objective_counts = st.integers(2, 4)


def cloud(seed, objectives, count=24, noise=0.3):
    generator = np.random.default_rng(seed)
    return generator.dirichlet(np.ones(objectives), count) + noise * generator.random((count, objectives))


def dominates(first, second):
    return (first <= second).all() and (first < second).any()


def one_by_one(values, count, room):
    rows = list(range(len(values)))
    while len(rows) > count:
        rooms = room(rows)
        rows.pop(min(range(len(rows)), key=rooms.__getitem__))
    return rows


@given(seeds, objective_counts)
def test_stepwise_pruning_measures_again_after_each_removal(seed, objectives):
    values = cloud(seed, objectives, noise=0)
    assert sorted(pruning.stepwise(values, 12)) == one_by_one(
        values, 12, lambda rows: pruning.crowding_distances(values[rows])
    )


@given(seeds, objective_counts)
def test_pruning_by_the_m_nearest_neighbours(seed, objectives):
    points = scaled(cloud(seed, objectives, noise=0))

    def products(rows):
        distances = np.sort(np.linalg.norm(points[rows, np.newaxis] - points[rows], axis=2))
        return np.where(
            np.isin(rows, points.argmin(axis=0)), np.inf, distances[:, 1 : objectives + 1].prod(axis=1)
        )

    assert pruning.by_nearest(points, 12).tolist() == one_by_one(points, 12, products)


@given(seeds, objective_counts)
def test_crowding_by_rank_is_crowding_in_each_rank(seed, objectives):
    ranks = moocore.pareto_rank(values := cloud(seed, objectives, noise=2))
    for rank in set(ranks):
        assert np.allclose(
            pruning.crowding_by_rank(values, ranks)[ranks == rank],
            pruning.crowding_distances(values[ranks == rank]),
        )


@given(seeds, objective_counts)
def test_spea2_truncates_as_deap_does_and_has_the_paper_s_fitness(seed, objectives):
    front, values = scaled(cloud(seed, objectives, noise=0)), scaled(cloud(seed, objectives, 25, noise=2))
    assert set(spea2.select(front, 10)) == set(tools.deap_selection(deap.tools.selSPEA2)(front, 10))
    beats = np.array([[dominates(first, second) for second in values] for first in values])
    fifth = np.sort(np.linalg.norm(values[:, np.newaxis] - values, axis=2))[:, 5]
    assert np.allclose(spea2.fitness(values), beats.sum(axis=1) @ beats + 1 / (fifth + 2))


def test_demo_and_gde3_settle_pairs_first_and_differ_on_a_tie():
    values = np.array([[1, 9], [5, 5], [20, 20], [30, 30], [2, 10], [5, 5], [19, 21], [29, 29]], float)
    assert {0, 1, 5} < set(replacement.demo(values, 4)) < {0, 1, 5, 2, 6}
    assert set(replacement.gde3(values, 4)) == {0, 5, 2, 6}
    assert 4 in replacement.pareto(values, 4)


@given(seeds, objective_counts)
def test_steady_state_replacement_follows_figure_3(seed, objectives):
    values, members = cloud(seed, objectives, 40), list(range(20))
    for child in range(20, 40):
        beaten = [member for member in members if dominates(values[child], values[member])]
        if beaten:
            degrees = (values - values[child]) @ (1 / np.ptp(values[members], axis=0))
            members[members.index(max(beaten, key=degrees.__getitem__))] = child
        elif not any(dominates(values[member], values[child]) for member in members):
            members.append(child)
            members.pop(pruning.crowding_distances(values[members]).argmin())
    assert sorted(steady_state.by_scaled_sum(values, 20)) == sorted(members)


def test_figure_4_ousts_the_worst_on_either_objective_and_a_copy_is_dropped():
    parents = [[9, 2], [2, 9], [8, 8]]
    losers = {
        tuple(
            {0, 1, 2}
            - set(steady_state.by_random_objective(np.array([*parents, [shift, 1], [8, 8], [8, 8]]), 3))
        )
        for shift in np.linspace(0, 1, 20)
    }
    assert losers == {(0,), (1,)}


def test_nrsga_s_fitness_on_a_small_example():
    values = np.array([[0, 4], [4, 0], [1, 5], [5, 4.5]])
    near, far = 2**-0.5, 16.25**-0.5
    first = [4 - 2 - near, 4 - 2 - 21.25**-0.5]
    expected = np.array([*first, min(first) - 0.5 - 1 - near, min(first) - 0.5 - 2 - far])
    assert np.allclose(nrsga.fitness(values), expected - expected.min())
    assert 0 in nrsga.select(np.array([[0, 9], [2, 6], [2.1, 5.9], [2.2, 5.8], [9, 0], [0, 9]]), 4)


@pytest.mark.parametrize(
    ("child", "is_accepted"),
    [
        ([49, 49], True),
        ([51, 51], False),
        ([5, 100], False),
        ([90, 0], True),
        ([20, 70], True),
        ([50.2, 50.9], False),
    ],
)
def test_paes_accepts_by_dominance_the_archive_and_the_emptier_cell(child, is_accepted):
    archive = np.array([[0, 100], [50, 51], [50.5, 50.5], [100, 0]])
    assert paes.select(np.array([[50.5, 50.5], child]), 1, archive=archive).tolist() == [is_accepted]


@given(seeds, st.integers(2, 6), st.sampled_from([2, 5, 1000]))
def test_the_m_front_is_a_brute_force_archive_ties_included(seed, objectives, levels):
    points = (cloud(seed, objectives, 50) * levels).round()
    front, numbers = MFront(points[:1], least_room=49), [0]
    for count in range(8, 51, 7):
        numbers += front.insert(points[count - 7 : count]).tolist()
        assert sorted(map(tuple, points[:count][front.holds(np.array(numbers))].tolist())) == plain_front(
            points[:count].tolist()
        )


@given(seeds, st.integers(3, 8), st.sampled_from([3, 20, 10**6]))
def test_the_incremental_archive_equals_the_plain_one_row_for_row(seed, objectives, levels):
    values = (cloud(seed, objectives, 300) * levels * np.linspace(1, 0.8, 300)[:, np.newaxis]).round()
    labels = np.arange(300)
    everyone = new_members(labels[:, np.newaxis], values, labels, labels, labels)
    archivist, expected = IncrementalArchive(None), non_dominated(everyone[:0], everyone[:60])
    found = expected
    for start in range(60, 300, 20):
        found, expected = (
            archivist.updated(found, everyone[start : start + 20]),
            non_dominated(expected, everyone[start : start + 20]),
        )
        assert np.array_equal(found.solutions, expected.solutions)
