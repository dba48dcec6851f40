"""The files in toolbox/, and the adapters that they use."""

import random
import shutil
from pathlib import Path

import deap.tools
import numpy as np
import pytest

import modeco
from modeco import tools
from plain_paths import network, write_network
from support import ROOT, assert_sound, described, modeco_command, python, random_problem, results_in

FILES = sorted((ROOT / "toolbox").glob("*.py"))
SHORT = ("--seed", 1, "--generations", 4, "--population", 40)


def test_the_spelled_out_modeco9_is_the_preset():
    problem = random_problem(15)
    preset = modeco.solve(problem, algorithm="modeco9", seed=1, generations=20)
    # Starting from another preset shows that no slot is left over.
    spelled = modeco.solve(
        problem, toolbox=ROOT / "toolbox/modeco9.py", algorithm="modeco14", seed=1, generations=20
    )
    assert np.array_equal(preset.solutions, spelled.solutions)
    assert preset.history.select("mean_f") == spelled.history.select("mean_f")


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_each_file_gives_one_result_alone_and_under_scoop(file):
    shutil.copy(file, "box.py")
    assert modeco_command("solve", "--toolbox", "box.py", *SHORT, "--out", "alone").status == 0
    # Tasks this small would all stay on the root.
    eager = "from modeco.parallel.scoop_map import ScoopWorkers\nScoopWorkers.shortest_task = 1e-6\n"
    Path("box.py").write_text(file.read_text() + eager)
    done = python(
        "-m", "modeco", "solve", "--toolbox", "box.py", *SHORT, "--scoop", "--jobs", 2, "--out", "both"
    )
    assert done.returncode == 0, done.stderr
    assert results_in("both") == results_in("alone")
    # The plain loop may be over before a worker has loaded its kernels.
    assert len(described("both")["parallel"]["tasks"]) == 2 or file.stem == "plain_deap"


def test_a_file_that_a_toolbox_leaves_open_is_written_out_at_exit():
    Path("box.py").write_text("class Log:\n    file = open('log.txt', 'w')\nLog.file.write('kept')\n")
    assert "defines neither" in python("-m", "modeco", "solve", "--toolbox", "box.py").stderr
    assert Path("log.txt").read_text() == "kept"


def test_a_run_remembers_its_toolbox_and_notices_a_change():
    shutil.copy(ROOT / "toolbox/stock_operators.py", "box.py")
    problem, options = random_problem(10), {"toolbox": "box.py", "seed": 1, "population": 12}
    modeco.solve(problem, generations=2, out="out", **options)
    longer, whole = (
        modeco.resume("out", problem=problem, generations=5),
        modeco.solve(problem, generations=5, **options),
    )
    assert np.array_equal(longer.solutions, whole.solutions)
    Path("box.py").write_text("def customise(toolbox): pass")
    with pytest.raises(modeco.InputError, match=r"box\.py: it has changed"):
        modeco.resume("out", problem=problem, generations=6)


def test_a_study_takes_toolboxes_and_problems_from_files(monkeypatch):
    monkeypatch.setattr("modeco.studies.reporting.figures_of", lambda found: {})
    Path("box.py").write_text(
        "import deap.tools\nfrom modeco import tools\n"
        "def customise(box): box.register('mate', tools.deap_crossover(deap.tools.cxTwoPoint, box.problem))"
    )
    Path("s.toml").write_text(
        f"instances = ['{ROOT / 'toolbox/sensors.py'}']\nseeds = 1\nsettings = "
        f"{{generations = 2, population = 12}}\n"
        "algorithms = ['modeco9', {name = 'mine', toolbox = 'box.py'}]"
    )
    assert modeco_command("study", "s.toml", "--jobs", 1).status == 0
    assert len(list(Path("runs/s/runs").iterdir())) == 2


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1", "defines neither"),
        ("def customise(:", "it raised SyntaxError"),
        ("\nimport absent", "ModuleNotFoundError (No module named 'absent') at "),
        ("def customise(toolbox):\n    toolbox.regster()", "customise raised AttributeError"),
        ("options = {'sead': 1}\ndef customise(toolbox): pass", "there is no setting 'sead'"),
    ],
)
def test_a_fault_in_the_file_gets_one_line(code, message):
    Path("box.py").write_text(code)
    done = modeco_command("solve", "--toolbox", "box.py", "--quiet", "--generations", 1)
    assert (done.status, done.errors.count("\n")) == (2, 1)
    assert "box.py" in done.errors
    assert message in done.errors


def test_stock_operators_depend_on_the_seed_alone_and_leave_the_global_generator_be(monkeypatch):
    monkeypatch.setattr("modeco.parallel.maps.Threads.shortest_task", 1e-6)
    problem = random_problem(12)

    def customise(toolbox):
        toolbox.register("mutate", tools.deap_mutation(deap.tools.mutShuffleIndexes, problem, indpb=0.1))
        toolbox.register("mate", tools.deap_crossover(deap.tools.cxOrdered, problem))
        toolbox.register("select", tools.deap_selection(deap.tools.selTournament, tournsize=2))

    before = random.getstate()
    alone = modeco.solve(problem, algorithm="modeco1", seed=1, generations=8, customise=customise)
    assert random.getstate() == before
    random.random()
    threads = modeco.solve(problem, algorithm="modeco1", seed=1, generations=8, customise=customise, jobs=3)
    assert np.array_equal(alone.solutions, threads.solutions)
    assert_sound(problem, alone)


def test_deap_s_selection_through_the_adapter_is_ours():
    values = np.random.default_rng(1).random((60, 2))
    assert set(tools.deap_selection(deap.tools.selNSGA2)(values, 30)) == set(tools.pareto(values, 30))


def test_operators_on_individuals_follow_the_formula_on_any_problem():
    links = write_network(Path("n.csv"), network("grid", 60, 2, seed=1))
    problem, generator = modeco.load(links, problem="path", source=0, target=59), random.Random(1)
    paths = [tools.random_solution(problem=problem, generator=generator) for _ in range(3)]
    base, first, second = (set(path) - {-1} for path in paths)
    mutant = tools.mutant_set(*paths, problem=problem, generator=generator, scale_factor=1)
    assert mutant == base - (first ^ second)
    assert tools.repaired(base, problem=problem, generator=generator, objective=1) == paths[0]
    assert (
        min(tools.fitness_of(tools.repaired(mutant, problem=problem, generator=generator), problem=problem))
        > 0
    )
