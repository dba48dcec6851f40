"""A seed keeps its result from one release to the next, and a study's run its key."""

import json
from pathlib import Path

import numpy as np
import pytest

from compatibility.recording import PROBLEMS, outcome, recorded
from modeco.studies.design import planned
from modeco.studies.study_file import read_study

_HERE = Path(__file__).parent


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_algorithm_and_operator_gives_its_recorded_front(name):
    problem, cases = PROBLEMS[name](), [case for case in recorded() if case["problem"] == name]
    assert cases
    for case in cases:
        found, label = outcome(problem, case["options"]), str(case["options"])
        assert found is not None, f"{label} is now refused"
        assert found["settings"] == case["settings"], label
        np.testing.assert_allclose(found["front"], case["front"], rtol=1e-8, atol=1e-12, err_msg=label)
        assert found["solutions"] == case["solutions"], label


def study_keys():
    for name in ("tour", "tour-1", "knapsack", "path"):
        PROBLEMS[name]()  # which writes its files
    Path("operators.py").write_text("def customise(toolbox):\n    pass\n")
    Path("study.toml").write_text((_HERE / "keys.toml").read_text())
    blocks = planned(read_study(Path("study.toml")))
    return {job.label: job.key for block in blocks for jobs in block.jobs.values() for job in jobs}


def test_the_runs_of_a_study_keep_their_keys():
    assert study_keys() == json.loads((_HERE / "keys.json").read_text())
