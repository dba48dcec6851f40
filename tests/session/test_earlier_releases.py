"""Runs whose files an earlier release read otherwise. Release 0.1, say, maximised the column ItemID."""

import json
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


def solve_as_earlier(monkeypatch, name, function, replacement):
    """Make a run while one function of the reader is as it was before it was corrected."""
    with monkeypatch.context() as patch:
        patch.setattr(function, replacement)
        modeco.solve(modeco.load(name), algorithm="de", seed=1, generations=1, out="earlier")


def test_a_run_goes_on_without_an_objective_that_was_dropped(monkeypatch, caplog):
    matrix = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    Path("roads.json").write_text(json.dumps({"distances": matrix, "times": matrix}))
    arrays = "modeco.io.routing_services.arrays.ARRAY_OBJECTIVES"
    solve_as_earlier(monkeypatch, "roads.json", arrays, {"distances": "distance"})
    assert modeco.resume("earlier", generations=2).front.tolist() == [[6]]
    assert "the stored runs lack the objective 'duration'" in caplog.text


def test_a_run_on_misread_costs_opens_but_is_not_resumed(monkeypatch):
    Path("scaled.tsp").write_text("SCALE : 10\n" + (ROOT / "tests" / "samples" / "toll.tsp").read_text())
    solve_as_earlier(monkeypatch, "scaled.tsp", "modeco.io.instances.tsplib.scale_of", lambda layout: 1)
    assert len(modeco.read_result("earlier").front) == 1
    done = modeco_command("resume", "earlier", "--generations", 2)
    assert done.errors == (
        "modeco: earlier: it cannot be resumed, since its input is no longer read as it was; "
        "solve scaled.tsp anew\n"
    )


def test_tours_that_release_0_2_stored_with_penalties_never_pass_for_feasible():
    """Its population, archive and pending evaluations all use links that the file lacks."""
    shutil.copytree(ROOT / "tests" / "samples" / "checkpoint-2-penalties", "sparse")
    for _ in range(2):  # The second time reads the checkpoint that the first has converted.
        with pytest.raises(modeco.InputError, match="no feasible solution was found in 2 generations"):
            modeco.resume("sparse/run")
    result = modeco.resume("sparse/run", generations=300)
    rows = [line.split(",") for line in Path("sparse/links.csv").read_text().splitlines()[1:]]
    costs = {frozenset(row[:2]): [int(cell) for cell in row[2:]] for row in rows}
    for tour, point in zip(result.solutions.tolist(), result.front.tolist(), strict=True):
        legs = [costs[frozenset(leg)] for leg in zip(tour, [*tour[1:], tour[0]], strict=True)]
        assert list(map(sum, zip(*legs, strict=True))) == point
