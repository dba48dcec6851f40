import os
from pathlib import Path

import pytest

from support import python

pytestmark = pytest.mark.slow

KERNEL = """
from modeco.core.compiled import CompileWatch, kernel
from part import answer

@kernel
def whole():
    return answer()

with CompileWatch(lambda: print("compiling")):
    print(whole())
"""


def test_a_kernel_is_compiled_once_and_again_when_a_helper_in_another_file_changes():
    def write_helper(answer):
        Path("part.py").write_text(
            f"from modeco.core.compiled import helper\n@helper\ndef answer():\n return {answer}\n"
        )
        os.utime("part.py", (answer, answer))

    Path("whole.py").write_text(KERNEL)
    write_helper(1)
    assert [python("whole.py").stdout for _ in range(2)] == ["compiling\n1\n", "1\n"]
    write_helper(22)
    assert python("whole.py").stdout == "compiling\n22\n"


def test_a_cache_that_names_a_class_which_has_moved_is_compiled_afresh(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)

    def write_program(module):
        Path(f"{module}.py").write_text(
            "from typing import NamedTuple\nclass Pair(NamedTuple):\n a: int\n b: int\n"
        )
        Path("whole.py").write_text(
            f"from modeco.core.compiled import kernel\nfrom {module} import Pair\n"
            "@kernel\ndef total(pair):\n return pair.a + pair.b\nprint(total(Pair(1, 2)))\n"
        )

    write_program("old_home")
    assert python("whole.py").stdout == "3\n"
    assert b"old_home" in next(Path().rglob("*.nbi")).read_bytes()
    Path("old_home.py").unlink()
    write_program("new_home")
    done = python("whole.py")
    assert (done.stdout, done.stderr) == ("3\n", "")
