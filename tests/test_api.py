import random
import signal

import numpy as np
import pytest

import modeco
from support import random_problem


def test_a_run_without_a_seed_reports_the_one_that_repeats_it():
    first, second = (modeco.solve(algorithm="modeco1", population=10, generations=2) for _ in range(2))
    again = modeco.solve(algorithm="modeco1", population=10, generations=2, seed=first.seed)
    assert np.array_equal(first.solutions, again.solutions)
    assert not np.array_equal(first.solutions, second.solutions)


def test_no_global_generator_is_touched():
    def states():
        return random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002

    before = states()
    modeco.solve(random_problem(10), generations=3)
    assert states() == before


def test_registering_another_operator_changes_the_run():
    def keep_targets(toolbox):
        toolbox.register("mate", lambda mutants, batch: [batch.parents.solutions[batch.targets]])

    options = {"problem": random_problem(15), "algorithm": "modeco1", "seed": 1}
    start = modeco.solve(generations=0, **options).front.tolist()
    assert modeco.solve(generations=5, customise=keep_targets, **options).front.tolist() == start
    assert modeco.solve(generations=5, **options).front.tolist() != start


def test_ctrl_c_hands_over_the_front_so_far():
    def interrupt_at_three(toolbox):
        toolbox.register(
            "converged", lambda state: state.generation == 3 and signal.raise_signal(signal.SIGINT)
        )

    problem = random_problem(15)
    with pytest.raises(modeco.Interrupted) as caught:
        modeco.solve(problem, algorithm="modeco9", seed=1, customise=interrupt_at_three)
    unbroken = modeco.solve(problem, algorithm="modeco9", seed=1, generations=caught.value.result.generations)
    assert caught.value.result.generations in (3, 4)
    assert np.array_equal(caught.value.result.front, unbroken.front)
