import math
from random import Random

import pytest

import modeco
from black_boxes import LARGE, SMALL, assert_distinct, key, outcome
from support import described, random_problem

pytestmark = pytest.mark.usefixtures("no_pictures")

BOX = LARGE["orders"]


def driven(optimiser, values, count=None):
    """Tell the values of all that is asked for, in a shuffled order, and return those solutions."""
    told = []
    while asked := optimiser.ask(count):
        for solution in Random(1).sample(asked, len(asked)):
            optimiser.tell(solution, values(solution))
        told += asked
    return told


@pytest.mark.parametrize("kind", LARGE)
@pytest.mark.parametrize("options", [{}, {"algorithm": "modeco9"}, {"algorithm": "nsga2"}], ids=str)
@pytest.mark.parametrize("count", [pytest.param(None, marks=pytest.mark.slow), 3])
def test_it_asks_for_what_solve_evaluates_and_gives_the_same_result(kind, options, count):
    box, options = LARGE[kind], {"seed": 1, "population": 12, "max_evaluations": 203, **options}
    problem, calls = box.watched()
    optimiser = modeco.Optimiser(problem, **options)
    told = driven(optimiser, box.values, count)
    assert calls == []
    assert outcome(optimiser.result()) == outcome(modeco.solve(problem, **options))
    assert list(map(key, told)) == list(map(key, calls))


@pytest.mark.parametrize("kind", SMALL)
def test_it_stops_asking_when_the_space_is_used_up(kind):
    box = SMALL[kind]
    optimiser = modeco.Optimiser(box.problem(None), seed=1)
    assert len(driven(optimiser, box.values)) == len(box.feasible())
    result = optimiser.result()
    assert (result.stop_reason, result.front.tolist()) == ("complete", box.front_of(box.feasible()))


@pytest.mark.parametrize("kind", LARGE)
def test_a_new_optimiser_goes_on_from_the_folder_and_a_result_holds_all_that_was_told(kind):
    box, options, told = LARGE[kind], {"seed": 1, "population": 8, "max_evaluations": 45}, []
    while asked := (optimiser := modeco.Optimiser(box.problem(None), out="out", **options)).ask(4):
        for solution in asked:
            optimiser.tell(solution, dict(zip(["gain", "cost"], box.values(solution)[::-1], strict=True)))
        told += asked
        if len(told) % 3:
            result = optimiser.result()
            assert (result.evaluations, result.front.tolist()) == (len(told), box.front_of(told))
            assert result.stop_reason == "running"
    assert_distinct(told)
    assert outcome(optimiser.result()) == outcome(modeco.solve(box.problem(box.values), **options))
    assert (described("out")["evaluations"], described("out")["stop_reason"]) == (45, "evaluation limit")


@pytest.mark.parametrize("checkpoint_every", [0, 1000])
def test_two_optimisers_on_one_folder_lose_nothing_and_end_as_one_does(checkpoint_every):
    options = {"seed": 1, "max_evaluations": 60}
    first = modeco.Optimiser(BOX.problem(None), out="out", checkpoint_every=checkpoint_every, **options)
    second = modeco.Optimiser(BOX.problem(None), out="out", **options)
    told = []
    while asked := first.ask():
        for order in asked[1:]:
            first.tell(order, BOX.values(order))
        if asked[0] not in second.ask():  # The first has not saved the values that lead to it.
            first.result()
        second.tell(asked[0], BOX.values(asked[0]))
        with pytest.raises(modeco.InputError, match="has been told already"):
            first.tell(asked[0], (1, 2))
        told += asked
    assert_distinct(told)
    expected = outcome(modeco.solve(BOX.problem(BOX.values), **options))
    assert outcome(first.result()) == outcome(second.result()) == expected


def test_a_run_that_ends_with_nothing_to_ask_names_the_rule():
    optimiser = modeco.Optimiser(SMALL["orders"].problem(None, constraints=lambda _: (0, 2.5)), seed=1)
    assert optimiser.ask() == []
    with pytest.raises(modeco.InputError, match=r"there is none; .* rule 2 by 2\.5 at best"):
        optimiser.result()


def test_asking_again_gives_those_not_yet_told():
    optimiser = modeco.Optimiser(BOX.problem(None), seed=1)
    first, second, *rest = optimiser.ask()
    assert optimiser.ask(2) == [first, second]
    optimiser.tell(list(second), BOX.values(second))
    assert optimiser.ask() == [first, *rest]


def test_none_reports_a_failure():
    optimiser = modeco.Optimiser(BOX.problem(None), seed=1, max_evaluations=80)
    told = driven(optimiser, lambda order: None if order[0] < "p" else BOX.values(order))
    good, result = [order for order in told if order[0] >= "p"], optimiser.result()
    assert (result.evaluations, result.failures) == (80, 80 - len(good))
    assert result.front.tolist() == BOX.front_of(good)
    assert len(good) < 80


def test_a_bad_tell_is_refused_in_one_line_and_changes_nothing():
    optimiser = modeco.Optimiser(BOX.problem(None), seed=1, max_evaluations=30)
    with pytest.raises(modeco.InputError, match="no result before any values are told"):
        optimiser.result()
    first, second, *_ = optimiser.ask()
    optimiser.tell(first, BOX.values(first))
    for solution, values, message in [
        (first, (1, 2), "has been told already"),
        (second[::-1], (1, 2), "was not asked for"),
        (second[1:], (1, 2), "is not a solution"),
        (second, (1, 2, 3), "3 values, not 2"),
        (second, "12", "not a number for each objective"),
        (second, {"cost": 1}, "not a number for each objective"),
        (second, (1, math.nan), "nan as gain; give None for a failure"),
    ]:
        with pytest.raises(modeco.InputError, match=rf"\A[^\n]*{message}[^\n]*\Z"):
            optimiser.tell(solution, values)
    driven(optimiser, BOX.values)
    assert outcome(optimiser.result()) == outcome(
        modeco.solve(BOX.problem(BOX.values), seed=1, max_evaluations=30)
    )


@pytest.mark.parametrize("count", [0, -1, 2.5, "2"])
def test_a_count_that_would_pass_for_the_end_of_the_run_is_refused(count):
    with pytest.raises(modeco.InputError, match="count must be a whole number"):
        modeco.Optimiser(BOX.problem(None)).ask(count)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (random_problem(5), {}, "needs a user-defined problem"),
        (BOX.problem(None), {"jobs": 2}, "no use for jobs"),
        (BOX.problem(None), {"time_limit": 2}, "no use for time_limit"),
        (BOX.problem(None), {"max_evaluation": 2}, "max_evaluations"),
    ],
)
def test_what_it_cannot_do_is_refused(problem, options, message):
    with pytest.raises(modeco.InputError, match=message):
        modeco.Optimiser(problem, **options)


def test_a_folder_with_another_run_is_refused():
    modeco.Optimiser(BOX.problem(None), out="out", seed=1)
    with pytest.raises(modeco.InputError, match="its run has seed 1, not 2"):
        modeco.Optimiser(BOX.problem(None), out="out", seed=2)
    with pytest.raises(modeco.InputError, match="its run is on another problem"):
        modeco.Optimiser(
            modeco.PermutationProblem(range(12), names=["cost", "gain"], maximise=["gain"]), out="out"
        )
