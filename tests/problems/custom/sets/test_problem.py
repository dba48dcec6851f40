"""Problems in plain Python."""

import math
import threading
from itertools import combinations, count

import numpy as np
import pytest

import modeco
from modeco.parallel.pools import worker_name
from support import plain_front, saved_generations

FIRST, SECOND, SIZES = np.random.default_rng(2).integers(1, 30, (3, 12)).tolist()
RULES = {
    "anything": (lambda chosen: True, {}),
    "a budget": (lambda chosen: sum(SIZES[each] for each in chosen) <= 60, {}),
    "a demand": (lambda chosen: sum(SIZES[each] for each in chosen) >= 90, {}),
    "exactly four": (lambda chosen: len(chosen) == 4, {}),
    "four within a budget": (
        lambda chosen: len(chosen) == 4 and sum(SIZES[each] for each in chosen) <= 60,
        {},
    ),
    "none or four": (lambda chosen: len(chosen) in (0, 4), {}),
    "nothing or a minimum order": (
        lambda chosen: not chosen or sum(FIRST[each] for each in chosen) >= 60,
        {},
    ),
    "in pairs": (lambda chosen: all(each ^ 1 in chosen for each in chosen), {}),
    "one of each group": (
        lambda chosen: sorted(each % 4 for each in chosen) == [0, 1, 2, 3],
        {"fits": lambda chosen: len({each % 4 for each in chosen}) == len(chosen)},
    ),
}


def sums(chosen):
    return sum(FIRST[each] for each in chosen), sum(SECOND[each] for each in chosen)


def problem_of(feasible=RULES["a budget"][0], objectives=sums, elements=range(12), **more):
    return modeco.SetProblem(
        elements, feasible, objectives, names=["cost", "gain"], maximise=["gain"], **more
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", RULES)
def test_generic_repair_leads_to_nearly_all_of_the_exact_front(name):
    feasible, more = RULES[name]

    def guarded(chosen):
        assert feasible(chosen)
        return sums(chosen)

    subsets = (chosen for size in range(13) for chosen in combinations(range(12), size) if feasible(chosen))
    exact = {
        (cost, -loss) for cost, loss in plain_front((float(a), float(-b)) for a, b in map(sums, subsets))
    }
    result = modeco.solve(problem_of(feasible, guarded, **more), seed=1, generations=30)
    assert list(map(sums, result.solutions)) == list(map(tuple, result.front))
    assert len(exact & set(map(tuple, result.front))) >= 0.9 * len(exact)


@pytest.mark.slow
def test_processes_give_the_serial_result_with_closures_and_string_elements(monkeypatch):
    monkeypatch.setattr("modeco.parallel.processes.Processes.shortest_task", 1e-5)
    costs = {f"e{each}": each / 7 for each in range(14)}
    problem = problem_of(
        lambda chosen: len(chosen) < 7, lambda chosen: (sum(map(costs.get, chosen)), len(chosen)), set(costs)
    )
    alone, together = (modeco.solve(problem, seed=1, generations=4, jobs=jobs) for jobs in (1, 2))
    assert (alone.front.tolist(), list(alone.solutions)) == (
        together.front.tolist(),
        list(together.solutions),
    )
    assert len(together._run.tasks.keys() - {worker_name()}) == 2


def test_the_order_of_the_elements_plays_no_part():
    edges = [frozenset(pair) for pair in combinations("abcde", 2)]
    results = [
        modeco.solve(
            problem_of(bool, lambda chosen: (len(chosen), len(set().union(*chosen))), each),
            seed=1,
            generations=2,
        )
        for each in (edges, edges[::-1])
    ]
    assert list(results[0].solutions) == list(results[1].solutions)


def unsendable():
    lock = threading.Lock()
    return problem_of(objectives=lambda chosen: lock and sums(chosen))


def drifting():
    calls = count()
    return problem_of(objectives=lambda chosen: (next(calls), len(chosen)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: problem_of(objectives=lambda chosen: (1, math.nan)),
            "objectives returned nan as gain, for ",
        ),
        (lambda: problem_of(objectives=lambda chosen: (1, 2, 3)), r"returned 3 values, not 2 \(cost, gain\)"),
        (lambda: problem_of(objectives=lambda chosen: None), "returned None, not a number for each"),
        (
            lambda: problem_of(objectives=lambda chosen: 1 / 0),
            r"raised ZeroDivisionError .*test_problem.py, line \d+, for ",
        ),
        (lambda: problem_of(lambda chosen: None), "feasible returned None, not True or False"),
        (lambda: problem_of(lambda chosen: False), "no feasible solution: every set was tried"),
        (lambda: problem_of(lambda chosen: False, elements=range(20)), "give it as `example`"),
        (lambda: problem_of(example=range(12)), "the example is not feasible"),
        (lambda: problem_of(lambda chosen: not chosen), "only one solution was found"),
        (lambda: problem_of(objectives=lambda chosen: (1, len(chosen))), "cost has one value for all"),
        (lambda: problem_of(elements=[1, 2, 1]), "the element 1 is listed twice"),
        (lambda: problem_of(elements=count()), "more elements than the limit"),
        (drifting, "cost has another value for .* a second time"),
        (unsendable, "cannot be sent to workers: cannot pickle '_thread.lock'"),
    ],
)
def test_check_problem_names_the_mistake(make, message):
    with pytest.raises(modeco.InputError, match=message):
        modeco.check_problem(make())


def test_a_fault_in_mid_run_leaves_a_checkpoint_that_leads_to_the_right_result():
    calls = count()
    faulty = problem_of(objectives=lambda chosen: sums(chosen) if next(calls) < 70 else (0, math.nan))
    with pytest.raises(modeco.InputError, match="returned nan"):
        modeco.solve(faulty, seed=1, generations=12, out="out")
    assert saved_generations("out") > 0
    assert modeco.check_problem(problem_of()) is None
    resumed, whole = (
        modeco.resume("out", problem=problem_of()),
        modeco.solve(problem_of(), seed=1, generations=12),
    )
    assert (resumed.front.tolist(), resumed.evaluations) == (whole.front.tolist(), whole.evaluations)
