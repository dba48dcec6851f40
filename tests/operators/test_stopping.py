from dataclasses import replace

import numpy as np
import pytest

import modeco
from modeco.core.state import State
from modeco.operators import stopping
from support import random_members, random_problem


@pytest.mark.slow
def test_patience_counts_from_the_last_improvement_of_any_member():
    sums = []

    def note(toolbox):
        converged = toolbox.converged
        toolbox.register(
            "converged", lambda state: sums.append(state.population.values.sum()) or converged(state)
        )

    result = modeco.solve(
        random_problem(9, 1), algorithm="dsh", population=6, patience=7, seed=1, customise=note
    )
    assert result.stop_reason == "converged"
    assert sums[-9] > sums[-8] == sums[-1]


def test_patience_lets_a_single_chain_go_on():
    assert (
        modeco.solve(
            modeco.load("zdt1"), algorithm="paes", population=1, patience=50, seed=1, generations=60
        ).generations
        == 60
    )


@pytest.mark.parametrize(
    ("generation", "recent", "is_stalled"),
    [(29, 0, False), (30, 0, True), (30, 1, False), (300, 3, True), (300, 5, False), (1500, 100, True)],
)
def test_a_search_stalls_after_30_rounds_once_few_points_are_from_its_last_third(
    generation, recent, is_stalled
):
    born = np.where(np.arange(100) < recent, generation * 2 // 3 + 1, generation * 2 // 3)
    archive = replace(random_members(random_problem(5), 100), born=born)
    assert stopping.stalled(State(0, generation, 0, archive[:0], archive)) == is_stalled
