"""The guide to extending does what it says, with the example plug-in installed.

Its blocks run as those of the other pages do. One that is marked `<!-- from: PATH -->` is not run, and must
stand in that file.
"""

import shutil
import sys
from pathlib import Path

import pytest

import modeco.extend
from manual_pages import GUIDE, blocks_of, run_page
from support import ROOT, described, results_in

BLOCKS = blocks_of(GUIDE.read_text())


def without_spaces(code):
    """The formatter indents and wraps an excerpt otherwise."""
    return "".join(code.split())


@pytest.mark.parametrize("block", [block for block in BLOCKS if block.origin], ids=lambda block: block.origin)
def test_an_excerpt_stands_in_its_file(block):
    assert without_spaces(block.text) in without_spaces((ROOT / block.origin).read_text())


def test_every_name_for_outsiders_is_in_the_reference():
    tables = (ROOT / "docs/reference/api.md").read_text()
    assert [name for name in modeco.extend.__all__ if f"`{name}" not in tables] == []


@pytest.mark.slow
def test_its_examples_run(site):
    site.install_example()
    shutil.copytree(ROOT / "toolbox", "toolbox")
    site.add_to_path(Path.cwd())
    try:
        run_page(GUIDE, None)
        from dominators import Dominators
        from frequencies import Frequencies
    finally:
        sys.modules.pop("dominators", None)
        sys.modules.pop("frequencies", None)
    assert described("first")["settings"]["parameters"] == {"entrants": 4}
    assert described("rvea")["settings"]["parameters"] == {"alpha": 3, "adapt_share": 0.1}
    modeco.solve(modeco.load("zdt1"), algorithm=Dominators(3), seed=1, generations=40, out="unbroken")
    assert results_in("second") == results_in("unbroken")
    assert "dominators entrants=4" in Path("runs/entrants/report.html").read_text()
    covering = modeco.load("toolbox/example-plugin/cover.txt", problem="set-covering")
    drawn = modeco.solve(covering, algorithm=Frequencies(), seed=1, generations=20)
    assert drawn.front.tolist() == modeco.read_result("cover").front.tolist()
