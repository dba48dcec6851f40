"""The forms that objectives and constraints may take, and what is said of those that are wrong."""

import json
import math
import re
import threading
from decimal import Decimal
from itertools import count

import numba
import numpy as np
import pytest

import modeco
from black_boxes import LARGE, SMALL, assert_distinct, outcome
from modeco import ChoiceProblem, Interval, PermutationProblem, RealProblem, SetProblem

RUN = {"seed": 1, "population": 12, "max_evaluations": 150}
ORDERS = LARGE["orders"]
kinds = pytest.mark.parametrize("kind", LARGE)


def by_rows(function):
    return lambda rows: np.array([function(row) for row in rows])


def plain_outcome(box, values=None, **options):
    return outcome(modeco.solve(box.problem(values or box.values), **RUN, **options))


@kinds
@pytest.mark.parametrize(
    "as_result", [lambda table: table, lambda table: tuple(table.T)], ids=["rows", "columns"]
)
def test_a_batch_gives_the_plain_function_s_result_in_fewer_calls(kind, as_result):
    box, batches = LARGE[kind], []

    def objectives(rows):
        batches.append(rows.copy())
        table, rows[:] = by_rows(box.values_of_row)(rows), 0  # which must not reach the search
        return as_result(table)

    problem = box.problem(objectives, constraints=by_rows(box.violation_of_row), batch=True)
    assert outcome(modeco.solve(problem, **RUN)) == plain_outcome(box)
    assert sum(map(len, batches)) == 150 > 2 * len(batches)
    assert_distinct(np.concatenate(batches))


@pytest.mark.slow
@kinds
def test_compiled_functions_give_the_plain_result_and_are_not_called_from_python(kind, monkeypatch):
    box = LARGE[kind]
    expected = plain_outcome(box)
    problem = box.problem(numba.njit(box.values_of_row), constraints=numba.njit(box.violation_of_row))
    monkeypatch.delattr("modeco.problems.custom.user_functions.UserFunction._arguments")
    assert outcome(modeco.solve(problem, **RUN)) == expected


def fragile_row(row):
    if row[0] == 3:
        raise ValueError("no licence")
    return float(row[0] + row[1]), (math.nan if row[0] == 4 else float(row[2] + row[0]))


@pytest.mark.parametrize("form", ["batch", pytest.param("numba", marks=pytest.mark.slow)])
def test_a_failure_among_many_rows_is_put_down_to_its_own_solution(form):
    function = by_rows(fragile_row) if form == "batch" else numba.njit(fragile_row)
    problem = PermutationProblem(range(8), function, names=["a", "b"], maximise=["b"], batch=form == "batch")
    plain = PermutationProblem(range(8), fragile_row, names=["a", "b"], maximise=["b"])
    found, expected = (modeco.solve(each, on_failure="skip", **RUN) for each in (problem, plain))
    assert found.failures > 0
    assert outcome(found) == outcome(expected)
    with pytest.raises(modeco.InputError, match=r"no licence.*, for \(3, |nan as b, for \(4, "):
        modeco.solve(problem, **RUN)


@pytest.mark.parametrize(
    "as_result",
    [
        list,
        np.array,
        lambda pair: {"gain": pair[1], "cost": pair[0]},
        lambda pair: [Decimal(int(each)) for each in pair],
    ],
)
def test_the_values_may_be_any_sequence_or_a_dictionary(as_result):
    assert plain_outcome(ORDERS, lambda order: as_result(ORDERS.values(order))) == plain_outcome(ORDERS)


@pytest.mark.parametrize("as_result", [tuple, list, np.array])
def test_one_satisfied_constraint_does_not_make_up_for_another(as_result):
    box = SMALL["orders"]
    problem, calls = box.watched(
        constraints=lambda order: as_result([box.violation(order), -100, order.index("e") - 1])
    )
    modeco.solve(problem, seed=1)
    assert sorted(calls) == sorted(order for order in box.feasible() if "e" in order[:2])


