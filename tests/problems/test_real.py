"""The test functions against pymoo and DEAP, and searches on them against their true fronts."""

import math

import deap.benchmarks
import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.problems.many import wfg

import modeco
from modeco.algorithms.parts import PARTS
from modeco.algorithms.settings import GENETIC
from modeco.core.features import Feature
from modeco.core.streams import streams_at
from modeco.engine import scheduler
from modeco.problems.benchmarks.problem import rotation_matrix
from modeco.problems.benchmarks.table import BENCHMARKS
from support import modeco_command, results_in


def sample(problem, count=50):
    rows = problem.random_solutions(streams_at(1, 0, 0, count))
    return rows, problem.evaluate(rows)


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz1", "kur"])
def test_values_and_bounds_are_pymoo_s(name):
    problem, peer = modeco.load(name), get_problem("kursawe" if name == "kur" else name)
    rows, values = sample(problem)
    assert np.allclose(values, peer.evaluate(rows))
    assert np.array_equal([problem.low, problem.high], [peer.xl, peer.xu])


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("name", ["wfg4", "wfg6", "wfg7", "wfg9"])
def test_wfg_is_pymoo_s(name, objectives, monkeypatch):
    monkeypatch.setattr(wfg.WFG, "validate", lambda *_: None)  # which wants four position variables
    rows, values = sample(modeco.load(name, objectives=objectives))
    assert np.allclose(values, get_problem(name, n_var=10, n_obj=objectives, k=objectives - 1).evaluate(rows))


def test_sch2_and_q_follow_their_definitions():
    assert modeco.load("sch2").evaluate(np.array([[0.5], [2], [3.5], [5]])).tolist() == [
        [-0.5, 20.25],
        [0, 9],
        [0.5, 2.25],
        [1, 0],
    ]
    problem = modeco.load("q", variables=3, rotation=0)
    assert np.allclose(problem.evaluate(problem._centres[1] + np.eye(3))[:, 1], [4, 1, 2])
    distances = np.linalg.norm(sample(problem)[0], axis=1)
    assert 2**14 - 2**10 < distances.min() < distances.max() < 2**14 + 2**10


@pytest.mark.parametrize("name", sorted(set(BENCHMARKS) - {"q", "kur"}))
def test_no_random_solution_is_much_ahead_of_the_true_front_and_its_volume_is_right(name):
    problem = modeco.load(name)
    front, (_, values) = problem.true_front(), sample(problem, 2000)
    assert moocore.epsilon_additive(front, values) < 0.01 * np.ptp(front, axis=0).max()
    if point := problem.own_point():
        assert moocore.hypervolume(front, ref=point) == pytest.approx(problem.best_volume(), rel=0.002)


@pytest.mark.parametrize("name", ["zdt1", "zdt3", "zdt6"])
def test_true_fronts_lie_on_pymoo_s(name):
    assert moocore.igd(get_problem(name).pareto_front(5000), modeco.load(name).true_front()) < 0.001


def test_a_rotation_turns_the_box_with_the_problem():
    turn, plain, turned = rotation_matrix(10, 30), modeco.load("wfg7"), modeco.load("wfg7", rotation=30)
    assert np.allclose(rotation_matrix(2, 90), [[0, -1], [1, 0]])
    assert np.allclose(turn @ turn.T, np.eye(10))
    rows, values = sample(turned)
    assert np.allclose(values, sample(plain)[1])
    assert np.allclose(turned.canonical(3 * rows) @ turn.T, plain.canonical(3 * rows @ turn.T))
    assert ((turned.low <= rows) & (rows <= turned.high)).all()


@pytest.mark.parametrize(
    ("algorithm", "published"),
    [
        ("demo", 0.001083),
        ("gde3", 0.001083),
        ("nsga2", 0.033482),
        ("spea2", 0.033482),
        ("steady-state", 0.0184504),
        ("nrsga", 0.033482),
    ],
)
def test_the_distance_to_zdt1_s_front_is_at_most_twice_the_published(algorithm, published):
    problem = modeco.load("zdt1")
    result = modeco.solve(problem, algorithm=algorithm, seed=1)
    assert result.evaluations == 100 * 251
    assert moocore.igd(problem.true_front(), result.front) <= 2 * published


