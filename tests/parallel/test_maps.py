import pytest

import modeco
from black_boxes import LARGE
from modeco.parallel.pools import Threads
from support import random_problem


def test_outcomes_come_in_the_order_of_the_tasks():
    threads = Threads(3)
    assert threads.map(abs, range(0, -50, -1)) == list(range(50))
    assert threads.tasks_done.total() == 50
    threads.close()


def test_work_too_small_to_gain_stays_here(monkeypatch):
    monkeypatch.setattr(Threads, "shortest_task", 1000.0)
    result = modeco.solve(random_problem(8), algorithm="modeco9", generations=5, jobs=4)
    assert [worker.count("/") for worker in result._run.tasks] == [1]


def test_a_registered_map_does_the_breeding():
    calls = []

    def own_map(function, tasks):
        calls.append(len(tasks))
        return map(function, tasks)

    modeco.solve(
        random_problem(8),
        algorithm="modeco1",
        generations=3,
        customise=lambda box: box.register("map", own_map),
    )
    assert calls == [1, 1, 1]


@pytest.mark.parametrize(
    "problem", [random_problem(8), LARGE["orders"].problem(LARGE["orders"].values)], ids=repr
)
def test_a_map_that_loses_a_result_is_named_with_the_count(problem):
    counts = []

    def lossy(function, tasks):
        counts.append(len(tasks))
        return [function(task) for task in tasks][:-1]

    with pytest.raises(ValueError, match="the toolbox's map returned") as caught:
        modeco.solve(
            problem, algorithm="modeco9", generations=3, customise=lambda box: box.register("map", lossy)
        )
    assert f"{counts[-1] - 1} results for {counts[-1]} tasks" in str(caught.value)
