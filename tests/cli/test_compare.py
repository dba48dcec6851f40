import csv
from pathlib import Path

import moocore
import pytest

import modeco
from support import modeco_command, write_cities

pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.fixture
def problem():
    return modeco.load(write_cities("a.tsp", 15, 1), write_cities("b.tsp", 15, 2))


def table(name):
    return list(csv.DictReader(Path(f"out/comparison-{name}.csv").read_text().splitlines()))


def test_runs_are_grouped_by_their_settings_and_a_clear_difference_is_found(problem):
    volumes = {
        (generations, seed): modeco.solve(
            problem, algorithm="modeco1", generations=generations, seed=seed, out=f"runs/{generations}-{seed}"
        ).hypervolume
        for generations in (0, 9)
        for seed in range(4)
    }
    done = modeco_command("compare", "runs", "--out", "out")
    assert [float(row["hypervolume"]) for row in table("runs")] == list(volumes.values())
    assert [(row["effect"], row["better"]) for row in table("tests")] == [("0", "modeco1 generations=9")]
    assert (done.status, "at the reference point (" in done.output) == (0, True)


def test_another_program_s_front_is_matched_by_its_column_names(problem):
    front = modeco.solve(problem, algorithm="modeco1", generations=2, seed=1, out="run").front
    Path("other.csv").write_text("B;A\n" + "".join(f"{b};{a}\n" for a, b in [*front, front[0] + 1]))
    done = modeco_command(
        "compare", "run", "other.csv", "--reference-point", f"{front[-1, 0]},1e6", "--out", "out"
    )
    ours, theirs = (list(row.values())[2:] for row in table("runs"))
    assert ours == theirs
    assert float(ours[1]) == moocore.hypervolume(front, [front[-1, 0], 1e6])
    assert "beyond the reference point" in done.errors


def test_one_objective_is_compared_by_its_best_value():
    Path("runs.txt").write_text("5\n\n7\n")
    modeco_command("compare", "runs.txt", "--blank-lines", "split", "--out", "out")
    assert [table("summary")[0][key] for key in ("measure", "mean", "runs")] == ["best", "6", "2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["swapped"], "swapped: it is on other input than run"),
        (["three.txt"], "three.txt: it has 3 columns, but run has 2"),
        (["--measure", "beauty"], "the measure must be one of front_size, hypervolume"),
        (["--reference-point", "1"], "must be 2 finite numbers"),
    ],
)
def test_what_cannot_be_compared_is_refused(problem, arguments, message):
    modeco.solve(problem, algorithm="modeco1", generations=0, out="run")
    modeco.solve(modeco.load("b.tsp", "a.tsp"), algorithm="modeco1", generations=0, out="swapped")
    Path("three.txt").write_text("1 2 3\n")
    done = modeco_command("compare", "run", *arguments)
    assert (done.status, done.errors.count("\n"), message in done.errors) == (2, 1, True)
