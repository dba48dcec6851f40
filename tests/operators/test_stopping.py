import pytest

import modeco
from support import random_problem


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
