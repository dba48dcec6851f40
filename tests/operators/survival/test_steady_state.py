import numpy as np
import pytest
from hypothesis import given

from modeco.operators.survival import pruning, steady_state
from support import cloud, dominates, objective_counts, seeds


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
    assert steady_state.by_paes_rule(np.array([[50.5, 50.5], child]), 1, archive=archive).tolist() == [
        is_accepted
    ]
