import re
from pathlib import Path

import pytest

import modeco

LINKS = "from,to,km\na,b,1\nc,b,2\nd,e,1\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LINKS, {"problem": "spanning-tree"}, "no feasible solution: no links lead from 'a' to 'd'"),
        (
            LINKS,
            {"problem": "path", "source": "a", "target": "c"},
            "no feasible solution: no links lead from 'a' to 'c'; links are one-way",
        ),
        (LINKS, {"problem": "path", "source": "a"}, "--target must name one of its nodes"),
        (LINKS, {"problem": "path", "source": "a", "target": "b", "change_cost": 1}, "needs a column mode"),
        (LINKS + "a,e,-1\n", {"problem": "path", "source": "a", "target": "b"}, "a to e has a negative cost"),
        (LINKS, {"problem": "qap", "source": "a"}, "--source does not apply"),
        (LINKS, {"problem": "knapsack"}, "give --capacity COLUMN=LIMIT"),
        ("kg,joy\n1,2\n", {"problem": "knapsack", "capacity": {"kg": -1}}, "no feasible solution"),
        ("3 1\n10\n1 2\n3 4\n", {"problem": "knapsack"}, "ends after line 4, and may be cut off"),
        ("99999 1\n", {"problem": "knapsack"}, "items must be from 1 to 20,000"),
        ("3\n0 1 5\n1 2 5\n", {"problem": "spanning-tree"}, "may be cut off"),
        ("3\n0 1 5\n1 3 5\n0\n", {"problem": "spanning-tree"}, "line 3: nodes count from 0 to 2"),
        ("2\n0 1\n1 0\n0 x\n", {"problem": "qap"}, "line 4: 'x' is not a number"),
    ],
)
def test_bad_or_infeasible_input_is_named(content, options, message):
    Path("p.txt").write_text(content)
    with pytest.raises(modeco.InputError, match=rf"^p\.txt: .*{re.escape(message)}"):
        modeco.load("p.txt", **options)
