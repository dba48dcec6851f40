"""The public instances, which are not part of the repository."""

import re
from pathlib import Path

import numpy as np
import pytest

import modeco
from check_front import check_front
from modeco.io.instances.tsplib import open_tsplib


def test_every_instance_loads(data):
    paths = [path for path in data.rglob("*tsp") if path.is_file()]
    assert len(paths) > 120
    for path in paths:
        size = int(re.search(r"DIMENSION\s*:\s*(\d+)", path.read_text())[1])
        # The largest are read, but their matrices would take seconds each.
        assert (modeco.load(path).size if size < 2000 else len(open_tsplib(path).points())) == size


def test_all_optimal_tours_cost_their_listed_optimum(data):
    optima = dict(re.findall(r"(\w+)\s*:\s*(\d+)", (data / "tsplib" / "optima.txt").read_text()))
    found = {}
    for path in data.glob("tsplib/*.opt.tour"):
        name = path.name.split(".")[0]
        problem = modeco.load(name)
        cities = path.read_text().split("TOUR_SECTION")[1].split()[: problem.size]
        found[name] = problem.evaluate(problem.canonical(np.array([cities], int) - 1))[0, 0]
    assert len(found) == 32
    assert found == {name: int(optima[name]) for name in found}


def test_a_pair_s_name_stands_for_its_files(data):
    files = modeco.load(data / "tsplib" / "kroA100.tsp", data / "tsplib" / "kroB100.tsp")
    assert np.array_equal(modeco.load("kroAB100").costs, files.costs)
    assert np.array_equal(modeco.load("kroab50").costs, files.costs[:50, :50])
    assert modeco.load("dimacsABC15").costs.shape == (15, 15, 3)


@pytest.mark.parametrize("files", [["kroA100.tsp", "kroB100.tsp"], ["gr96.tsp"], ["ftv33.atsp"]], ids=str)
def test_an_independent_checker_accepts_the_run_folder_and_no_wrong_cost(data, files):
    paths = [data / "tsplib" / name for name in files]
    modeco.solve(modeco.load(*paths), seed=1, generations=10).save("out")
    check_front("out", paths)
    front = Path("out/front.csv")
    front.write_text(re.sub(r"\n(?=\d)", "\n1", front.read_text(), count=1))
    with pytest.raises(AssertionError, match="true costs"):
        check_front("out", paths)