def test_an_error_names_the_innermost_line_of_the_user_s_own_file():
    def parsed(order):
        return json.loads("".join(order))

    place = f"{__file__}, line {parsed.__code__.co_firstlineno + 1}, for "
    with pytest.raises(modeco.InputError, match=f"JSONDecodeError .* at {re.escape(place)}"):
        modeco.solve(ORDERS.problem(lambda order: (parsed(order), 1)))


def _misplaced(order):
    return sum(abs(place - item) for place, item in enumerate(order[:7]))


@pytest.mark.parametrize("algorithm", [None, "nsga2"])
@pytest.mark.parametrize(
    ("make", "variables", "violation"),
    [
        (SetProblem, range(40), lambda chosen: len((chosen ^ set(range(0, 30, 2))) - set(range(30, 40)))),
        (PermutationProblem, range(12), _misplaced),
        (
            ChoiceProblem,
            dict.fromkeys("abcde", range(60)),
            lambda design: sum(abs(design[x] - 17) for x in "abcd"),
        ),
        (RealProblem, [(0, 1)] * 6, lambda x: np.abs(x - 0.3).sum() - 0.1),
    ],
)
def test_the_size_of_a_violation_leads_to_a_region_that_chance_would_miss(
    make, variables, violation, algorithm
):
    problem = make(variables, objectives=len, constraints=violation, names=["size"])
    result = modeco.solve(problem, algorithm=algorithm, seed=1, generations=1000, max_evaluations=1)
    assert violation(frozenset(result.solutions[0]) if make is SetProblem else result.solutions[0]) <= 0


@kinds
def test_constraints_that_nothing_satisfies_end_in_one_line_and_no_call(kind):
    problem, calls = (SMALL | {"vectors": LARGE["vectors"]})[kind].watched(constraints=lambda _: 1)
    with pytest.raises(modeco.InputError, match=r"\Aproblem: [^\n]*no feasible solution[^\n]*\Z"):
        modeco.solve(problem, seed=1, population=8, max_evaluations=10, patience=5)
    assert calls == []


@pytest.mark.parametrize(
    ("size", "sizes"), [(3, {3}), (0, {0}), (6, {6}), ((0, 1), {0, 1}), ([4, 99], {4, 5, 6})]
)
def test_every_set_of_the_given_size_is_evaluated_and_no_other(size, sizes):
    calls = []
    problem = SetProblem(range(6), objectives=lambda s: calls.append(s) or sum(s), size=size, names=["sum"])
    assert modeco.solve(problem, seed=1).stop_reason == "complete"
    assert (set(map(len, calls)), len(calls)) == (sizes, sum(math.comb(6, each) for each in sizes))


def test_options_reach_the_function_as_they_were_given_and_come_back_from_a_folder(no_pictures):
    options, calls = [None, "", "a,b", -1, (1, 2), [3], "=1+1", 0.5, True], []

    def objectives(design):
        calls.append(design)
        place = next(place for place, option in enumerate(options) if option is design["x"])
        return place, -place

    problem = ChoiceProblem({"x": options, 7: ["only"]}, objectives, names=["a", "b"])
    first = modeco.solve(problem, seed=1, out="out")
    assert list(first.solutions) == [{"x": option, 7: "only"} for option in options]
    calls.clear()
    modeco.solve(problem, start_from="out", max_evaluations=len(options))
    assert calls == list(first.solutions)


def solved(make, variables, objectives=len, options=None, **more):
    problem = make(variables, objectives=objectives, **{"names": ["a"]} | more)
    return modeco.solve(problem, **{"seed": 1, "generations": 1} | (options or {}))


