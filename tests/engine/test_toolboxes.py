import shutil
from pathlib import Path

import numpy as np
import pytest

import modeco
from support import ROOT, random_problem


def test_a_run_remembers_its_toolbox_and_notices_a_change():
    shutil.copy(ROOT / "toolbox/stock_operators.py", "box.py")
    problem, options = random_problem(10), {"toolbox": "box.py", "seed": 1, "population": 12}
    modeco.solve(problem, generations=2, out="out", **options)
    longer, whole = (
        modeco.resume("out", problem=problem, generations=5),
        modeco.solve(problem, generations=5, **options),
    )
    assert np.array_equal(longer.solutions, whole.solutions)
    Path("box.py").write_text("def customise(toolbox): pass")
    with pytest.raises(modeco.InputError, match=r"box\.py: it has changed"):
        modeco.resume("out", problem=problem, generations=6)
