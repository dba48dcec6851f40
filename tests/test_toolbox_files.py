"""The example files in toolbox/."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import modeco
from support import ROOT, described, modeco_command, python, random_problem, results_in

FILES = sorted((ROOT / "toolbox").glob("*.py"))
SHORT = ("--seed", 1, "--generations", 4, "--population", 40)

# Tasks this small would all stay on the root, and a short run may end before a worker has loaded its kernels.
SHARING = """
from modeco.parallel.scoop.workers import ScoopWorkers

def map_once_all_are_ready(workers, function, tasks, map=ScoopWorkers.map):
    tasks = list(tasks)
    workers.wait_until_ready(lambda: False)
    map(workers, function, tasks[:1])
    workers.wait_until_ready(lambda: False)
    return map(workers, function, tasks)

ScoopWorkers.map, ScoopWorkers.shortest_task = map_once_all_are_ready, 1e-6
"""


def test_the_spelled_out_modeco9_is_the_preset():
    problem = random_problem(15)
    preset = modeco.solve(problem, algorithm="modeco9", seed=1, generations=20)
    # Starting from another preset shows that no slot is left over.
    spelled = modeco.solve(
        problem, toolbox=ROOT / "toolbox/modeco9.py", algorithm="modeco14", seed=1, generations=20
    )
    assert np.array_equal(preset.solutions, spelled.solutions)
    assert preset.history.select("mean_f") == spelled.history.select("mean_f")


@pytest.mark.scoop
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_each_file_gives_one_result_alone_and_under_scoop(file):
    shutil.copy(file, "box.py")
    assert modeco_command("solve", "--toolbox", "box.py", *SHORT, "--out", "alone").status == 0
    Path("box.py").write_text(file.read_text() + SHARING)
    done = python(
        "-m", "modeco", "solve", "--toolbox", "box.py", *SHORT, "--scoop", "--jobs", 2, "--out", "both"
    )
    assert done.returncode == 0, done.stderr
    assert results_in("both") == results_in("alone")
    assert len(described("both")["parallel"]["tasks"]) == 2


def test_a_study_takes_toolboxes_and_problems_from_files(no_pictures):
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
    listed = csv.DictReader(Path("runs/s/runs.csv").read_text().splitlines())
    files = {row["row"]: Path("runs/s/runs", row["file"]) for row in listed}
    problem = modeco.load(ROOT / "toolbox/sensors.py")
    expected = modeco.solve(problem, toolbox="box.py", seed=1, generations=2, population=12)
    with np.load(files["mine"]) as mine, np.load(files["modeco9"]) as preset:
        assert mine["front"].tolist() == expected.front.tolist() != preset["front"].tolist()
