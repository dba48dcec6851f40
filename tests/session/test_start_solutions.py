"""`start_from` and `given_population`. The problems' contract tries each form on every kind."""

import pytest

import modeco
from black_boxes import LARGE, assert_distinct, key, outcome
from modeco import tools
from support import described, modeco_command, random_problem, write_cities

pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.mark.parametrize("kind", LARGE)
@pytest.mark.parametrize("form", ["list", "result", "folder"])
def test_the_given_solutions_are_the_first_calls_and_the_search_goes_on_from_them(kind, form):
    box = LARGE[kind]
    earlier = modeco.solve(box.problem(box.values), seed=1, max_evaluations=200, out="first")
    given = {"list": list(earlier.solutions), "result": earlier, "folder": "first"}[form]
    (problem, calls), count = box.watched(), len(earlier.front)
    start = modeco.solve(problem, seed=2, max_evaluations=count, start_from=given, out="out")
    assert start.front.tolist() == earlier.front.tolist()
    result = modeco.resume("out", problem=problem, max_evaluations=count + 150)
    assert_distinct(calls)
    assert outcome(result) == outcome(
        modeco.solve(problem, seed=2, max_evaluations=count + 150, start_from=given)
    )


@pytest.mark.parametrize("kind", ["orders", "choices", "vectors"])
def test_a_start_that_breaks_the_constraints_is_never_evaluated(kind):
    box = LARGE[kind]
    bad = {
        "orders": tuple("qwertyuiopas"),
        "choices": {"pump": "q", "stages": 8, "flow": 4},
        "vectors": [1, 0, 1],
    }[kind]
    problem, calls = box.watched()
    modeco.solve(problem, seed=1, max_evaluations=30, start_from=[bad])
    assert box.violation(bad) > 0
    assert (len(calls), key(bad) in map(key, calls)) == (30, False)


def test_the_default_local_search_keeps_a_given_front_and_the_flag_takes_a_folder():
    files = write_cities("a.tsp", 60, 1), write_cities("b.tsp", 60, 2)
    earlier = modeco.solve(modeco.load(*files), seed=1, generations=3, out="first")
    done = modeco_command("solve", *files, "--generations", 0, "--start-from", "first", "--out", "out")
    assert (done.status, described("out")["hypervolume"]) == (0, pytest.approx(earlier.hypervolume))


def test_a_run_of_another_problem_is_refused_by_name():
    modeco.solve(random_problem(7), generations=0, out="first")
    with pytest.raises(modeco.InputError, match=r"\Afirst: [^\n]+ is not a solution of made[^\n]+\Z"):
        modeco.solve(random_problem(8), start_from="first")


def populate_with(solutions):
    return lambda toolbox: toolbox.register(
        "populate", tools.given_population, problem=toolbox.problem, solutions=solutions
    )


@pytest.mark.parametrize(
    "problem",
    [
        random_problem(9),
        modeco.SetProblem(range(6), lambda s: len(s) == 3, lambda s: (sum(s), -sum(s)), names=["a", "b"]),
        LARGE["orders"].problem(LARGE["orders"].values),
        LARGE["choices"].problem(LARGE["choices"].values),
    ],
    ids=lambda problem: problem.kind,
)
def test_given_population_reads_the_solutions_of_a_result(problem):
    known = modeco.solve(problem, seed=1, generations=2).solutions
    result = modeco.solve(problem, algorithm="nsga2", seed=2, generations=0, customise=populate_with(known))
    assert problem.labelled(result._run.state.population.solutions[: len(known)]).tolist() == known.tolist()


@pytest.mark.parametrize(
    "start", [{"start_from": [[0.5, 0, 0, 0, 0]]}, {"customise": populate_with([[0.5, 0, 0, 0, 0]])}]
)
def test_one_known_solution_does_not_shrink_the_population(start):
    problem = modeco.RealProblem([(0, 1)] * 5, lambda x: (x[0], 1 - x[0] + sum(x[1:])), names=["a", "b"])
    cold, warm = (
        modeco.solve(problem, seed=1, generations=30, population=40, **more) for more in ({}, start)
    )
    assert len(warm._run.state.population) == 40
    assert [0.5, 0.5] in warm.front.tolist()
    assert warm.hypervolume > 0.98 * cold.hypervolume