@pytest.mark.parametrize(
    ("make", "variables", "keywords", "message"),
    [
        (PermutationProblem, [1], {}, "two items or more"),
        (PermutationProblem, [], {}, "there are no items"),
        (PermutationProblem, 5, {}, "items must be a list or a range, not 5"),
        (PermutationProblem, "aba", {}, "the item 'a' is listed twice"),
        (PermutationProblem, [[1], [2]], {}, "items must be hashable"),
        (PermutationProblem, count(), {}, "more items than the limit"),
        (PermutationProblem, "abc", {"objectives": None}, "it has no objectives"),
        (PermutationProblem, "abc", {"objectives": [1, 2]}, "objectives must be a function"),
        (PermutationProblem, "abc", {"constraints": [len]}, "constraints must be a function"),
        (PermutationProblem, "abc", {"constraints": bool}, "never True or False"),
        (PermutationProblem, "abc", {"constraints": lambda _: np.False_}, "never True or False"),
        (PermutationProblem, "abc", {"constraints": lambda _: None}, "constraints returned None"),
        (PermutationProblem, "abc", {"constraints": lambda _: [0, math.nan]}, "constraints returned nan"),
        (PermutationProblem, "abc", {"objectives": lambda _: 10**400}, "too large a number as a"),
        (PermutationProblem, "abc", {"batch": True}, "a row for each solution"),
        (PermutationProblem, "abc", {"objectives": np.array, "batch": True}, "and 1 columns"),
        (PermutationProblem, "abc", {"names": ["a", "a"]}, "names of their own"),
        (PermutationProblem, "abc", {"names": 2}, "names must be a list of the objectives' names"),
        (PermutationProblem, "abc", {"maximise": True}, "maximise must be a list of the objectives' names"),
        (PermutationProblem, "abc", {"maximise": ["b"]}, "maximise has 'b'"),
        (PermutationProblem, "abc", {"options": {"max_evaluations": 0}}, "max evaluations must be"),
        (PermutationProblem, "abc", {"options": {"max_evaluations": 2.5}}, "max evaluations must be"),
        (PermutationProblem, "abc", {"options": {"on_failure": "ignore"}}, "stop, skip"),
        (PermutationProblem, "abc", {"options": {"start_from": [set("abc")]}}, "once, in order"),
        (ChoiceProblem, ["a", "b"], {}, "must be a dictionary"),
        (ChoiceProblem, {}, {}, "there are no variables"),
        (ChoiceProblem, {"x": []}, {}, "x: there are no options"),
        (ChoiceProblem, {"x": "AB"}, {}, "x: the options must be a list or a range"),
        (ChoiceProblem, {"x": 3}, {}, "x: the options must be a list or a range"),
        (ChoiceProblem, {"x": [1, 1.0]}, {}, "x: an option is listed twice"),
        (ChoiceProblem, {"x": range(10**12)}, {}, "x: there are more options than the limit"),
        (ChoiceProblem, {"x": [1, 2]}, {"options": {"start_from": [{"y": 1}]}}, "its names must be"),
        (ChoiceProblem, {"x": [1, 2]}, {"options": {"start_from": [{"x": 3}]}}, "the problem has no 3"),
        (ChoiceProblem, {"x": Interval(0, 1)}, {"options": {"start_from": [{"x": 3}]}}, "is not a solution"),
        (
            ChoiceProblem,
            {"x": Interval(0, 1)},
            {"options": {"start_from": [{"x": None}]}},
            "is not a solution",
        ),
        (SetProblem, "abc", {"size": 4}, "no set of its 3 elements has the size 4"),
        (SetProblem, "abc", {"size": (2, 1)}, "no set of its 3 elements"),
        (SetProblem, "abc", {"size": -1}, "no set of its 3 elements"),
        (SetProblem, "abc", {"size": 1.5}, "size must be a whole number or a pair"),
        (SetProblem, "abc", {"size": True}, "size must be a whole number or a pair"),
        (SetProblem, "abc", {"size": range(1, 3)}, "size must be a whole number or a pair"),
        (
            SetProblem,
            "abc",
            {"feasible": lambda _: (1, 2), "objectives": None},
            "give the objectives by keyword",
        ),
        (SetProblem, "abc", {"size": 2, "options": {"start_from": [["a"]]}}, "it is not feasible"),
        (RealProblem, [(0, 1)], {"constraints": 0}, "constraints must be a function"),
        (RealProblem, [(0, 1)], {"options": {"algorithm": "modeco-surrogate"}}, "choose from de, "),
    ],
)
def test_a_mistake_is_named_in_one_line(make, variables, keywords, message):
    with pytest.raises(modeco.InputError, match=rf"\A[^\n]*{message}[^\n]*\Z"):
        solved(make, variables, **keywords)


