from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from modeco.studies import claims
from modeco.studies.comparison import Comparison


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((2, 0, 0), "holds"),
        ((1, 1, 0), "holds in part"),
        ((0, 2, 0), "not shown"),
        ((1, 0, 1), "mixed"),
        ((0, 1, 1), "contradicted"),
    ],
)
def test_verdicts(counts, expected):
    assert claims.verdict(*counts) == expected


def test_each_comparison_counts_once_as_for_undecided_or_against():
    bests = {"low": range(8), "twin": range(8), "high": range(10, 18)}
    scores = {row: [{"best": best} for best in each] for row, each in bests.items()}
    found = SimpleNamespace(runs=scores, comparison=Comparison("", scores, "best", np.ones(1)))
    pairs = [["low", "high"], ["twin", "high"], ["low", "twin"], ["high", "low"], ["low", "absent"]]
    Path("claims.toml").write_text(f"[[claims]]\ntext = 'It wins'\nstudy = 'one'\npairs = {pairs}")
    verdicts, _ = claims.tested_claims(Path("claims.toml"), {"one": [found]})
    assert verdicts.csv().splitlines()[1:] == ["It wins,one,mixed,2,1,1"]
