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
