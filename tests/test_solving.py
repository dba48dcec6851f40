import random
import signal

import moocore
import numpy as np
import pytest

import modeco
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.algorithms.parts import PARTS
from modeco.algorithms.settings import GENETIC
from modeco.core.features import Feature
from modeco.engine import scheduler
from modeco.parallel.maps import Threads
from support import assert_sound, exact_front, problem_for, random_problem


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_one_seed_gives_one_result_however_the_work_is_cut(algorithm, monkeypatch):
    problem = problem_for(algorithm)
    serial = modeco.solve(problem, algorithm=algorithm, seed=1, generations=12)
    monkeypatch.setattr(Threads, "shortest_task", 1e-9)
    monkeypatch.setattr(scheduler, "_CELLS_PER_TASK", 333)
    spread = modeco.solve(problem, algorithm=algorithm, seed=1, generations=12, jobs=3)
    assert_sound(problem, serial)
    assert np.array_equal(serial.solutions, spread.solutions)
    assert serial.evaluations == spread.evaluations


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("option", PARTS)
def test_every_choice_gives_a_sound_result_of_its_own(option, directed):
    outcomes = []
    for name, choice in PARTS[option].items():
        if Feature.REAL not in choice.needs and not (directed and name == "walk"):
            problem = random_problem(
                25,
                1 if name in ("one-to-one", "best") else 3 if option in ("pruning", "archive") else 2,
                directed,
            )
            algorithm = "nsga2" if choice.family == GENETIC else "modeco1"
            result = modeco.solve(
                problem, algorithm=algorithm, seed=1, population=24, generations=25, **{option: name}
            )
            assert_sound(problem, result)
            outcomes.append((result.front.tobytes(), *result.history.select("hypervolume")))
    assert len(set(outcomes)) == len(outcomes)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_a_tiny_problem_s_exact_front_is_found(objectives, directed):
    problem = random_problem(6, objectives, directed)
    result = modeco.solve(problem, algorithm="modeco9", repair="half", seed=1, generations=100)
    assert result.front.tolist() == exact_front(problem)


@pytest.mark.parametrize("control", ["fixed", "jde", "evolved", "evolved-f", "random", "jade2"])
def test_de_stops_when_it_has_converged(control):
    problem = random_problem(8, objectives=1)
    result = modeco.solve(problem, algorithm="de", control=control, seed=1)
    assert (result.stop_reason, result.front.tolist()) == ("converged", exact_front(problem))
    assert result.generations < 1000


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


def test_the_history_has_a_row_per_generation_and_ends_at_the_result():
    result = modeco.solve(
        algorithm="modeco1", seed=1, population=20, generations=5, reference_point=(3e5, 3e5)
    )
    assert [row["evaluations"] for row in result.history] == [20, 60, 100, 140, 180, 220]
    assert result.hypervolume == moocore.hypervolume(result.front, ref=[3e5, 3e5])
    assert (result.history[-1]["mean_f"], result.history[-1]["mean_cr"]) == pytest.approx((0.9, 0.7))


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


def test_a_value_that_is_not_finite_never_reaches_the_archive():
    def spoil(toolbox):
        toolbox.register("evaluate", lambda solutions: np.full((len(solutions), 2), np.nan))

    with pytest.raises(ValueError, match="not finite"):
        modeco.solve(random_problem(10), customise=spoil)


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


def test_points_beyond_the_reference_point_are_warned_of(caplog):
    result = modeco.solve(random_problem(10), generations=2, reference_point=(1, 1))
    assert result.hypervolume == 0
    assert "beyond the reference point" in caplog.text
