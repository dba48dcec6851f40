"""Users' Python files, which may define `problem`, `options` and `customise`."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from modeco.core.problem import Problem
from modeco.core.sources import Source
from modeco.core.user_code import FAULTS, describe_error
from modeco.errors import InputError
from modeco.garbage import collect_as_usual
from modeco.io.files import source, stem
from modeco.io.script_imports import module_checksums
from modeco.io.text import read_text


@dataclass(frozen=True)
class Script:
    """The definitions in a user's Python file."""

    source: Source
    problem: Problem | None
    options: dict[str, Any]
    customise: Callable[[Any], None] | None
    _content: str
    _loaded: frozenset[str]
    """The modules that executing it loaded, or that it holds."""

    @cached_property
    def modules(self) -> dict[str, str]:
        """The checksums of the user's own modules that it imports, by name."""
        return module_checksums(self._content, self._loaded)

    @staticmethod
    def read(path: Path) -> "Script":
        """Execute the file, and collect its definitions."""
        script = _run_script(path.absolute(), *read_text(path))
        _latest[script.source.path] = script
        return script

    @staticmethod
    def of(file: Source) -> "Script":
        """Return the latest result of executing this file, or execute it if it is new or has changed.

        Reusing it makes a run's problem and operators come from the same execution.
        """
        known = _latest.get(file.path)
        return known if known and known.source == file else Script.read(Path(file.path))


_latest: dict[str, Script] = {}


def problem_in(script: Script) -> Problem:
    """Return the script's problem, or raise InputError if it defines none."""
    if script.problem is None:
        raise InputError(f"{script.source.path}: it sets no variable called problem")
    return script.problem


def _run_script(path: Path, content: str, sha256: str) -> Script:
    known = set(sys.modules)
    names = vars(_execute_module(path, content, f"_modeco_script_{sha256[:12]}"))
    held = {value.__name__ for value in names.values() if isinstance(value, ModuleType)}
    loaded = frozenset(sys.modules.keys() - known | held)
    problem = names.get("problem")
    options = names.get("options")
    customise = names.get("customise")
    has_algorithm = isinstance(options, dict) and "algorithm" in options
    if problem is None and customise is None and not has_algorithm:
        raise InputError(
            f"{path}: it defines neither customise(toolbox) nor a problem, nor an algorithm in `options`"
        )
    is_callable = not customise or callable(customise)
    if not (isinstance(problem, Problem | None) and isinstance(options, dict | None) and is_callable):
        raise InputError(
            f"{path}: problem must be one of MODECO's, options a dictionary and customise a function"
        )
    if problem is not None:
        problem.name = stem(path) if problem.name in ("problem", "arrays") else problem.name
        problem.sources = (source(path, sha256),)
        problem.options = {}
    return Script(source(path, sha256), problem, options or {}, customise, content, loaded)


def _execute_module(path: Path, content: str, name: str) -> ModuleType:
    """Execute a file as a module, which can import the modules in its folder.

    They are all pickled by value for the workers, because another host may lack them.
    """
    collect_as_usual()
    known = set(sys.modules)
    module = ModuleType(name)
    module.__file__ = str(path)
    sys.modules[name] = module
    sys.path.append(str(path.parent))
    try:
        exec(compile(content, path, "exec"), vars(module))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except FAULTS as error:
        raise InputError(f"{path}: it raised {describe_error(error)}") from error
    for new in (sys.modules[key] for key in sys.modules.keys() - known):
        if Path(getattr(new, "__file__", None) or "").parent == path.parent:
            cloudpickle.register_pickle_by_value(new)
    return module
