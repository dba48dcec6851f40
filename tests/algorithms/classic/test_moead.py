"""MOEA/D's parts against plain versions and pymoo, and the reference directions that it shares."""

from functools import partial

import moocore
import numpy as np
import pytest
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial.distance import cdist, pdist

import modeco
from modeco.algorithms.classic import moead
from modeco.algorithms.classic.parameters import MoeadParameters
from modeco.core.streams import streams_at
from modeco.operators.reference_directions import reference_directions, unit_directions, usual_count
from support import cloud, feedback_of, random_members, random_problem

PARAMETERS = MoeadParameters()
NOTHING = np.empty(0)


@pytest.mark.parametrize(("objectives", "partitions"), [(2, 99), (3, 1), (3, 12), (5, 4), (10, 2)])
def test_a_full_lattice_is_pymoo_s(objectives, partitions):
    expected = get_reference_directions("das-dennis", objectives, n_partitions=partitions)
    assert np.allclose(reference_directions(objectives, len(expected)), expected)


def test_the_usual_count_is_a_lattice_near_100_where_there_is_one():
    counts = {1: 100, 2: 100, 3: 91, 4: 84, 5: 126, 8: 120, 10: 55, 19: 190, 20: 100, 255: 255}
    assert {objectives: usual_count(objectives) for objectives in counts} == counts


@pytest.mark.parametrize(("objectives", "count"), [(2, 1), (3, 2), (3, 4), (3, 100), (5, 3), (20, 100)])
def test_any_count_of_directions_is_distinct_and_covers_every_objective(objectives, count):
    directions = reference_directions(objectives, count)
    assert np.unique(directions, axis=0).shape == (count, objectives)
    assert np.allclose(directions.sum(axis=1), 1)
    assert directions.min() >= 0
    assert directions.any(axis=0).all()


def test_further_directions_go_into_the_widest_gaps():
    assert np.allclose(reference_directions(3, 4)[3], 1 / 3, atol=0.03)
    full, filled = reference_directions(3, 91), reference_directions(3, 104)
    assert np.array_equal(filled[:91], full)
    assert pdist(filled).min() > 0.5 * pdist(full).min()  # The middle of a cell is at 0.577.


@pytest.mark.parametrize(("objectives", "count"), [(2, 100), (3, 91), (4, 7), (2, 1)])
def test_a_neighbourhood_is_the_twenty_nearest_weights(objectives, count):
    distances = cdist(*[reference_directions(objectives, count)] * 2)
    found = np.take_along_axis(
        distances, moead.neighbourhoods(objectives, count, PARAMETERS.neighbours), axis=1
    )
    assert np.allclose(found, np.sort(distances)[:, :20])


def test_with_one_objective_every_subproblem_has_neighbours_of_its_own():
    assert (
        np.abs(moead.neighbourhoods(1, 100, PARAMETERS.neighbours) - np.arange(100)[:, np.newaxis]).max()
        == 19
    )


def test_parents_differ_and_nine_couples_in_ten_are_neighbours():
    parents, neighbours, local = (
        random_members(modeco.load("zdt1"), 100),
        moead.neighbourhoods(2, 100, PARAMETERS.neighbours),
        [],
    )
    for seed in range(30):
        batch = moead.neighbourhood_mating(parents, 1, partial(streams_at, seed, 1, 0))
        assert (batch.targets != batch.donors[:, 0]).all()
        couples = zip(batch.targets, batch.donors[:, 0], neighbours, strict=True)
        local += [first in near and second in near for first, second, near in couples]
    assert np.mean(local) == pytest.approx(0.9 + 0.1 * 0.2**2, abs=0.015)


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_replacement_follows_a_plain_version_with_pymoo_s_functions(objectives):
    points, order = cloud(1, objectives, 60, noise=1), np.random.default_rng(1).permutation(30)
    weights, neighbours = (
        reference_directions(objectives, 30),
        moead.neighbourhoods(objectives, 30, PARAMETERS.neighbours),
    )
    function, origin = (Tchebicheff(), -0.02) if objectives <= 2 else (PBI(theta=5), 0)
    costs = function.do(points, weights, _type="many_to_many", ideal_point=np.full(objectives, origin))
    holders = list(range(30))
    for child in order:
        beaten = [each for each in neighbours[child] if costs[30 + child, each] < costs[holders[each], each]]
        for each in beaten[:2]:
            holders[each] = 30 + child
    taken = weights if objectives <= 2 else unit_directions(objectives, 30)
    constants = PARAMETERS.most_replaced, PARAMETERS.utopian_margin, PARAMETERS.pbi_penalty
    assert moead.final_holders(points, taken, neighbours, order, *constants).tolist() == holders
    assert 5 < sum(holder >= 30 for holder in holders) < 30


@pytest.mark.parametrize("objectives", [2, 3])
def test_selection_ignores_the_objectives_units_and_heeds_the_memory(objectives):
    values = cloud(2, objectives, 60)
    select = partial(moead.select, count=30, streams_for=partial(streams_at, 1, 1, 1))
    rows = select(values, memory=NOTHING).tolist()
    assert select(values * 1000.0 ** np.arange(objectives) - 77, memory=NOTHING).tolist() == rows
    assert select(values, memory=-np.eye(objectives)[0]).tolist() != rows


def test_mating_and_selection_take_other_parameters():
    parameters = MoeadParameters(neighbours=3, neighbour_mating=1, most_replaced=1)
    streams_for = partial(streams_at, 1, 1, 0)
    batch = moead.neighbourhood_mating(random_members(modeco.load("zdt1"), 30), 1, streams_for, parameters)
    assert np.abs(batch.targets - np.arange(30)).max() <= 2
    select = partial(moead.select, cloud(2, 2, 60), 30, memory=NOTHING, streams_for=streams_for)
    assert len(set(select(parameters=parameters))) == 30 > len(set(select()))
    with pytest.raises(ValueError, match="most_replaced"):
        MoeadParameters(most_replaced=0)


def test_the_ideal_point_is_the_best_of_memory_parents_and_children():
    parents = random_members(random_problem(6, 3), 4)
    feedback = feedback_of(np.array([-1, 1e9, 1e9]), [], [np.array([[0, -2, 1e9]])], parents, parents[:1])
    assert moead.remember_ideal(feedback).tolist() == [-1, -2, parents.values[:, 2].min()]


@pytest.mark.parametrize(("objectives", "population"), [(1, None), (2, 1), (2, 2), (3, 17), (5, 4)])
def test_tours_improve_with_any_number_of_objectives_and_members(objectives, population):
    problem = random_problem(15, objectives)
    result = modeco.solve(problem, algorithm="moead", population=population, generations=30, seed=1)
    assert result.evaluations == 31 * (population or 100)
    assert result.hypervolume > result.history[0]["hypervolume"]


@pytest.mark.parametrize(("name", "distance"), [("zdt1", 0.007), ("zdt2", 0.007), ("dtlz2", 0.056)])
def test_it_converges_and_covers_the_front(name, distance):
    problem = modeco.load(name)
    assert (
        moocore.igd(modeco.solve(problem, algorithm="moead", seed=1).front, problem.true_front()) < distance
    )
