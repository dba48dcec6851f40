"""Installing plug-ins for one test, by putting their metadata on the path as pip would."""

import os
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest

from modeco import plugins
from support import ROOT

EXAMPLE = ROOT / "toolbox" / "example-plugin"


class Site:
    """A folder of packages."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self._monkeypatch = monkeypatch
        folder.mkdir()
        self.add_to_path(folder)

    def install(self, package, algorithms=(), kinds=(), source="", version="1.0"):
        """`source` becomes the module of the package's name."""
        metadata = self.folder / f"{package}.dist-info"
        metadata.mkdir(exist_ok=True)
        (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: {version}\n")
        lines = []
        for group, entries in {"modeco.algorithms": algorithms, "modeco.kinds": kinds}.items():
            lines += [f"[{group}]", *(f"{name} = {target}" for name, target in dict(entries).items())]
        (metadata / "entry_points.txt").write_text("\n".join(lines))
        if source:
            (self.folder / f"{package}.py").write_text(source)
        plugins._installed.cache_clear()

    def install_example(self):
        project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
        groups = project["entry-points"]
        self.install(project["name"], groups["modeco.algorithms"], groups["modeco.kinds"])
        self.add_to_path(EXAMPLE)

    def uninstall(self, package):
        (self.folder / f"{package}.dist-info" / "entry_points.txt").unlink()
        plugins._installed.cache_clear()

    def add_to_path(self, folder):
        self._monkeypatch.syspath_prepend(folder)
        self._monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)


@contextmanager
def temporary_site(folder):
    try:
        with pytest.MonkeyPatch.context() as monkeypatch:
            yield Site(folder, monkeypatch)
    finally:
        plugins._installed.cache_clear()
        for module in Path(folder).glob("*.py"):
            sys.modules.pop(module.stem, None)
