"""What every kind of problem must do. Which checks apply follows from the `features` that it declares."""

import csv
import pickle
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.core.dominance import ideal_tree
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.streams import streams_at
from modeco.parallel.payloads import pickled
from modeco.problems.catalogue import KINDS
from modeco.problems.kind import Layout
from modeco.storage.stored_run import read_run
from modeco.testing import ProblemContract
from sample_problems import SAMPLE_NAMES, SAMPLES
from support import described, modeco_command, results_in

COUNT = 40


@pytest.fixture(params=SAMPLE_NAMES)
def sample(request):
    return SAMPLES[request.param]()


@pytest.fixture
def problem(sample):
    return sample.load()


@pytest.fixture
def solutions(problem):
    return problem.random_solutions(streams_at(1, 0, 0, COUNT))


def assert_solutions(sample, problem, rows):
    """Assert that the rows are feasible and canonical, and are evaluated as the sample costs their labels."""
    assert rows.shape[1:] == (problem.size,)
    assert np.array_equal(problem.canonical(rows), rows)
    values = problem.evaluate(rows)
    assert are_feasible(values).all()
    sample.assert_costs(problem.labelled(rows), values * problem.signs)


class TestContract(ProblemContract):
    """The suite that outsiders get. The other tests here ask more of the built-in kinds."""

    @pytest.fixture
    def problem(self, sample):
        return sample.load()

    @pytest.fixture
    def values_of(self, sample, no_pictures):
        return sample.values


def test_every_kind_and_every_feature_has_a_sample():
    problems = [make().load() for make in SAMPLES.values()]
    assert {problem.kind for problem in problems} == set(KINDS), "add one to tests/sample_problems.py"
    assert {feature for problem in problems for feature in problem.features} == set(Feature)


def test_random_solutions_have_exactly_the_values_of_their_labels(sample, problem, solutions):
    assert_solutions(sample, problem, solutions)


def test_tours_and_vectors_are_encoded_as_the_features_say(problem, solutions):
    if Feature.TOUR in problem.features:
        legs = problem.costs[solutions, np.roll(solutions, -1, axis=1)]
        assert np.array_equal(legs.sum(axis=1), problem.evaluate(solutions))
        assert np.array_equal(problem.canonical(np.roll(solutions, 2, axis=1)), solutions)
        is_reversible = np.array_equal(problem.canonical(solutions[:, ::-1]), solutions)
        assert is_reversible == (Feature.SYMMETRIC in problem.features)
    if Feature.REAL in problem.features:
        assert (np.ptp(solutions, axis=0) > 0.8 * (problem.high - problem.low)).all()
        beyond = np.array([problem.low - 1, problem.high + 1])
        ends, is_an_index = np.array([problem.low, problem.high]), (solutions % 1 == 0).all(axis=0)
        assert np.array_equal(problem.canonical(beyond), np.where(is_an_index, ends.round(), ends))
    assert (solutions.dtype.kind == "f") == (Feature.REAL in problem.features)


def test_a_row_that_is_no_solution_is_refused(problem, solutions):
    with pytest.raises(ValueError, match=f"rows of {problem.size} "):
        problem.canonical(solutions[:, 1:])
    with pytest.raises(ValueError, match=r"an operator|every city once"):
        problem.canonical(np.full_like(solutions, np.nan if Feature.REAL in problem.features else 1))


def test_local_search_is_repeatable_and_never_makes_a_solution_worse(sample, problem, solutions):
    assert hasattr(problem, "descend") == (Feature.LOCAL_SEARCH in problem.features)
    if Feature.LOCAL_SEARCH not in problem.features:
        return
    weights, before = np.random.default_rng(1).dirichlet(np.ones(len(problem.signs)), COUNT), solutions.copy()

    def descended(searcher, budget):
        starts = zip(solutions, weights, streams_at(3, 0, 0, COUNT)[:, np.newaxis], strict=True)
        return np.array([searcher.descend(start, each, budget, stream) for start, each, stream in starts])

    for budget in (1, 20_000):
        found = descended(problem, budget)
        assert_solutions(sample, problem, found)
        gains = ((problem.evaluate(solutions) - problem.evaluate(found)) * weights).sum(axis=1)
        assert gains.min() >= -1e-9
        assert np.median(gains) > 0
    assert np.array_equal(solutions, before)
    assert np.array_equal(descended(pickle.loads(pickled(problem)), 20_000), found)


def test_neighbours_are_solutions_that_the_front_does_not_cover(sample, problem, solutions):
    assert hasattr(problem, "neighbours") == (Feature.LOCAL_SEARCH in problem.features)
    if Feature.LOCAL_SEARCH not in problem.features:
        return
    weights, counts = np.ones(len(problem.signs)) / len(problem.signs), []
    for solution, known in zip(solutions, problem.evaluate(solutions), strict=True):
        front = ideal_tree(known[np.newaxis])
        found = problem.neighbours(solution, weights, 1e9, front, 20_000, streams_at(3, 0, 0, 1))
        counts.append(len(found))
        if len(found):
            assert_solutions(sample, problem, found := problem.canonical(found))
            assert (problem.evaluate(found) < known).any(axis=1).all()
    assert np.median(counts) > 0


