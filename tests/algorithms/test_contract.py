"""What every algorithm in the catalogue must do."""

import numpy as np
import pytest

import modeco
from modeco.algorithms import thesis
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.algorithms.tours import earlier_approaches, memetic
from modeco.config.defaults import suits
from modeco.core.features import Feature
from modeco.engine import scheduler
from modeco.problems.qap.parameters import ExactParameters
from modeco.problems.qap.problem import QuadraticAssignment
from modeco.testing import AlgorithmContract
from sample_problems import SAMPLE_NAMES, SAMPLES
from support import CrashError, assert_sound, crash_at, problem_for, without_seconds

# The earlier approaches and the memetic algorithm are slow to compile. Between them, three of the thesis's
# variants make every choice that the other fifteen do.
_SLOW = {
    algorithm.name for module in (earlier_approaches, memetic, thesis) for algorithm in module.ALGORITHMS
}
_SLOW -= {"modeco1", "modeco9", "modeco14"}


ALL_ALGORITHMS = [pytest.param(name, marks=[pytest.mark.slow] * (name in _SLOW)) for name in ALGORITHMS]


@pytest.fixture(params=ALL_ALGORITHMS)
def algorithm(request):
    return request.param


@pytest.fixture(autouse=True)
def _short_exact_steps(monkeypatch):
    short_steps = ExactParameters(free_facilities=4, tasks_per_step=8, most_default_steps=10**9)
    monkeypatch.setattr(QuadraticAssignment, "exact_parameters", short_steps)


def suited(algorithm):
    """Yield the sample problems that the algorithm claims to work on."""
    for make in SAMPLES.values():
        if suits(ALGORITHMS[algorithm], problem := make().load()):
            yield problem


def assert_same(found, expected):
    assert np.array_equal(found.solutions, expected.solutions)
    assert np.array_equal(found.front, expected.front)
    assert without_seconds(found) == without_seconds(expected)


def test_it_suits_some_sample_and_none_that_lacks_what_it_needs(algorithm):
    features = [problem.features for problem in suited(algorithm)]
    assert features, "add a problem that it suits to tests/sample_problems.py"
    assert all(ALGORITHMS[algorithm].needs in offered for offered in features)


@pytest.mark.parametrize("name", SAMPLE_NAMES)
def test_it_gives_a_valid_front_where_it_claims_to_and_else_refuses_in_one_line(algorithm, name):
    sample = SAMPLES[name]()
    problem, options = sample.load(), {"algorithm": algorithm, "seed": 1, "generations": 3}
    if suits(ALGORITHMS[algorithm], problem):
        result = modeco.solve(problem, **options)
        sample.assert_valid(problem, result)
        assert result.evaluations > result.history[0]["evaluations"]
    else:
        with pytest.raises(modeco.InputError, match=r"\A[^\n]+\Z") as caught:
            modeco.solve(problem, **options)
        assert problem.name in str(caught.value)


@pytest.mark.parametrize("name", ["knapsack", "zdt1"])
def test_a_refusal_for_lack_of_a_feature_lists_exactly_the_algorithms_that_suit(name):
    problem = SAMPLES[name]().load()
    with pytest.raises(modeco.InputError, match="as it needs tours; choose from ") as caught:
        modeco.solve(problem, algorithm="memetic")
    listed = str(caught.value).split("choose from ")[1].split(", ")
    assert listed == [each for each in ALGORITHMS if suits(ALGORITHMS[each], problem)]
    assert {"modeco9", "gde3", "nsga2", "spea2", "steady-state", "nrsga", "paes"} <= set(listed)
    assert not {"memetic", "de", "rpi"} & set(listed)


class TestContract(AlgorithmContract):
    """The suite that outsiders get, on a problem that takes each algorithm many generations."""

    @pytest.fixture(params=ALL_ALGORITHMS)
    def algorithm(self, request):
        return request.param

    @pytest.fixture
    def problems(self, algorithm):
        return [problem_for(algorithm)]


@pytest.mark.parametrize(
    "algorithm", [each for each in ALL_ALGORITHMS if Feature.EXACT not in ALGORITHMS[each.values[0]].needs]
)
def test_a_longer_run_s_tours_are_costed_rightly(algorithm):
    problem = problem_for(algorithm)
    assert_sound(problem, modeco.solve(problem, algorithm=algorithm, seed=1, generations=12))


@pytest.mark.slow
def test_on_every_sample_that_it_suits_small_tasks_and_a_resume_change_nothing(
    algorithm, monkeypatch, no_pictures
):
    options = {"algorithm": algorithm, "seed": 1, "generations": 4}
    crash = (
        0 if Feature.EXACT in ALGORITHMS[algorithm].needs else 2
    )  # An exact method may need only one step.
    for problem in suited(algorithm):
        expected = modeco.solve(problem, customise=crash_at(None), **options)
        with monkeypatch.context() as patched:
            patched.setattr(scheduler, "CELLS_PER_TASK", 7 * problem.size)
            with pytest.raises(CrashError):
                modeco.solve(problem, out="out", overwrite=True, customise=crash_at(crash), **options)
        assert_same(modeco.resume("out", problem=problem, customise=crash_at(None)), expected)
