"""The code that a study's run depends on but its key leaves out: MODECO's version and the user's modules."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from modeco.algorithms import catalogue as algorithms
from modeco.engine.run import Run
from modeco.io.scripts import Script
from modeco.plugins import PlugIn
from modeco.problems import catalogue as kinds
from modeco.version import VERSION

Code = Mapping[str, Any]
"""The version under "modeco", and under "modules" each module's checksum or plug-in's version."""


def current_code(run: Run) -> Code:
    """Return the code with which a run would be made now."""
    scripts = [source for source in run.problem.sources if Path(source.path).suffix == ".py"]
    if run.toolbox_file is not None:
        scripts.append(run.toolbox_file)
    modules: dict[str, str] = {}
    for script in scripts:
        modules |= Script.of(script).modules
    for plug_in in _plug_ins_of(run):
        modules[plug_in.package] = plug_in.version
    return {"modeco": VERSION, "modules": modules}


def stored_code(description: Mapping[str, Any]) -> Code:
    """Return the code with which a finished run began. Format 1 has only the version."""
    return description.get("code") or {"modeco": description["versions"]["modeco"], "modules": {}}


def change_warning(pairs: Iterable[tuple[Code, Code]]) -> str | None:
    """Say how runs' stored code differs from their current code, if it does.

    A module that only one side has is passed over: the file that imports it has then changed too.
    """
    count = 0
    versions: set[str] = set()
    modules: set[str] = set()
    for stored, current in pairs:
        other_version = {stored["modeco"]} - {current["modeco"]}
        changed = {
            name for name, old in stored["modules"].items() if current["modules"].get(name, old) != old
        }
        if other_version or changed:
            count += 1
            versions |= other_version
            modules |= changed
    if not count:
        return None
    causes = []
    if versions:
        causes.append(f"MODECO {' or '.join(sorted(versions))} (this is {VERSION})")
    if modules:
        causes.append(f"another version of the module {', '.join(sorted(modules))}")
    return (
        f"{count:,} of the study's runs began with {' or '.join(causes)}. "
        "They are still used; to make them again, choose a new folder with --out."
    )


def _plug_ins_of(run: Run) -> list[PlugIn]:
    found = []
    if run.algorithm_class is not None:
        found.append(algorithms.PLUG_INS.provider(run.settings.algorithm))
    if run.problem.kind not in kinds.KINDS:
        found.append(kinds.PLUG_INS.provider(run.problem.kind))
    return [plug_in for plug_in in found if plug_in is not None]
