"""What the engine asks of a user's map, and what it leaves as it is for the workers."""

import pickle
import weakref
from functools import partial
from types import SimpleNamespace

import pytest

import modeco
from modeco.config.options import Options
from modeco.engine.map_check import checked_map
from modeco.parallel.pools import Workers
from modeco.session.planning import plan_run
from modeco.session.session import Session
from support import random_problem


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda a, b, c: [a, b], "2 results for 3 tasks (1 dropped)"),
        (lambda a, b, c: [a, b, b, c], "4 results for 3 tasks (1 repeated)"),
        (lambda a, b, c: [a, a, c], "3 results for 3 tasks (1 dropped, 1 repeated)"),
        (lambda a, b, c: [b, a, c], "(out of order)"),
        (lambda a, b, c: [a, None, c], "2 results for 3 tasks (1 dropped, 1 None)"),
        (lambda a, b, c: [a, b, c, None], "(1 None)"),
        (lambda a, b, c: [a, b, ValueError()], "(1 dropped, 1 not from these tasks)"),
        (lambda a, b, c: None, "0 results for 3 tasks"),
    ],
)
def test_a_faulty_map_is_told_its_fault(spoil, message):
    with pytest.raises(modeco.InputError, match="the toolbox's map") as raised:
        checked_map(lambda function, tasks: spoil(*map(function, tasks)), abs, [1, 1, 1])
    assert message in str(raised.value)


def test_a_run_refuses_the_results_of_an_earlier_generation():
    first = []

    def stale(function, tasks):
        first[:] = first or map(function, tasks)
        return first

    with pytest.raises(modeco.InputError, match="1 not from these tasks"):
        modeco.solve(
            random_problem(8),
            algorithm="modeco1",
            generations=2,
            customise=lambda box: box.register("map", stale),
        )


def test_a_map_may_pickle_everything_and_use_up_its_list():
    def copied(thing):
        return pickle.loads(pickle.dumps(thing))

    def remote(function, tasks):
        while tasks:
            yield copied(copied(function)(copied(tasks.pop(0))))

    assert checked_map(remote, abs, [-1, 2, -3]) == [1, 2, 3]


def test_workers_see_one_function_and_the_attributes_of_tasks():
    seen, function = [], partial(str)

    def noting(sent, tasks):
        seen.append((sent, tasks[0]))
        return map(sent, tasks)

    checked_map(noting, function, [SimpleNamespace(warm_up="trial", home=3)])
    checked_map(noting, function, ["plain"])
    (first, rich), (second, plain) = seen
    assert first is second
    assert (first(rich.warm_up).result, rich.home) == ("trial", 3)
    assert (hasattr(plain, "warm_up"), hasattr(plain, "home")) == (False, False)


def test_the_function_and_its_problem_are_not_kept_alive():
    checked_map(map, function := partial(abs), [1])
    reference = weakref.ref(function)
    del function
    assert reference() is None


def test_the_workers_own_map_gets_the_function_itself():
    class Noting(Workers):
        def map(self, function, tasks):
            return [function for _ in tasks]

    context = Session(plan_run(random_problem(8), Options()), Noting()).context()
    assert context.map(abs, [1]) == [abs]
