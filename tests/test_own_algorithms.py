"""An algorithm or a problem from a user's own file, written against `modeco.extend`."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.extend import (
    DifferentialEvolution,
    Feature,
    GeneticAlgorithm,
    SubsetProblem,
    infeasible_values,
    option,
    uniform_rows,
)
from modeco.testing import AlgorithmContract, ProblemContract
from support import SAMPLES, described, modeco_command, python, results_in

pytestmark = pytest.mark.usefixtures("no_pictures")
ZDT = modeco.load("zdt1", variables=5)
SHORT = {"seed": 1, "generations": 4}
FILE = """
import numpy as np
from modeco.extend import GeneticAlgorithm

class Weighted(GeneticAlgorithm):
    def __init__(self, alpha=1.0):
        self.alpha = alpha

    def register(self, toolbox, problem, settings):
        super().register(toolbox, problem, settings)
        toolbox.register("select", self.select)
        toolbox.register("improve", self.improve)

    def select(self, values, count):
        return np.argsort(values[:, 0] + self.alpha * values[:, 1], kind="stable")[:count]

    def improve(self, solutions, batch):
        return list(solutions)

options = {"algorithm": Weighted(alpha=2)}
"""


@dataclass
class Weighted(GeneticAlgorithm):
    alpha: object = 1.0

    def register(self, toolbox, problem, settings):
        super().register(toolbox, problem, settings)
        weight = self.alpha if isinstance(self.alpha, int | float) else 1
        toolbox.register(
            "select", lambda values, count: (values @ [1, weight]).argsort(kind="stable")[:count]
        )


def test_the_run_records_the_class_s_name_and_its_parameters():
    seen = {}
    result = modeco.solve(
        ZDT, algorithm=Weighted(alpha=2), out="out", customise=lambda box: seen.update(box.settings), **SHORT
    )
    settings = described("out")["settings"]
    assert (settings["algorithm"], settings["parameters"]) == ("Weighted", {"alpha": 2})
    assert seen["alpha"] == 2
    assert "Weighted, seed 1" in modeco.read_result("out")._repr_html_()
    assert result.front.tolist() != modeco.solve(ZDT, algorithm=Weighted(alpha=0.1), **SHORT).front.tolist()
    assert result.front.tolist() == modeco.solve(ZDT, algorithm=Weighted, alpha=2, **SHORT).front.tolist()


def test_a_subclass_does_not_pass_for_its_parent():
    class Parent(GeneticAlgorithm):
        name = "parent"

    class Child(Parent):
        pass

    assert modeco.solve(ZDT, algorithm=Child(), **SHORT)._run.settings.algorithm == "Child"


def test_a_resume_needs_the_same_algorithm_and_ends_as_the_unbroken_run():
    class Other(Weighted):
        name = "Weighted"

    modeco.solve(ZDT, algorithm=Weighted(2), seed=1, generations=2, out="out")
    for algorithm, cause in [
        (None, "its algorithm Weighted is not installed; .* give it to modeco.resume"),
        (Weighted(3), "its run has alpha 2, not 3"),
        (Other(2), "its run has an algorithm of the class Weighted, not .*Other"),
        ("nsga2", "its run has algorithm Weighted, not nsga2"),
    ]:
        with pytest.raises(modeco.InputError, match=f"^out: {cause}"):
            modeco.resume("out", algorithm=algorithm, generations=4)
    resumed = modeco.resume("out", algorithm=Weighted(2), generations=4)
    assert resumed.front.tolist() == modeco.solve(ZDT, algorithm=Weighted(2), **SHORT).front.tolist()


def test_a_stored_run_of_an_own_algorithm_opens_and_resumes():
    shutil.copytree(SAMPLES / "run-folder-2-own-algorithm", "out")
    assert modeco.read_result("out")._run.settings.parameters == {"alpha": 2}
    resumed = modeco.resume("out", algorithm=Weighted(2), generations=4)
    expected = modeco.solve(ZDT, algorithm=Weighted(2), population=8, **SHORT)
    assert resumed.front.tolist() == expected.front.tolist()


@pytest.mark.parametrize(
    ("value", "other"),
    [
        (np.arange(3), np.arange(1, 4)),
        (abs, max),
        ((1, 2), (1, 3)),
        ({"a": {1, 2}}, {"a": {1, 3}}),
        (np.inf, -np.inf),
        (Weighted(1), Weighted(2)),
    ],
    ids=repr,
)
def test_a_parameter_of_any_type_is_recorded_well_enough_to_tell_it_from_another(value, other):
    modeco.solve(ZDT, algorithm=Weighted(value), seed=1, generations=1, out="out")
    assert "Infinity" not in Path("out/run.json").read_text()
    with pytest.raises(modeco.InputError, match="alpha"):
        modeco.resume("out", algorithm=Weighted(other), generations=2)
    assert modeco.resume("out", algorithm=Weighted(value), generations=2).generations == 2


def test_a_tuple_is_still_a_tuple_after_a_resume():
    seen = []

    class Noting(Weighted):
        def register(self, toolbox, problem, settings):
            super().register(toolbox, problem, settings)
            seen.append(self.alpha)

    modeco.solve(ZDT, algorithm=Noting([(1, 2), [3]]), seed=1, generations=1, out="out")
    modeco.resume("out", algorithm=Noting, generations=2)
    assert seen == [[(1, 2), [3]]] * 2


def test_an_algorithm_with_its_own_evaluate_can_be_resumed():
    class Doubling(GeneticAlgorithm):
        def register(self, toolbox, problem, settings):
            super().register(toolbox, problem, settings)
            toolbox.register("evaluate", lambda solutions: 2 * problem.evaluate(solutions))

    modeco.solve(ZDT, algorithm=Doubling(), seed=1, generations=2, out="out")
    resumed = modeco.resume("out", algorithm=Doubling(), generations=4)
    assert resumed.front.tolist() == modeco.solve(ZDT, algorithm=Doubling(), **SHORT).front.tolist()


class Forgetful(GeneticAlgorithm):
    def __init__(self, alpha):
        self._alpha = alpha


class Vague(GeneticAlgorithm):
    def __init__(self, **anything):
        pass


class Impostor(GeneticAlgorithm):
    name = "nsga2"


@dataclass
class Seeded(GeneticAlgorithm):
    seed: int = 1


@dataclass
class Rated(GeneticAlgorithm):
    mutation_rate: float = 0.5


@dataclass
class Bounded(GeneticAlgorithm):
    options = {"size": option(int, "A size.", low=1, high=5)}  # noqa: RUF012
    size: int = 9


class Proving(GeneticAlgorithm):
    needs = Feature.EXACT


class Hollow(GeneticAlgorithm):
    def register(self, toolbox, problem, settings):
        pass


class ForSets(GeneticAlgorithm):
    needs = Feature.SETS


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        (Forgetful(1), "Forgetful must keep its parameter 'alpha' in an attribute of that name"),
        (Forgetful, "Forgetful: .*missing 1 required positional argument: 'alpha'"),
        (Vague(), "Vague must take each of its parameters by name"),
        (Impostor(), "MODECO has an algorithm called 'nsga2'"),
        (Seeded(), "Seeded has a parameter called 'seed', but that is an option of MODECO's"),
        (Rated(), "Rated has a parameter called 'mutation_rate', but"),
        (Bounded(), "size must be a whole number from 1 to 5, not 9"),
        (Proving(), "Proving cannot need an exact method"),
        (Hollow(), "Hollow leaves the slot 'populate' empty; .* call super"),
        (ForSets(), "ForSets does not work on this problem, as it needs sets"),
        (object, "algorithm must be one of auto, "),
    ],
)
def test_what_could_not_be_recorded_truly_or_cannot_run_is_refused(algorithm, cause):
    with pytest.raises(modeco.InputError, match=cause):
        modeco.solve(ZDT, algorithm=algorithm, **SHORT)


def test_a_toolbox_file_s_algorithm_takes_parameters_and_keeps_them_on_a_resume():
    Path("mine.py").write_text(FILE)
    modeco.solve(ZDT, toolbox="mine.py", alpha=0.1, seed=1, generations=2, out="out")
    assert modeco_command("resume", "out", "--generations", 4).status == 0
    assert described("out")["settings"]["parameters"] == {"alpha": 0.1}
    expected = modeco.solve(ZDT, algorithm=Weighted(0.1), **SHORT)
    assert modeco.read_result("out").front.tolist() == expected.front.tolist()
    with pytest.raises(modeco.InputError, match=r"^there is no setting 'beta'; choose from .*alpha"):
        modeco.solve(ZDT, toolbox="mine.py", beta=1)


def test_an_optimiser_runs_an_own_algorithm_and_goes_on_from_its_folder():
    def values(x):
        return x[0], 1 - x[0] + x[1]

    problem = modeco.RealProblem([(0, 1)] * 2, values, names=["a", "b"])
    options = {"algorithm": Weighted(2), "alpha": 3, "seed": 1, "population": 8, "max_evaluations": 50}
    while asked := (optimiser := modeco.Optimiser(problem, out="out", **options)).ask(20):
        for x in asked:
            optimiser.tell(x, values(x))
    assert optimiser.result().front.tolist() == modeco.solve(problem, **options).front.tolist()


@pytest.mark.scoop
@pytest.mark.parametrize("workers", [["--jobs", 2], ["--jobs", 2, "--scoop"]], ids=["processes", "scoop"])
def test_an_own_algorithm_travels_to_workers_in_a_run_on_islands_and_in_a_study(workers):
    Path("mine.py").write_text(FILE)
    command = ["solve", "zdt1", "--toolbox", "mine.py", "--seed", 1, "--generations", 30, "--islands", 2]
    assert modeco_command(*command, "--out", "serial").status == 0
    done = python("-m", "modeco", *command, *workers, "--out", "spread")
    assert done.returncode == 0, done.stderr
    assert results_in("spread") == results_in("serial")

    entry = "{name = 'mine', toolbox = 'mine.py', alpha = [0.1, 2]}"
    Path("s.toml").write_text(
        f"instances = ['zdt1']\nalgorithms = [{entry}]\nseeds = 2\nsettings.generations = 3"
    )
    done = python("-m", "modeco", "study", "s.toml", *workers, "--out", "study")
    assert done.returncode == 0, done.stderr
    assert len({np.load(path)["front"].tobytes() for path in Path("study/runs").glob("*.npz")}) == 4


@pytest.mark.slow
class TestTheBareBases(AlgorithmContract):
    @pytest.fixture(params=[GeneticAlgorithm, DifferentialEvolution])
    def algorithm(self, request):
        return request.param()


class Unrepeatable(GeneticAlgorithm):
    def register(self, toolbox, problem, settings):
        super().register(toolbox, problem, settings)
        toolbox.register(
            "select", lambda values, count: np.random.default_rng().permutation(len(values))[:count]
        )


class Stateful(GeneticAlgorithm):
    def register(self, toolbox, problem, settings):
        super().register(toolbox, problem, settings)
        turns = iter(range(10**6))
        toolbox.register(
            "select", lambda values, count: np.roll(np.arange(len(values)), 9 * next(turns))[:count]
        )


def test_the_algorithm_contract_fails_on_chance_from_elsewhere_and_on_hidden_state(monkeypatch, tmp_path):
    contract = AlgorithmContract()
    with pytest.raises(AssertionError, match="only from the given streams"):
        contract.test_one_seed_gives_one_result_however_the_work_is_cut(Unrepeatable(), [ZDT], monkeypatch)
    with pytest.raises(AssertionError, match="keep state only in `memory`"):
        contract.test_a_run_broken_twice_ends_as_the_unbroken_one(Stateful(), [ZDT], tmp_path, monkeypatch)


GAINS = np.arange(1, 11)


class Teams(SubsetProblem):
    """At most six of ten, for the most gain with the fewest members. Its repair does not see to the six."""

    def __init__(self):
        super().__init__("teams", ["gain", "members"], list("abcdefghij"), maximised=[True, False])

    def evaluate(self, solutions):
        members = solutions.sum(axis=1).astype(float)
        values = np.column_stack([-(solutions * GAINS).sum(axis=1), members])
        return np.where(members[:, np.newaxis] > 6, infeasible_values(np.abs(members - 6), 2), values)

    def repair(self, sets, objectives, at_random, streams):
        is_empty = sets.sizes[:, np.newaxis] == 0
        drawn = uniform_rows(streams, self.size) < 0.6
        return self.canonical(np.where(is_empty, drawn, sets.to_bits(self.size)))


def values_of_team(team):
    return (sum("abcdefghij".index(member) + 1 for member in team), len(team)) if len(team) <= 6 else None


class TestAProblemWithoutAKind(ProblemContract):
    is_always_feasible = False

    @pytest.fixture
    def problem(self):
        return Teams()

    @pytest.fixture
    def values_of(self):
        return values_of_team


def test_infeasible_solutions_count_as_evaluations_and_never_reach_the_front():
    result = modeco.solve(Teams(), seed=1, max_evaluations=3001)
    assert result.evaluations == 3001
    assert list(map(values_of_team, result.solutions)) == list(map(tuple, result.front))
    assert result.front[:, 1].max() == 6
    assert result.reference_point[1] < 10


def test_the_problem_contract_fails_on_wrong_values():
    problem = Teams()
    solutions = problem.sample()[:40]
    check = TestAProblemWithoutAKind().test_random_solutions_are_varied_and_their_labels_cost_the_same
    check(problem, values_of_team, solutions)
    with pytest.raises(AssertionError, match="Not equal to tolerance"):
        check(problem, lambda team: (0, len(team)), solutions)
