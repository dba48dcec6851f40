from functools import partial
from itertools import count
from types import SimpleNamespace

import moocore
import numpy as np
import pytest

import modeco
from modeco.engine import clock
from support import random_problem


def test_the_history_has_a_row_per_generation_and_ends_at_the_result():
    result = modeco.solve(
        algorithm="modeco1", seed=1, population=20, generations=5, reference_point=(3e5, 3e5)
    )
    assert [row["evaluations"] for row in result.history] == [20, 60, 100, 140, 180, 220]
    assert result.hypervolume == moocore.hypervolume(result.front, ref=[3e5, 3e5])
    assert (result.history[-1]["mean_f"], result.history[-1]["mean_cr"]) == pytest.approx((0.9, 0.7))


def test_a_value_that_is_not_finite_never_reaches_the_archive():
    def spoil(toolbox):
        toolbox.register("evaluate", lambda solutions: np.full((len(solutions), 2), np.nan))

    with pytest.raises(ValueError, match="not finite"):
        modeco.solve(random_problem(10), customise=spoil)


def test_points_beyond_the_reference_point_are_warned_of(caplog):
    result = modeco.solve(random_problem(10), generations=2, reference_point=(1, 1))
    assert result.hypervolume == 0
    assert "beyond the reference point" in caplog.text


def test_a_time_limit_ends_the_run_at_the_nearest_round_and_changes_nothing_else(monkeypatch):
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=partial(next, count(step=1000.0))))
    problem = random_problem(20)
    timed = modeco.solve(problem, seed=1, time_limit=6400)
    assert (timed.stop_reason, timed.generations) == ("time limit", 5)
    assert np.array_equal(timed.solutions, modeco.solve(problem, seed=1, generations=5).solutions)


def test_with_a_budget_the_first_population_is_still_made_only_once():
    calls = []

    def customise(toolbox):
        populate = toolbox.populate
        toolbox.register("populate", lambda *arguments: calls.append(1) or populate(*arguments))

    result = modeco.solve(random_problem(10), algorithm="nsga2", max_evaluations=300, customise=customise)
    assert (len(calls), result.generations) == (1, 2)


def test_a_callback_s_stop_iteration_reaches_the_caller():
    with pytest.raises(StopIteration):
        modeco.solve(random_problem(10), algorithm="nsga2", callback=lambda so_far: next(iter(())))