def test_the_default_algorithm_finds_the_front_of_brute_force_or_at_least_improves(sample, problem):
    is_quick = Feature.LOCAL_SEARCH in problem.features
    limit = {"generations": 8 if is_quick else 20}
    # The generations of a user-defined problem's default begin with only a few trials.
    limit = {"max_evaluations": 2000} if Feature.MOVES in problem.features else limit
    result = modeco.solve(problem, seed=1, **limit)
    sample.assert_valid(problem, result)
    if sample.candidates:
        assert list(map(tuple, result.front)) == sample.exact_front(problem)
    else:
        assert result.hypervolume > result.history[0]["hypervolume"]


SEARCHES = [
    *({"algorithm": f"modeco{number}"} for number in (1, 5, 9, 18)),
    *({"algorithm": name, "population": 30} for name in ("nsga2", "gde3", "paes")),
    {"algorithm": "modeco1", "mutation": "3.3.5", "repair": "half", "crossover": "sets"},
]


@pytest.mark.slow
def test_searches_without_local_search_reach_the_exact_front_or_at_least_improve(sample, problem):
    is_general = Feature.SETS in problem.features and len(problem.signs) == 2
    exact = set(sample.exact_front(problem)) if sample.candidates else None
    for options in SEARCHES if is_general else [{"algorithm": "nsga2"}, {"algorithm": "gde3"}]:
        result = modeco.solve(problem, seed=1, generations=15, **options)
        sample.assert_valid(problem, result)
        if exact:
            assert set(map(tuple, result.front)) & exact, options
        else:
            assert result.hypervolume > result.history[0]["hypervolume"], options


def flags_of(options):
    for name, value in options.items():
        if value is True:
            yield f"--{name}"
            continue
        texts = [f"{key}={most}" for key, most in value.items()] if isinstance(value, dict) else [value]
        for text in texts:
            yield from (
                f"--{name.replace('_', '-')}",
                ",".join(map(str, text)) if isinstance(text, list) else text,
            )


@pytest.mark.parametrize("form", ["one", "list", "result", "folder"])
def test_a_run_starts_from_given_solutions_and_fills_up_its_population(sample, problem, form, no_pictures):
    options = {"algorithm": "nsga2", "population": 12, "archive": "all"}
    earlier = modeco.solve(problem, seed=1, generations=10, out="out", **options)
    solutions = earlier.solutions.tolist()
    given = {"one": solutions[-1:], "list": solutions * 2, "result": earlier, "folder": "out"}[form]
    result = modeco.solve(problem, seed=2, generations=0, start_from=given, **options)
    sample.assert_valid(problem, result)
    assert len(result._run.state.population) == 12
    for point in earlier.front[-1:] if form == "one" else earlier.front:
        assert (result.front * problem.signs <= point * problem.signs).all(axis=1).any()
    if form == "one":
        assert solutions[-1] in problem.labelled(result._run.state.population.solutions).tolist()


@pytest.mark.parametrize("given", [[], [[]], [["nowhere"]], [None], [7], 7, {"a": 1}, "missing"], ids=repr)
def test_a_start_that_is_no_solution_is_refused_in_one_line(problem, given):
    if given == [[]] and problem.kind == "knapsack":
        given = [[f"item {item}" for item in range(10)]]  # Its empty set is feasible, and this is too heavy.
    with pytest.raises(modeco.InputError, match=r"\A(start_from|missing)[^\n]+\Z"):
        modeco.solve(problem, generations=0, start_from=given)


def labels_in(path):
    lines = path.read_text().splitlines()
    if path.suffix == ".sol":
        return [int(stop) + 1 for line in lines[:-1] for stop in ["0", *line.split()[2:]]]
    if path.suffix == ".tour":
        return lines[lines.index("TOUR_SECTION") + 1 : lines.index("-1")]
    return [row[-1] if lines[0] == "variable,value" else row[0] for row in csv.reader(lines[1:])]


def test_a_saved_run_is_resumed_from_its_files_and_can_be_picked_from_and_shown(
    sample, problem, no_pictures, eager
):
    command = ["solve", *sample.inputs, *flags_of(sample.options), "--algorithm", "modeco9", "--seed", 1]
    jobs = 3 if problem.is_compiled else 1  # threads, but not processes, which take seconds to start
    assert modeco_command(*command, "--generations", 6, "--out", "whole").status == 0
    assert modeco_command(*command, "--generations", 3, "--out", "parts", "--jobs", jobs).status == 0
    assert modeco_command("resume", "parts", "--generations", 6, "--jobs", jobs).status == 0
    assert results_in("parts") == results_in("whole")
    assert described("parts")["problem"]["kind"] == problem.kind

    weights = ",".join(["1"] + ["0"] * (len(problem.signs) - 1))
    assert modeco_command("pick", "whole", "--weights", weights).status == 0
    picked = max(path for path in Path("whole").glob("pick-*") if path.suffix != ".png")
    front = np.loadtxt("whole/front.csv", delimiter=",", skiprows=1, ndmin=2)
    sample.assert_costs([labels_in(picked)], front[[(front[:, 0] * problem.signs[0]).argmin()]])

    assert modeco_command("show", "whole", "--no-open").status == 0
    stored = read_run(Path("parts"))
    elements, options, is_directed = stored.alternatives()
    assert bool(elements) == (stored.kind.view.layout in (Layout.SET, Layout.CHAIN))
    assert is_directed == (Feature.TOUR in problem.features and Feature.SYMMETRIC not in problem.features)
    for labels, *_ in stored.solutions():
        assert not elements or set(labels) <= set(elements)
        assert all(label in listed for label, listed in zip(labels, options, strict=False) if listed)
