import pytest

from support import python

SCRIPT = """
import sys
import numpy as np
from modeco.report import plot_process

arguments = "front_picture", np.array([[1.0, 4.0], [3.0, 2.0]]), ["time", "cost"], "a title"
with plot_process.preloading_matplotlib(True):
    if sys.argv[1] == "dead":
        plot_process._process.kill()
    first = plot_process.draw_picture(*arguments)
    print("matplotlib" in sys.modules, first[1:4], first == plot_process.draw_picture(*arguments))
"""


@pytest.mark.slow
@pytest.mark.parametrize(("state", "is_drawn_here"), [("alive", False), ("dead", True)])
def test_the_picture_is_the_same_from_either_process(state, is_drawn_here):
    assert python("-c", SCRIPT, state).stdout == f"{is_drawn_here} b'PNG' True\n"
