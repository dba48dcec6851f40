from pathlib import Path

import pytest

from support import modeco_command, python


@pytest.mark.slow
def test_a_file_that_a_toolbox_leaves_open_is_written_out_at_exit():
    Path("box.py").write_text("class Log:\n    file = open('log.txt', 'w')\nLog.file.write('kept')\n")
    assert "defines neither" in python("-m", "modeco", "solve", "--toolbox", "box.py").stderr
    assert Path("log.txt").read_text() == "kept"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1", "defines neither"),
        ("def customise(:", "it raised SyntaxError"),
        ("\nimport absent", "ModuleNotFoundError (No module named 'absent') at "),
        ("def customise(toolbox):\n    toolbox.regster()", "customise raised AttributeError"),
        ("options = {'sead': 1}\ndef customise(toolbox): pass", "there is no setting 'sead'"),
    ],
)
def test_a_fault_in_the_file_gets_one_line(code, message):
    Path("box.py").write_text(code)
    done = modeco_command("solve", "--toolbox", "box.py", "--quiet", "--generations", 1)
    assert (done.status, done.errors.count("\n")) == (2, 1)
    assert "box.py" in done.errors
    assert message in done.errors
