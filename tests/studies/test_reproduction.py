import csv
from pathlib import Path

import moocore
import numpy as np
import pytest

import modeco
from modeco.studies import published, reproduction
from modeco.studies.design import planned
from support import modeco_command


def test_every_published_row_is_a_row_of_its_study_at_the_published_size(data):
    for study in reproduction.chosen_studies("thesis", [], None, quick=False):
        rows = {(block.name, row) for block in planned(study) for row in block.jobs}
        theirs = published.published("thesis", number := study.path.stem.removeprefix("table-"))
        assert bool(theirs) == study.path.stem.startswith("table")
        assert len(rows) == 11 * 11 * 3 * 4 if number == "3.5" else theirs.keys() <= rows
        assert (len(study.seeds), "REDUCED" in study.title) == (5 if number == "figure-3.8" else 10, False)


@pytest.mark.parametrize("paper", ["drozdik", "srinivasan"])
def test_the_companion_papers_rows_are_rows_of_their_studies(paper):
    for study in reproduction.chosen_studies(paper, [], None, quick=True):
        names = [instance.name or instance.inputs[0] for instance in study.instances]
        rows = {(name, variant.name) for name in names for variant in study.variants}
        theirs = published.published(paper, study.path.stem.removeprefix("table-"))
        assert {row for _, row in theirs.keys() - rows} <= {"ideal", "binary NSGA-II"}
        assert theirs


def test_the_relative_hypervolume_runs_from_the_first_population_to_the_true_front(no_pictures):
    Path("s.toml").write_text(
        'instances = ["wfg4"]\nalgorithms = ["demo"]\nseeds = 1\nsettings.generations = [0, 9]'
    )
    modeco_command("study", "s.toml", "--jobs", 1)
    first, last = csv.DictReader(Path("runs/s/runs.csv").read_text().splitlines())
    start, end, whole = float(first["hypervolume"]), float(last["hypervolume"]), 15 - 2 * np.pi
    assert float(last["normalised_hypervolume"]) == pytest.approx(end / whole)
    assert [float(row["relative_hypervolume"]) for row in (first, last)] == pytest.approx(
        [0, (end - start) / (whole - start)]
    )


def test_a_table_has_fresh_figures_beside_the_published_and_shares_its_runs(data, no_pictures):
    flags = ("--quick", "--runs", 1, "--jobs", 1, "--out", "out")
    assert modeco_command("reproduce", "--table", "4.6", *flags).status == 0
    header, *lines = csv.reader(Path("out/table-4.6.csv").read_text().splitlines())
    assert header == ["row", "measure", "published", "mean", "std", "runs"]
    assert [line[2] for line in lines[::2]] == ["26182000000", "26656000000", "26478000000", "27071000000"]
    front = modeco.solve(modeco.load("kroAB100"), algorithm="modeco2", seed=1, generations=50).front
    assert lines[2][:2] == ["jDE", "hypervolume"]
    assert (float(lines[2][3]), int(lines[3][3])) == (moocore.hypervolume(front, ref=[2e5, 2e5]), len(front))
    for name in ("table-4.6.md", "table-4.6.tex", "claims.md", "report.html"):
        assert "REDUCED" in Path("out", name).read_text()
    assert modeco_command("reproduce", "--table", "4.5", *flags).errors == ""
    assert len(list(Path("out/runs").iterdir())) == 4


def test_a_grid_of_f_and_cr_is_pooled_ranked_and_drawn(data, monkeypatch):
    Path("thesis").mkdir()
    Path("thesis/table-3.5.toml").write_text(
        'instances = ["berlin52"]\nalgorithms = ["de"]\nseeds = 1\n[settings]\ngenerations = 3\n'
        "population = [8, 12]\nscale_factor = [0.9, 1.0]\ncrossover_rate = [0.7, 0.8]"
    )
    monkeypatch.setattr(reproduction, "PAPERS", Path())
    assert modeco_command("reproduce", "--jobs", 1, "--out", "out").status == 0
    table = {
        (row["row"], row["measure"]): row
        for row in csv.DictReader(Path("out/table-3.5.csv").read_text().splitlines())
    }
    problem = modeco.load("berlin52")
    bests = [
        modeco.solve(problem, algorithm="de", seed=1, generations=3, population=size).front[0, 0]
        for size in (8, 12)
    ]
    assert float(table["F=0.9 CR=0.7", "best"]["mean"]) == np.mean(bests)
    pairs = [f"F={scale} CR={rate} mutation=3.3.9" for scale in (0.9, 1.0) for rate in (0.7, 0.8)]
    pairs.sort(key=lambda pair: float(table[pair, "best"]["mean"]))
    assert [table[pair, "rank"]["mean"] for pair in pairs] == ["1", "2", "3", "4"]
    assert table["F=0.9 CR=0.6", "best"]["runs"] == "0"
    assert [path.name for path in Path("out/table-3.5/figures").iterdir()] == ["1-berlin52-heat-maps.png"]
