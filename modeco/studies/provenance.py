"""The code that a study's run depends on but its key leaves out: MODECO's version and the user's modules."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from modeco.engine.run import Run
from modeco.io.scripts import Script
from modeco.version import VERSION

Code = Mapping[str, Any]
"""As it is stored: the version under "modeco", and each module's checksum under "modules"."""


def current_code(run: Run) -> Code:
    """Return the code with which a run would be made now."""
    files = [source for source in run.problem.sources if Path(source.path).suffix == ".py"]
    modules: dict[str, str] = {}
    for file in (*files, *filter(None, [run.toolbox_file])):
        modules |= Script.of(file).modules
    return {"modeco": VERSION, "modules": modules}


def stored_code(description: Mapping[str, Any]) -> Code:
    """Return the code with which a finished run began. Format 1 has only the version."""
    return description.get("code") or {"modeco": description["versions"]["modeco"], "modules": {}}


def change_warning(pairs: Iterable[tuple[Code, Code]]) -> str | None:
    """Say how runs' stored code differs from their current code, if it does.

    A module that only one side has is passed over: the file that imports it has then changed too.
    """
    count, versions, modules = 0, set[str](), set[str]()
    for stored, current in pairs:
        other = {stored["modeco"]} - {current["modeco"]}
        changed = {
            name for name, old in stored["modules"].items() if current["modules"].get(name, old) != old
        }
        count, versions, modules = count + bool(other or changed), versions | other, modules | changed
    causes = [
        *([f"MODECO {' or '.join(sorted(versions))} (this is {VERSION})"] if versions else []),
        *([f"another version of the module {', '.join(sorted(modules))}"] if modules else []),
    ]
    if not count:
        return None
    return (
        f"{count:,} of the study's runs began with {' or '.join(causes)}. "
        "They are still used; to make them again, choose a new folder with --out."
    )
