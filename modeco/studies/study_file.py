"""Reading a study from TOML. docs/reference/studies.md describes the file."""

import math
import os
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from modeco.config.options import Options
from modeco.core import limits
from modeco.core.settings import OPTIONS
from modeco.errors import InputError, naming_errors
from modeco.io.text import read_text
from modeco.problems.catalogue import find_kind, options_of
from modeco.studies.design import Instance, Study, Variant

FORMAT_VERSION = 1
_KEYS = ("title", "instances", "algorithms", "seeds", "settings", "measure", "format_version")
_ELSEWHERE = {
    "seed": "list the seeds at the top, as seeds = [1, 2]",
    "jobs": "give --jobs on the command line",
}


def read_study(path: Path) -> Study:
    text = read_text(path).content
    with naming_errors(path):
        try:
            given = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"this is not valid TOML: {error}") from None
        version = _pop_typed(given, "format_version", int, "a whole number") or 1
        if version > FORMAT_VERSION:
            raise InputError(f"its format is version {version}, and this MODECO reads up to {FORMAT_VERSION}")
        unknown = [key for key in given if key not in _KEYS]
        if unknown:
            raise InputError(f"there is no key {unknown[0]!r} at the top; choose from {', '.join(_KEYS)}")
        common = _pop_typed(given, "settings", dict, "a table") or {}
        point = {"reference_point": common.pop("reference_point")} if "reference_point" in common else {}
        variants = [
            variant
            for entry in _entries(given, "algorithms")
            for variant in _variants(entry, common, path.parent)
        ]
        twice = [name for name, count in Counter(each.name for each in variants).items() if count > 1]
        if twice:
            raise InputError(f"two algorithms are called {twice[0]!r}; give each a name of its own")
        return Study(
            path,
            _pop_typed(given, "title", str, "text") or path.stem,
            [_instance(entry, point, path.parent) for entry in _entries(given, "instances")],
            variants,
            _seeds(given.get("seeds", 10)),
            _pop_typed(given, "measure", str, "text"),
        )


def _pop_typed(table: dict[str, Any], key: str, kind: Any, wanted: str) -> Any:
    """Pop a key from a table and check its type. Return None if it is absent."""
    value = table.pop(key, None)
    if value is not None and (not isinstance(value, kind) or isinstance(value, bool)):
        raise InputError(f"{key} must be {wanted}, not {value!r}")
    return value


def _entries(given: dict[str, Any], key: str) -> list[Any]:
    entries = _pop_typed(given, key, list, "a list")
    if not entries:
        raise InputError(f"it lists no {key}")
    return entries


def _names(value: object, key: str) -> list[str]:
    names: list[Any] = value if isinstance(value, list) else [value]
    if not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(f"{key} must be a name or a list of names, not {value!r}")
    return names


def _seeds(given: object) -> list[int]:
    if type(given) is int and 1 <= given <= limits.MAX_STUDY_RUNS:
        return list(range(1, given + 1))
    if not isinstance(given, list) or not given:
        raise InputError(
            f"seeds must be a count from 1 to {limits.MAX_STUDY_RUNS:,} or a list, not {given!r}"
        )
    for seed in given:
        Options(seed=seed)
    if len(set(given)) < len(given):
        raise InputError("a seed is listed twice, and its run would count as two samples")
    return given


def _instance(entry: object, defaults: Mapping[str, Any], folder: Path) -> Instance:
    table = dict(entry) if isinstance(entry, dict) else {"inputs": entry}
    if "inputs" not in table:
        raise InputError(f"an instance has no inputs, only {', '.join(table) or 'braces'}")
    inputs = tuple(_resolve_input(folder, name) for name in _names(table.pop("inputs"), "inputs"))
    name = _pop_typed(table, "name", str, "text")
    front = _pop_typed(table, "reference_front", str, "a path")
    optimum = _pop_typed(table, "optimum", int | float, "a number")
    if optimum is not None and not 0 < abs(optimum) < 1e300:
        raise InputError(
            f"optimum must be finite and not 0, as errors are shares of it, not {str(optimum)[:40]}"
        )
    input_keys = options_of(find_kind(table.get("problem")))
    load_options = {key: table.pop(key) for key in input_keys if key in table}
    unknown = [key for key in table if key not in (*OPTIONS, *_KEYS)]
    if unknown:
        instance_keys = ["inputs", "name", "optimum", "reference_front", "reference_point", *input_keys]
        raise InputError(
            f"an instance has no key {unknown[0]!r}; choose from {', '.join(instance_keys)}, or an option"
        )
    _check_settings(table)
    return Instance(
        name,
        inputs,
        _with_paths({**defaults, **table}, folder, "start_from"),
        folder / front if front else None,
        optimum,
        load_options,
    )


def _resolve_input(folder: Path, name: str) -> str | Path:
    """Resolve an input relative to the study's folder. A bare name that is no file there stays a name."""
    path = folder / name
    return name if Path(name).name == name and not os.path.isfile(path) else path  # noqa: PTH113 (it never raises)


def _variants(entry: object, common: Mapping[str, Any], folder: Path) -> Iterator[Variant]:
    """Make a variant of every combination of the settings that are lists."""
    table = {**common, **(entry if isinstance(entry, dict) else {"algorithm": entry})}
    name = _pop_typed(table, "name", str, "text")
    only = _names(table.pop("only"), "only") if "only" in table else None
    if "reference_point" in table:
        raise InputError("a reference point belongs to an instance, not to an algorithm")
    if "algorithm" not in table and not (name and "toolbox" in table):
        raise InputError(
            f"the entry {name or entry!r} under algorithms names no algorithm; add the key algorithm"
        )
    grid = {key: value if isinstance(value, list) else [value] for key, value in table.items()}
    count = math.prod(map(len, grid.values()))
    if not 0 < count <= limits.MAX_STUDY_RUNS:
        raise InputError(
            f"its lists of settings make {count:,} combinations, not 1 to {limits.MAX_STUDY_RUNS:,}"
        )
    varied = [key for key, values in grid.items() if len(values) > 1 and (name or key != "algorithm")]
    for values in product(*grid.values()):
        settings = dict(zip(grid, values, strict=True))
        _check_settings(settings)
        words = [name or settings["algorithm"], *(f"{key}={settings[key]}" for key in varied)]
        settings = _with_paths(settings, folder)
        yield Variant(" ".join(words), settings, only)


def _with_paths(settings: Mapping[str, Any], folder: Path, *names: str) -> dict[str, Any]:
    """Make the paths among these settings, by default all, count from the study file's folder."""
    paths = [name for name in names or ("toolbox", "start_from") if isinstance(settings.get(name), str)]
    return {**settings, **{name: folder / settings[name] for name in paths}}


def _check_settings(settings: Mapping[str, Any]) -> None:
    for key, advice in _ELSEWHERE.items():
        if key in settings:
            raise InputError(f"{key} is no setting of a study; {advice}")
    misplaced = [key for key in settings if key in _KEYS]
    if misplaced:
        raise InputError(f"{misplaced[0]} belongs at the top of the file, above every [heading]")
    Options.before_toolbox(settings)
