"""Release 0.1 maximised the column ItemID. What it stored goes on with that objective."""

import shutil
from pathlib import Path

import pytest

import modeco
from support import ROOT, modeco_command

pytestmark = pytest.mark.usefixtures("no_pictures")

OPTIONS = {"problem": "knapsack", "capacity": {"kg": 9}}


@pytest.fixture(autouse=True)
def _stored():
    shutil.copytree(ROOT / "tests" / "samples" / "identifier-as-objective-1", ".", dirs_exist_ok=True)


def test_a_run_is_resumed_with_the_objectives_that_it_began_with(caplog):
    assert modeco.load("items.csv", **OPTIONS).objective_names == ("value",)
    for generations in (3, 5):
        result = modeco.resume("run", generations=generations)
        assert (result.objective_names, result.generations) == (("ItemID", "value"), generations)
    assert result.front.tolist() == [[306, 20], [309, 16]]
    assert "the stored runs have the objective 'ItemID'" in caplog.text


def test_a_study_keeps_its_runs_and_makes_new_ones_like_them():
    [stored] = Path("study/runs").iterdir()
    before = stored.read_bytes()
    Path("study.toml").write_text(Path("study.toml").read_text().replace("seeds = 1", "seeds = 2"))
    for _ in range(2):
        done = modeco_command("study", "study.toml", "--out", "study", "--jobs", 1)
        assert done.status == 0
        assert "hypervolume" in done.output.lower()
    assert (stored.read_bytes(), len(list(Path("study/runs").iterdir()))) == (before, 2)
