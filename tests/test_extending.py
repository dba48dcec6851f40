"""The examples of docs/extending.md work when they are applied to a copy of the package.

The page's blocks are followed in order. `sh` blocks run, and a comment above any other says what it is:

    <!-- file: PATH -->   the whole of a new file
    <!-- edit: PATH -->   a diff, whose old lines must occur exactly once in that file
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from itertools import combinations

import numpy as np
import pytest

from support import ROOT, described, plain_front, results_in

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs" / "extending.md").read_text()
BLOCK = re.compile(r"^(?:<!-- (file|edit): (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


def run(folder, command, status=0):
    """Run a `modeco` or `python` command on the copy, and return all that it prints, on one line."""
    program, *words = shlex.split(command)
    done = subprocess.run(
        [sys.executable, *{"modeco": ["-m", "modeco"], "python": []}[program], *words],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        check=False,
    )
    assert done.returncode == status, f"{command}\n{done.stderr}"
    return " ".join((done.stdout + done.stderr).split())


def edit(path, diff):
    lines, text = diff.splitlines(keepends=True), path.read_text()
    old, new = ("\n" + "".join(line[1:] for line in lines if line[0] in marks) for marks in (" -", " +"))
    assert text.count(old) == 1, f"{path} should have these lines once:{old}"
    path.write_text(text.replace(old, new))


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """The folder where the page has been followed. The cached kernels are copied too."""
    folder = tmp_path_factory.mktemp("extended")
    for name in ("modeco", "scripts", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    for action, name, language, text in BLOCK.findall(PAGE):
        if action == "file":
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        elif action == "edit":
            edit(folder / name, text)
        else:
            assert language == "sh", f"nothing tests this block:\n{text}"
            for command in text.splitlines():
                run(folder, command)
    return folder


def front_in(folder):
    return np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1, ndmin=2)


def test_all_that_is_new_is_listed(copy):
    listed = run(copy, "modeco list")
    for line in ("dominators Keeps the solutions", "team A team of a fixed size", "line A straight front"):
        assert line in listed


def test_the_algorithm_improves_and_gives_one_result_across_workers_and_a_resume(copy):
    volumes = np.genfromtxt(copy / "tours" / "history.csv", delimiter=",", names=True)["hypervolume"]
    assert volumes[-1] > 1.2 * volumes[0]
    run(copy, "modeco solve zdt1 --algorithm dominators --seed 1 --generations 15 --jobs 2 --out broken")
    run(copy, "modeco resume broken --generations 40")
    # `first` ran before the option existed, so this also shows that its default changes nothing.
    assert results_in(copy / "broken") == results_in(copy / "first")


def test_the_option_steers_the_run_as_a_flag_and_as_a_keyword(copy):
    assert described(copy / "second")["settings"]["tournament_size"] == 5
    assert results_in(copy / "second") != results_in(copy / "first")
    keywords = "algorithm='dominators', tournament_size=5, seed=1, generations=40, out='keyword'"
    run(copy, f"""python -c "import modeco; modeco.solve(modeco.load('zdt1'), {keywords})" """)
    assert results_in(copy / "keyword") == results_in(copy / "second")


def test_the_option_is_in_the_help_and_the_manual(copy):
    shown, meaning = run(copy, "modeco solve --help"), "How many members compete to be a parent."
    assert f"--tournament-size K {meaning} [default: 2]" in shown
    assert "--members N The size of a team. [default: 3]" in shown
    assert f"| `--tournament-size K` | {meaning} | 2 |" in (copy / "docs/reference/options.md").read_text()


def test_the_option_is_checked_and_leaves_other_algorithms_alone(copy):
    refusal = run(copy, "modeco solve zdt1 --algorithm dominators --tournament-size 0", status=2)
    assert "tournament size must be a whole number from 1 to 100" in refusal
    refusal = run(copy, "modeco solve zdt1 --algorithm nsga2 --tournament-size 3", status=2)
    assert "applies only where algorithm is dominators" in refusal
    assert described(copy / "line")["settings"]["tournament_size"] is None


def test_the_kind_is_solved_exactly_and_resumes_as_if_unbroken(copy):
    teams = combinations(np.loadtxt(copy / "candidates.txt"), 4)
    exact = plain_front([sum(team).tolist() for team in teams])
    solve = "modeco solve candidates.txt --problem team --members 4 --seed 1 --generations 30"
    run(copy, f"{solve} --out whole")
    assert results_in(copy / "team") == results_in(copy / "whole")
    run(copy, f"{solve} --algorithm dominators --out genetic")
    for name in ("team", "genetic"):
        assert list(map(tuple, front_in(copy / name).tolist())) == exact


def test_a_solution_of_the_kind_is_picked(copy):
    (picked,) = (copy / "team").glob("pick-*.csv")
    members = np.loadtxt(picked, int, skiprows=1, encoding="utf-8-sig")
    costs = np.loadtxt(copy / "candidates.txt").sum(axis=1)
    assert (len(set(members)), costs[members - 1].sum()) == (4, np.sort(costs)[:4].sum())


def test_the_kind_refuses_an_unfit_file(copy):
    assert "too few for a team of 9" in run(copy, "modeco solve candidates.txt --problem team --members 9", 2)


def test_the_test_function_is_solved_and_has_its_reference_point(copy):
    assert np.allclose(front_in(copy / "line").sum(axis=1), 1, atol=0.02)
    assert described(copy / "line")["reference_point"] == [2, 2]


def test_the_table_of_layers_is_the_one_that_is_enforced():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    section = PAGE.partition("## The layers")[2].partition("\n## ")[0]
    rows = [" | ".join(re.findall(r"\w+", cell)) for cell in re.findall(r"^\| (`[^|]*)", section, re.M)]
    assert ["__main__", *rows] == contracts[0]["layers"]


def test_the_paths_that_the_page_names_exist():
    paths = re.findall(r"[` ]((?:modeco|scripts|tests)/[\w./]*)", BLOCK.sub("", PAGE))
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []
