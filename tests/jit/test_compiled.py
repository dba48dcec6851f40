import os
import pickle
from pathlib import Path

import pytest

from modeco.problems.tsp.tours import tour_costs
from support import python

KERNEL = """
from modeco.jit.compiled import CompileWatch, kernel
from constants import EXTRA
from part import answer
import whole_part

@kernel
def whole():
    return answer() + EXTRA + whole_part.answer()

with CompileWatch(lambda: print("compiling")):
    print(whole())
"""


@pytest.mark.slow
def test_a_kernel_is_compiled_again_when_a_helper_or_constant_in_another_file_changes():
    def output(answer, extra, other):
        for name, value in {"part": answer, "whole_part": other}.items():
            Path(f"{name}.py").write_text(
                f"from modeco.jit.compiled import helper\n@helper\ndef answer():\n return {value}\n"
            )
        Path("constants.py").write_text(f"EXTRA = {extra}")
        os.utime("whole.py")  # which alone changes nothing
        return python("-B", "whole.py").stdout

    Path("whole.py").write_text(KERNEL)
    assert [output(1, 0, 0), output(1, 0, 0)] == ["compiling\n1\n", "1\n"]
    for change in [(2, 0, 0), (2, 10, 0), (2, 10, 100)]:
        assert output(*change) == f"compiling\n{sum(change)}\n"


def test_a_worker_that_is_sent_a_kernel_uses_its_own_with_the_cache():
    assert b"numba" not in pickle.dumps(tour_costs)
    assert pickle.loads(pickle.dumps(tour_costs)) is tour_costs


@pytest.mark.slow
def test_a_cache_that_names_a_class_which_has_moved_is_compiled_afresh(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)

    def write_class(module):
        Path(f"{module}.py").write_text(
            "from typing import NamedTuple\nclass Pair(NamedTuple):\n a: int\n b: int\n"
        )
        Path("pairs.py").write_text(f"from {module} import Pair")

    Path("whole.py").write_text(
        "from modeco.jit.compiled import kernel\nfrom pairs import Pair\n"
        "@kernel\ndef total(pair):\n return pair.a + pair.b\nprint(total(Pair(1, 2)))\n"
    )
    write_class("old_home")
    assert python("-B", "whole.py").stdout == "3\n"
    assert b"old_home" in next(Path().rglob("*.kernel")).read_bytes()
    Path("old_home.py").unlink()
    write_class("new_home")
    done = python("-B", "whole.py")
    assert (done.stdout, done.stderr) == ("3\n", "")