@pytest.mark.parametrize("part", ["mutation", "crossover", "control", "replacement"])
def test_every_choice_improves_and_gives_one_result_however_it_is_cut_or_resumed(part, monkeypatch):
    monkeypatch.setattr("modeco.engine.result._picture", lambda result: b"")
    problem, fronts = modeco.load("wfg9", rotation=10), []
    for name, choice in PARTS[part].items():
        if choice.needs in Feature.REAL and name not in ("one-to-one", "best"):
            options = {
                "algorithm": "nsga2" if choice.family == GENETIC else "demo",
                "seed": 1,
                "population": 12,
                part: name,
            }
            options |= {"horizon": 55} if name == "mdde" else {}
            whole = modeco.solve(problem, generations=55, **options)
            with monkeypatch.context() as patched:
                patched.setattr(scheduler, "_CELLS_PER_TASK", 70)
                modeco.solve(problem, generations=52, out=name.replace("/", ""), **options)
            assert np.array_equal(
                modeco.resume(name.replace("/", ""), generations=55).solutions, whole.solutions
            )
            assert np.array_equal(problem.evaluate(whole.solutions), whole.front)
            assert whole.hypervolume > whole.history[0]["hypervolume"]
            fronts.append(whole.front.tobytes())
    assert len(set(fronts)) >= len(fronts) - 1  # demo and gde3 differ little


def test_patience_lets_a_single_chain_go_on():
    assert (
        modeco.solve(
            modeco.load("zdt1"), algorithm="paes", population=1, patience=50, seed=1, generations=60
        ).generations
        == 60
    )


def test_a_function_of_one_s_own_is_solved_within_its_bounds():
    peak = modeco.RealProblem(
        [(-5, 5), (1, 2)], lambda x: -deap.benchmarks.sphere(x - 0.5)[0], names="height", maximise="height"
    )
    modeco.check_problem(peak)
    result = modeco.solve(peak, seed=1, population=20, generations=80)
    assert (result.front[0, 0], *result.solutions[0]) == pytest.approx((-0.25, 0.5, 1), abs=1e-4)
    with pytest.raises(modeco.InputError, match=r"the bounds of x\[1\] must be finite"):
        modeco.RealProblem([(0, 1), (0, math.inf)], sum, names=["sum"])


def test_the_command_line_takes_a_test_problem_and_lists_the_choices():
    assert modeco_command("solve", "DTLZ1", "--objectives", 4, "--generations", 3, "--out", "out").status == 0
    assert results_in("out")[0].startswith(b"f1,f2,f3,f4\n")
    assert modeco_command("pick", "out").status == 0
    listed = modeco_command("list").output
    assert all(f"\n  {name} " in listed for name in ("nrsga", "wfg9", "spanning-tree", "pmx", "jade2"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "zdt1 --algorithm modeco-ls",
            "as it needs sets with a built-in local search; choose from modeco1, modeco2, modeco3, modeco7,",
        ),
        ("zdt1 --algorithm memetic", "nsga2, spea2, steady-state, nrsga, paes\n"),
        ("zdt1 --crossover pmx", "choose from binomial, exponential, sbx, none"),
        ("zdt1 --algorithm nsga2 --mutation rand/1", "choose from polynomial"),
        ("zdt1 --algorithm nsga2 --replacement demo", "choose from pareto,"),
        ("zdt1 --algorithm nsga2 --scale-factor 0.5", "applies only where family is differential"),
        (
            "zdt1 --algorithm spea2 --pruning nearest",
            "applies only where replacement is pareto or demo or gde3",
        ),
        ("zdt1 --mutation rand/2 --population 5", "must be at least 6"),
        ("zdt1 --algorithm paes --crossover-rate 0.5", "has no crossover"),
        ("zdt1 --objectives 3", "--objectives does not apply"),
        ("--algorithm demo --control pdcade", "choose from fixed, jde,"),
        ("--algorithm demo --scale-factor 1.5", "a set cannot be scaled by more than 1"),
    ],
)
def test_a_combination_without_sense_is_refused_with_the_valid_choices(flags, message):
    done = modeco_command("solve", *flags.split())
    assert (done.status, message in done.errors) == (2, True), done.errors
