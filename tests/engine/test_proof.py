"""When a custom problem's front is proven, and what becomes of the proofs of release 0.2."""

import math
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import modeco
from support import SAMPLES, described, modeco_command, plain_front, random_problem

pytestmark = pytest.mark.usefixtures("no_pictures")


def of_each_class(points):
    """Return problems whose solutions have these values and no others."""

    def values(number):
        return points[min(int(number), len(points) - 1)]

    numbers, names = range(len(points)), ["a", "b"]
    return {
        "sets": modeco.SetProblem(numbers, objectives=lambda each: values(*each), size=1, names=names),
        "orders": modeco.PermutationProblem(numbers, lambda each: values(each[0]), names=names),
        "choices": modeco.ChoiceProblem({"x": numbers}, lambda each: values(each["x"]), names=names),
        "vectors": modeco.RealProblem([(0, len(points))], lambda x: values(x[0]), names=names),
    }


@pytest.mark.parametrize("kind", ["sets", "orders", "choices", "vectors"])
@pytest.mark.parametrize(
    ("points", "front"),
    [
        ([(0.3, 6), (0.1 + 0.2, 5), (1 / 3, 4)], [[0.3, 5], [0.333333333333, 4]]),
        ([(1e15, 0), (6.25, 1), (1.5, 2), (0, 3)], [[0, 3], [1.5, 2], [6.25, 1], [1e15, 0]]),
        ([(1, 0), (7.1e-19, 1), (7e-19, 2)], [[7e-19, 2], [7.1e-19, 1], [1, 0]]),
        ([(123456789012.34, 1), (123456789012.35, 0)], [[123456789012.34, 1], [123456789012.35, 0]]),
    ],
    ids=["ties", "penalty", "tiny", "cents"],
)
def test_every_class_loses_rounding_noise_and_nothing_else(kind, points, front):
    result = modeco.solve(of_each_class(points)[kind], seed=1, generations=30)
    assert (result.front.tolist(), result.proven) == (front, kind != "vectors")


def test_a_product_of_small_chances_keeps_all_its_points():
    chances = [10.0 ** -(1 + part % 3) * (1 + part / 20) for part in range(10)]

    def values(parts):
        return float(sum(1 + part for part in parts)), math.prod(chances[part] for part in sorted(parts))

    result = modeco.solve(modeco.SetProblem(range(10), objectives=values, names=["a", "b"]), seed=1)
    expected = plain_front(values(each) for size in range(1, 11) for each in combinations(range(10), size))
    assert result.proven
    assert result.front[1:].ravel() == pytest.approx([part for point in expected for part in point], 1e-11, 0)


def test_gains_beyond_twelve_digits_end_the_proof(caplog):
    result = modeco.solve(of_each_class([(1, 5), (2, 5 - 1e-12), (3, 6)])["choices"], seed=1)
    assert (result.front.tolist(), result.proven, result.stop_reason) == ([[1, 5]], False, "exhausted")
    assert "The front is not proven: some values of b differ only beyond 12 digits" in caplog.text


@pytest.mark.parametrize(
    ("points", "is_proven"),
    [
        ([(10**17, 2), (10**17 + 1, 1)], False),
        ([(np.int64(10**17), 2), (np.int64(10**17 + 1), 1)], False),
        ([(5, 2), (10**17 + 1, 2)], True),
        ([(5, 2), (10**17, 1), (1e30, 0)], True),
    ],
    ids=["int", "int64", "dominated", "exact"],
)
def test_whole_numbers_that_a_float_cannot_hold_end_the_proof_if_they_are_on_the_front(points, is_proven):
    problem = of_each_class(points)["choices"]
    assert modeco.solve(problem, seed=1, out="out").proven == is_proven
    assert modeco.resume("out", problem=problem).proven == is_proven
    optimiser = modeco.Optimiser(problem, seed=1)
    while asked := optimiser.ask(1):
        optimiser.tell(asked[0], points[asked[0]["x"]])
    assert optimiser.result().proven == is_proven


def test_so_do_those_of_a_batch():
    problem = modeco.ChoiceProblem({"x": range(3)}, lambda x: 10**17 + x.astype(int), names=["a"], batch=True)
    assert "beyond 2**53" in modeco.solve(problem, seed=1)._why_not_proven


def test_a_thinned_front_and_an_unfinished_method_say_why(caplog):
    assert not modeco.solve(random_problem(9), max_points=4).proven
    assert "not proven: it reached max_points" in caplog.text
    done = modeco_command("solve", SAMPLES / "roads.txt", "--problem", "path", "--generations", 0)
    assert "The front is not proven: the run stopped before the exact method had ended." in done.output


def earlier(name):
    """Copy a run that release 0.2 called proven, and its input."""
    shutil.copytree(SAMPLES / "false-proofs-2", ".", dirs_exist_ok=True)
    assert described(name)["proven"]
    return name


@pytest.mark.parametrize(("name", "wrong", "right"), [("knapsack", 1, [[10]]), ("path", 3, None)])
def test_a_resume_proves_anew_what_release_0_2_got_wrong(name, wrong, right, caplog):
    stored = modeco.read_result(earlier(name))
    assert len(stored.front) == wrong
    resumed = modeco.resume(name)
    assert resumed.proven
    assert resumed.front.tolist() == (right or [[0, 9], [1, 5], [1.000001, 4], [9, 0]])
    assert resumed.front.tolist() != stored.front.tolist()
    assert caplog.text.count("The proof starts again") == 1
    assert modeco.resume(name).generations == resumed.generations


@pytest.mark.parametrize("name", ["penalty", "crashing"])
def test_a_custom_problem_whose_values_release_0_2_may_have_lost_is_not_proven_again(name):
    assert not modeco.resume(earlier(name)).proven
    assert not modeco.resume(name).proven
    assert not Path(name, "checkpoint-damaged.npz").exists()


def test_stored_checkpoints_keep_their_doubts_and_their_failures():
    shutil.copytree(SAMPLES / "checkpoint-2-doubts", ".", dirs_exist_ok=True)
    assert "differ only beyond" in modeco.resume("merged")._why_not_proven
    assert modeco.resume("crashing").failures == 9
    assert "beyond 2**53" in modeco.resume("overlong")._why_not_proven
