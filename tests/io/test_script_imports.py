import sys
from pathlib import Path

import pytest

from modeco.io.scripts import Script

FILES = {
    "direct.py": "import indirect, numpy, json",
    "indirect.py": "import direct\ndef f():\n import lazy, absent\n from lazy_package.deep import leaf",
    "lazy.py": "",
    "lazy_package/deep/leaf.py": "from . import twig\nfrom .. import root",
    "lazy_package/deep/twig.py": "def broken(:",
    "lazy_package/root.py": "",
    "package/__init__.py": "from .part import *",
    "package/part.py": "",
    "package/unused.py": "",
    "elsewhere/far.py": "",
    "by_name.py": "",
}
SCRIPT = """
import importlib, sys, modeco.api
from direct import numpy
import package
sys.path.append("elsewhere")
import far
held = importlib.import_module("by_name")
customise = print
"""
MODULES = {"direct", "indirect", "lazy", "package", "package.part", "far", "by_name"} | {
    f"lazy_package.{name}" for name in ("deep.leaf", "deep.twig", "root")
}


@pytest.fixture(autouse=True)
def _files(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, text in {**FILES, "script.py": SCRIPT}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    yield
    for name in MODULES:
        sys.modules.pop(name, None)


def test_the_user_s_modules_are_found_however_they_are_imported_and_no_others():
    first = Script.read(Path("script.py")).modules
    assert first.keys() == MODULES
    assert not {"lazy", "lazy_package"} & sys.modules.keys()
    Path("lazy.py").write_text("changed = True")
    second = Script.read(Path("script.py")).modules  # whose imports find everything loaded already
    assert {name for name in MODULES if first[name] != second[name]} == {"lazy"}
