"""`modeco study` from end to end. Pictures are slow, so most tests leave them out."""

import csv
import re
import shutil
import signal
from html.parser import HTMLParser
from pathlib import Path

import moocore
import numpy as np
import psutil
import pytest

import modeco
import sample_problems
from modeco.studies import worker
from support import ROOT, SAMPLES, modeco_command, python, start, wait_until, write_cities

STUDY = """instances = [{inputs = ["a.tsp", "b.tsp"], reference_point = [50000, 50000]}]
algorithms = ["modeco1", "modeco9"]
seeds = 4
settings.generations = 6
"""


@pytest.fixture(autouse=True)
def _files():
    write_cities("a.tsp", 12, 1), write_cities("b.tsp", 12, 2)
    Path("s.toml").write_text(STUDY)


def study(*flags, jobs=1):
    return modeco_command("study", "s.toml", "--out", "out", "--jobs", jobs, *flags)


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def solved(algorithm, seed, generations=6):
    return modeco.solve(
        modeco.load("a.tsp", "b.tsp"), algorithm=algorithm, seed=seed, generations=generations
    )


def assert_as_solved():
    listed = rows("out/runs.csv")
    assert len(listed) == 8
    for row in listed:
        result = solved(row["row"], int(row["seed"]))
        with np.load(Path("out/runs", row["file"])) as kept:
            assert np.array_equal(kept["solutions"], result.solutions)
        assert float(row["hypervolume"]) == moocore.hypervolume(result.front, ref=[50000, 50000])


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_each_run_is_the_one_that_solve_makes(no_pictures, jobs):
    done = study(jobs=jobs)
    assert (done.status, "(50000, 50000)" in done.output) == (0, True)
    assert_as_solved()
    volumes = [float(row["hypervolume"]) for row in rows("out/runs.csv") if row["row"] == "modeco9"]
    (line,) = (
        row for row in rows("out/summary.csv") if (row["row"], row["measure"]) == ("modeco9", "hypervolume")
    )
    assert (float(line["mean"]), float(line["std"])) == pytest.approx(
        (np.mean(volumes), np.std(volumes, ddof=1))
    )


@pytest.mark.scoop
def test_scoop_makes_a_part_and_the_last_part_reports(no_pictures):
    done = python("-m", "modeco", "study", "s.toml", "--out", "out", "--part", "1/2", "--scoop", "--jobs", 2)
    assert (done.returncode, "waits for 4 runs" in done.stdout) == (0, True), done.stderr
    assert not Path("out/report.html").exists()
    assert study("--part", "2/2").errors.startswith("4 runs, of which 0")
    assert_as_solved()


def test_only_new_or_damaged_runs_are_made(no_pictures):
    study()
    next(Path("out/runs").iterdir()).write_bytes(b"PK")
    Path("s.toml").write_text(STUDY.replace("seeds = 4", "seeds = 5"))
    done = study()
    assert "damaged or cut off, and is made again" in done.errors
    assert "10 runs, of which 7 are already made" in done.errors


def test_a_failed_run_is_reported_and_loses_no_other(no_pictures, monkeypatch):
    finished = worker._make_run

    def failing(job, *rest):
        return 1 / 0 if job.label == "modeco9 on a+b, seed 2" else finished(job, *rest)

    with monkeypatch.context() as patched:
        patched.setattr(worker, "_make_run", failing)
        done = study()
    assert done.status == 1
    assert "modeco9 on a+b, seed 2 failed: ZeroDivisionError" in done.errors
    assert "ZeroDivisionError" in Path("out/report.html").read_text()
    assert sorted((row["runs"], row["failed"]) for row in rows("out/overview.csv")) == [
        ("3", "1"),
        ("4", "0"),
    ]
    assert study().status == 0
    assert_as_solved()


