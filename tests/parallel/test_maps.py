import modeco
from modeco.parallel.maps import Threads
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
