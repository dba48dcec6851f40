"""Evaluations in flight. The objective logs each call to a file, and takes a random time."""

import os
import random
import time
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.engine.run import Utilisation
from modeco.parallel.pools import Threads
from modeco.report.utilisation import utilisation_report
from support import plain_front, without_seconds

pytestmark = pytest.mark.usefixtures("no_pictures")

COST, VALUE = np.random.default_rng(1).integers(1, 50, (2, 24)).tolist()
SURROGATE = {"seed": 3, "window": 64}
OPTIONS = [
    SURROGATE,
    {"seed": 3, "algorithm": "nsga2", "population": 12, "window": 36},
    {
        "seed": 3,
        "algorithm": "modeco3",
        "populations": "per-objective",
        "population": 16,
        "window": 48,
        "delta": 0.01,
    },
]
algorithms = pytest.mark.parametrize("options", OPTIONS, ids=["surrogate", "nsga2", "modeco3"])


def values_of(chosen):
    return sum(COST[item] for item in chosen), -sum(VALUE[item] for item in chosen)


def knapsack(log, seconds=0.0, costs=COST, values=VALUE, **keywords):
    log = Path(log).absolute()

    def objectives(chosen):
        with log.open("a") as file:
            file.write(f"{os.getpid()} {' '.join(map(str, sorted(chosen)))}\n")
        time.sleep(random.random() ** 4 * seconds)
        return sum(costs[item] for item in chosen), -sum(values[item] for item in chosen)

    return modeco.SetProblem(
        range(24),
        objectives=objectives,
        constraints=lambda chosen: len(chosen) - 14,
        names=["a", "b"],
        **keywords,
    )


def calls_in(log):
    return sorted(tuple(map(int, line.split()[1:])) for line in Path(log).read_text().splitlines())


def outcome(result):
    return result.front.tolist(), list(result.solutions), result.evaluations, without_seconds(result)


@pytest.fixture
def threads(monkeypatch, eager):
    """Threads take the place of processes, which are slow to start. Both work from the same queue."""
    monkeypatch.setattr(
        "modeco.session.solving._workers_for", lambda setup, hosts: Threads(setup.run.settings.jobs)
    )


@algorithms
@pytest.mark.parametrize(
    "limit", [{"max_evaluations": 433}, {"generations": 30}, {"patience": 1, "generations": 40}], ids=str
)
def test_workers_make_the_same_calls_and_result_as_one_process(threads, options, limit):
    alone = modeco.solve(knapsack("alone"), **options, **limit)
    together = modeco.solve(knapsack("together", 0.002), jobs=5, **options, **limit)
    assert outcome(together) == outcome(alone)
    assert calls_in("together") == (calls := calls_in("alone"))
    assert len(calls) == len(set(calls)) == alone.evaluations == limit.get("max_evaluations", len(calls))
    assert alone.front.tolist() == sorted(
        map(list, plain_front(np.array(list(map(values_of, calls)), float).tolist()))
    )
    assert len(together._run.tasks) > 2


@algorithms
@pytest.mark.parametrize("first", [{"max_evaluations": 250}, {"generations": 2}, {"generations": 9}], ids=str)
def test_a_resumed_run_repeats_no_call_and_ends_alike(threads, options, first):
    whole = modeco.solve(knapsack("whole"), max_evaluations=600, **options)
    if "delta" in options and "generations" in first:  # so that both runs merge in generation 5
        first = {"generations": max(first["generations"], 5)}
        options = options | {"delta": 5 / first["generations"]}
    modeco.solve(knapsack("parts", 0.001), jobs=3, out="out", **options, **first)
    resumed = modeco.resume("out", problem=knapsack("parts"), max_evaluations=600)
    assert outcome(resumed) == outcome(whole)
    assert calls_in("parts") == calls_in("whole")


def test_an_error_loses_no_value_of_the_calls_beside_it(threads):
    whole = modeco.solve(knapsack("whole"), max_evaluations=300, **SURROGATE)

    class Flaky(list):
        reads = 0

        def __getitem__(self, item):
            Flaky.reads += 1
            if Flaky.reads == 1500:
                raise OSError("no licence")
            return super().__getitem__(item)

    problem = knapsack("parts", 0.004, costs=Flaky(COST))
    with pytest.raises(modeco.InputError, match="no licence"):
        modeco.solve(problem, jobs=4, out="out", max_evaluations=300, **SURROGATE)
    assert outcome(modeco.resume("out", problem=problem)) == outcome(whole)
    assert len(calls_in("parts")) == 301


def test_later_generations_are_evaluated_while_one_call_is_awaited(threads):
    """The held call returns only once more than two whole generations have been evaluated after it."""
    calls = []

    def objectives(chosen):
        calls.append(chosen)
        if (number := len(calls)) == 400:
            deadline = time.monotonic() + 30
            while len(calls) < number + 33:
                assert time.monotonic() < deadline
                time.sleep(0.001)
        return values_of(chosen)

    problem = modeco.SetProblem(range(24), objectives=objectives, names=["a", "b"])
    assert modeco.solve(problem, jobs=3, max_evaluations=600, **SURROGATE).evaluations == 600


def test_a_noisy_objective_keeps_its_budget(threads):
    result = modeco.solve(knapsack("log", 0.001, noisy=True), jobs=4, max_evaluations=500, **SURROGATE)
    assert result.evaluations == len(calls_in("log")) == 500
    assert len(set(result.solutions)) == len(result.solutions)


@pytest.mark.slow
def test_processes_share_all_calls_with_none_left_to_the_root():
    alone = modeco.solve(knapsack("alone"), max_evaluations=400, **SURROGATE)
    together = modeco.solve(knapsack("together", 0.05), jobs=3, max_evaluations=400, **SURROGATE)
    assert outcome(together) == outcome(alone)
    callers = {int(line.split()[0]) for line in Path("together").read_text().splitlines()}
    assert len(callers) == 3
    assert os.getpid() not in callers
    assert alone.utilisation is None
    assert 0 < together.utilisation <= 1


def test_a_window_that_is_too_small_gets_a_warning(threads, caplog):
    modeco.solve(knapsack("log"), jobs=10, generations=1, **SURROGATE)
    assert "window" not in caplog.text
    modeco.solve(knapsack("log"), jobs=20, generations=1, **SURROGATE)
    assert "A window of 64 evaluations is too small to keep 20 workers busy" in caplog.text
    assert "--window 160" in caplog.text


@pytest.mark.parametrize("option", ["window", "evaluation_timeout"])
def test_built_in_problems_refuse_what_is_for_costly_calls(option):
    with pytest.raises(modeco.InputError, match="applies only to a user-defined problem"):
        modeco.solve(modeco.load("zdt1"), **{option: 5})


@pytest.mark.parametrize(
    ("is_custom", "use", "ending"),
    [
        (True, Utilisation(8, 0.93, 60, 1000), "The 8 workers were busy 93% of the time."),
        (True, Utilisation(8, 0.4, 60, 1000), "try --window 128."),
        (True, Utilisation(8, 0.4, 60, 10**6), "run several seeds as a study."),
        (True, Utilisation(8, 0.4, 1, 10), "too short to gain much from them."),
        (False, Utilisation(8, 0.4, 60, 10**6), "--islands would give each more to do on its own."),
    ],
)
def test_the_report_says_what_would_help(is_custom, use, ending):
    problem, options = (knapsack("log"), SURROGATE) if is_custom else (modeco.load("zdt1"), {})
    run = modeco.solve(problem, generations=0, **options)._run
    assert utilisation_report(run) is None
    run.utilisation = use
    assert utilisation_report(run).endswith(ending)