@pytest.mark.slow
def test_a_killed_worker_and_then_a_stop_lose_nothing_of_long_runs(no_pictures):
    text = STUDY.replace('"modeco1", ', "").replace("= 6", "= 300").replace("= 4", "= 2")
    Path("s.toml").write_text(text)
    root = start("-m", "modeco", "study", "s.toml", "--out", "out", "--jobs", 2, "--checkpoint-every", 0)
    wait_until(lambda: len(list(Path("out").glob("runs/*.checkpoint.npz"))) == 2)
    children = psutil.Process(root.pid).children()
    next(child for child in children if "popen_loky" in " ".join(child.cmdline())).kill()
    assert "has died, and is replaced" in next(line for line in root.stderr if "process" in line)
    root.send_signal(signal.SIGTERM)
    assert root.wait() == 143
    root.stderr.close()
    wait_until(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    assert study().status == 0
    assert not list(Path("out/runs").glob("*.checkpoint.npz"))
    assert len(rows("out/runs.csv")) == 2
    for row in rows("out/runs.csv"):
        result = solved("modeco9", int(row["seed"]), 300)
        with np.load(Path("out/runs", row["file"])) as kept:
            assert kept["history"][:, 5].tolist() == result.history.select("mean_f")


@pytest.mark.slow
def test_a_run_that_ends_every_process_that_tries_it_fails_alone(no_pictures):
    Path("fatal.py").write_text(
        "import os, modeco\n"
        "def objectives(order, root=os.getpid()):\n"
        "    return (1, 2) if os.getpid() == root else os._exit(3)\n"
        "problem = modeco.PermutationProblem('abc', objectives=objectives, names=['a', 'b'])\n"
    )
    Path("s.toml").write_text('instances = ["fatal.py", "zdt1"]\nalgorithms = ["nsga2"]\nseeds = 1\n')
    done = python("-m", "modeco", "study", "s.toml", "--out", "out", "--jobs", 2)
    assert "failed: its process died" in done.stderr
    assert "1 of 2 runs failed" in done.stderr


@pytest.mark.slow
def test_the_report_stands_alone_and_names_stay_text():
    name = '=1+1 <script>alert("x")</script> $a_$ \\input{x}'
    text = STUDY.replace('"modeco1"', f"{{name = '{name}', algorithm = 'modeco1', mutation = '3.3.2'}}")
    Path("s.toml").write_text(f"title = '{name}'\n" + text.replace("{inputs", f"{{name = '{name}', inputs"))
    assert study().status == 0
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(Path("out/report.html").read_text())
    assert name in texts
    assert not {tag for tag, _ in tags} & {"script", "link"}
    assert [found["src"][:14] for _, found in tags if "src" in found] == ["data:image/png"] * 6
    kinds = sorted(path.stem.split("-")[-1] for path in Path("out/figures").iterdir())
    assert kinds == ["attainment", "boxes", "convergence", "fronts", "mutants", "parameters"]
    assert {row["instance"] for row in rows("out/overview.csv")} == {f"'{name}"}
    assert r"\input" not in Path("out/overview.tex").read_text()


@pytest.mark.slow
def test_other_files_are_left_alone_and_equal_rows_are_drawn():
    Path("out/figures").mkdir(parents=True)
    mine = [Path("out/figures/2026-12-01.png"), Path("out/summary.md")]
    for path in mine:
        path.write_text("mine")
    assert "summary.md: a study would write over this" in study().errors
    mine.pop().unlink()
    text = STUDY.replace('"modeco9"', '{name = "twin", algorithm = "modeco1"}').replace("= 4", "= 2")
    Path("s.toml").write_text(text)
    assert (study().status, mine[0].read_text()) == (0, "mine")
    assert "too few for any difference" in Path("out/tests.md").read_text()
    assert "modeco1" in modeco_command("compare", "out").output


def test_beating_a_stated_optimum_is_a_negative_error(no_pictures):
    Path("s.toml").write_text(
        'instances = [{inputs = "a.tsp", optimum = 1e6}]\nalgorithms = ["de"]\nseeds = 1'
    )
    study()
    (row,) = rows("out/runs.csv")
    assert float(row["error"]) == pytest.approx(float(row["best"]) / 1e4 - 100)


@pytest.mark.parametrize(("version", "release"), [(1, "0.1.0"), (2, "0.2.0")])
def test_a_stored_study_of_each_version_opens_without_a_run(no_pictures, monkeypatch, version, release):
    monkeypatch.setattr("modeco.studies.provenance.VERSION", "9.9")
    shutil.copytree(SAMPLES / f"study-{version}" / "runs", "out/runs")
    done = modeco_command("study", SAMPLES / f"study-{version}" / "study.toml", "--out", "out")
    assert (done.status, done.errors.count("\n")) == (0, 1)
    assert done.errors.startswith(f"2 of the study's runs began with MODECO {release} (this is 9.9).")
    problem = modeco.load(SAMPLES / "distance.tsp", SAMPLES / "toll.tsp")
    expected = [
        modeco.solve(problem, algorithm="modeco9", seed=seed, generations=4).hypervolume for seed in (1, 2)
    ]
    assert [float(row["hypervolume"]) for row in rows("out/runs.csv")] == expected


def test_the_manual_s_study_runs(data, no_pictures):
    Path("s.toml").write_text(
        re.search(r"```toml\n(.*?)```", (ROOT / "docs/how-to/study.md").read_text(), re.S)[1]
    )
    assert study().status == 0
    assert len(rows("out/overview.csv")) == 8
    assert "too few" not in Path("out/tests.md").read_text()


def test_a_stored_study_of_user_defined_problems_keeps_its_runs_though_the_defaults_have_changed(no_pictures):
    sample = SAMPLES / "study-1-custom"
    shutil.copytree(sample / "runs", "out/runs")
    done = modeco_command("study", sample / "study.toml", "--out", "out")
    assert (done.status, done.errors.count("\n")) == (0, 1)
    assert done.errors.startswith("6 of the study's runs began with MODECO 0.1.0")
    assert {row["file"] for row in rows("out/runs.csv")} == {
        path.name for path in (sample / "runs").iterdir()
    }


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["custom-sets", "custom-orders", "custom-mixed"])
def test_each_run_on_a_user_defined_problem_is_the_one_that_solve_makes(name, jobs, no_pictures):
    problem = sample_problems.SAMPLES[name]().load()
    modeco.solve(problem, seed=9, max_evaluations=5, out="first")
    Path("s.toml").write_text(
        'instances = ["p.py"]\nalgorithms = ["modeco-surrogate", "nsga2"]\nseeds = 2\n'
        'settings = {max_evaluations = 77, population = 10, start_from = "first"}'
    )
    assert study(jobs=jobs).status == 0
    listed = rows("out/runs.csv")
    assert len(listed) == 4
    for row in listed:
        options = {"max_evaluations": 77, "population": 10, "start_from": "first"}
        result = modeco.solve(problem, algorithm=row["row"], seed=int(row["seed"]), **options)
        with np.load(Path("out/runs", row["file"])) as kept:
            assert np.array_equal(kept["front"], result.front)
        assert (int(row["evaluations"]), float(row["hypervolume"])) == (77, pytest.approx(result.hypervolume))