@pytest.mark.parametrize("bounds", [(2, 1), (0, math.inf), (math.nan, 1), ("0", "1"), (None, 1)])
def test_an_interval_needs_finite_bounds_in_order(bounds):
    with pytest.raises(modeco.InputError, match="finite bounds with the lower first"):
        Interval(*bounds)


def test_on_failure_is_refused_where_nothing_can_fail():
    with pytest.raises(modeco.InputError, match="applies only to a user-defined problem"):
        modeco.solve(modeco.load("zdt1"), on_failure="skip")


@kinds
def test_check_problem_passes_a_sound_problem_and_a_noisy_one_only_if_it_says_so(kind):
    box, calls = LARGE[kind], count()
    modeco.check_problem(box.problem(box.values))
    modeco.check_problem(box.problem(lambda each: np.add(box.values(each), next(calls)), noisy=True))
    with pytest.raises(modeco.InputError, match="noisy=True"):
        modeco.check_problem(box.problem(lambda each: np.add(box.values(each), next(calls))))


@pytest.mark.parametrize("algorithm", [None, "nsga2", "demo"])
def test_equal_bounds_fix_a_variable(algorithm):
    def objectives(x):
        assert x[1] == 2
        return x[0] + x[1], (1 - x[0]) ** 2

    vectors = RealProblem([(0, 1), (2, 2)], objectives, names=["a", "b"])
    choices = ChoiceProblem({0: Interval(0, 1), 1: Interval(2, 2)}, objectives, names=["a", "b"])
    for problem in (vectors, choices):
        front = modeco.solve(problem, algorithm=algorithm, seed=1, generations=20).front
        np.testing.assert_allclose(front[[0, -1]], [[2, 1], [3, 0]], atol=0.02)


@pytest.mark.parametrize(
    ("options", "is_warned"),
    [((0.0, 1.0), True), ((1, 10), True), ((0, 1), False), ([0.0, 1.0], False), (("a", "b"), False)],
)
def test_a_pair_that_looks_like_bounds_gets_a_warning_and_stays_two_options(options, is_warned, caplog):
    problem = ChoiceProblem({"x": options}, lambda design: 0, names=["a"])
    assert ("problem: x has only the two options" in caplog.text) == ("Interval" in caplog.text) == is_warned
    assert modeco.solve(problem, seed=1).evaluations == 2


def test_check_problem_only_warns_of_a_problem_that_is_hard(caplog):
    lock = threading.Lock()  # as a simulator's handle is, it cannot be pickled

    def needle(design):
        with lock:
            return 0 if set(design.values()) == {17} else 1

    variables = dict.fromkeys("abcdefgh", range(60))
    modeco.check_problem(ChoiceProblem(variables, len, constraints=needle, names=["a"]))
    assert "rule 1 by 1 at best" in caplog.text
    assert "the problem is hard" in caplog.text
    assert "cannot be sent to workers" in caplog.text


def test_check_problem_searches_on_until_it_can_try_the_objectives():
    def far(design):
        return sum(abs(value - 17) for value in design.values()) - 4

    variables = dict.fromkeys("abcdefgh", range(60))
    with pytest.raises(modeco.InputError, match="objectives raised ZeroDivisionError"):
        modeco.check_problem(ChoiceProblem(variables, lambda _: 1 / 0, constraints=far, names=["a"]))


def test_check_problem_refuses_a_problem_that_has_no_solution():
    with pytest.raises(modeco.InputError, match="there is none"):
        modeco.check_problem(SMALL["orders"].problem(len, constraints=lambda _: 1))
