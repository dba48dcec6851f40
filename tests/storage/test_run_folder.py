import csv
import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import modeco
from modeco.problems.tsp.problem import TravellingSalesman
from support import SAMPLES, random_problem, results_in, write_cities


def rows(path):
    return list(csv.reader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize(
    "objectives", [1, 2, *(pytest.param(many, marks=pytest.mark.slow) for many in (3, 5))]
)
def test_the_files_read_back_exactly(objectives):
    names = [f"cost {number}" for number in range(objectives)]
    problem = TravellingSalesman(
        random_problem(9, objectives).costs / 7, name="sevenths", objective_names=names
    )
    result = modeco.solve(problem, seed=1, generations=3)
    result.save("out")
    assert rows("out/front.csv")[0] == names
    assert np.array_equal(np.array(rows("out/front.csv")[1:], float), result.front)
    assert np.array_equal(np.array(rows("out/solutions.csv"), int), result.solutions)
    assert len(rows("out/history.csv")) == 2 + result.generations
    assert imread("out/front.png").std() > 0.01


def test_run_json_names_the_inputs_by_checksum():
    modeco.solve(modeco.load(write_cities("a.tsp", 8)), seed=5, generations=1).save("out")
    described = json.loads(Path("out/run.json").read_text())
    assert described["inputs"][0]["sha256"] == hashlib.sha256(Path("a.tsp").read_bytes()).hexdigest()
    assert (described["format_version"], described["seed"], described["generations"]) == (1, 5, 1)


def test_the_stored_sample_is_repeated_from_its_own_settings():
    sample = SAMPLES / "run-folder-1"
    stored = json.loads((sample / "run.json").read_text())
    modeco.solve(modeco.load(SAMPLES / "distance.tsp", SAMPLES / "toll.tsp"), **stored["settings"]).save(
        "out"
    )
    assert results_in("out") == results_in(sample)
    assert json.loads(Path("out/run.json").read_text()).keys() >= stored.keys()
    assert rows("out/history.csv")[0] == rows(sample / "history.csv")[0]


def test_an_earlier_run_is_only_replaced_when_asked():
    first, second = (modeco.solve(random_problem(12, seed=seed), generations=1) for seed in (1, 2))
    first.save("out")
    before = results_in("out")
    with pytest.raises(modeco.InputError, match="already holds a run"):
        second.save("out")
    assert results_in("out") == before
    second.save("out", overwrite=True)
    assert results_in("out") != before


def test_names_stay_text_in_the_table_and_the_picture():
    files = [write_cities(name, 6, seed) for seed, name in enumerate(["=1+1.tsp", 'a,"b" $\\frac$.tsp'])]
    modeco.solve(modeco.load(*files), generations=1).save("out")
    assert rows("out/front.csv")[0] == ["'=1+1", 'a,"b" $\\frac$']
