import pytest

from support import python

SCRIPT = """
import sys
import numpy as np
from modeco.analysis import plot_process

arguments = "front_picture", np.array([[1.0, 4.0], [3.0, 2.0]]), ["time", "cost"], "a title"
with plot_process.preloading(True):
    if sys.argv[1] == "dead":
        plot_process._waiting[0].kill()
    first = plot_process.drawn(*arguments)
    print("matplotlib" in sys.modules, first[1:4], first == plot_process.drawn(*arguments))
"""


@pytest.mark.slow
@pytest.mark.parametrize(("state", "is_drawn_here"), [("alive", False), ("dead", True)])
def test_the_picture_is_the_same_from_either_process(state, is_drawn_here):
    assert python("-c", SCRIPT, state).stdout == f"{is_drawn_here} b'PNG' True\n"
