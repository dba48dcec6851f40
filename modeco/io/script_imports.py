"""Finding the user's own modules that a Python file imports, directly or through one another."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path


def module_checksums(source: str, loaded: Iterable[str]) -> dict[str, str]:
    """Return the SHA-256 of each module that is not part of Python, MODECO or an installed package.

    Import statements are followed without running them, so those inside functions count too. `loaded` names
    further modules, for imports that no statement shows.
    """
    waiting = [*loaded, *_imported_names(source, "")]
    seen = set()
    checksums = {}
    while waiting:
        name = waiting.pop()
        if not name or name in seen:
            continue
        seen.add(name)
        package, _, _ = name.rpartition(".")
        waiting.append(package)
        spec = _spec(name)
        if spec and spec.has_location and spec.origin and _belongs_to_user(Path(spec.origin)):
            with suppress(OSError):
                contents = Path(spec.origin).read_bytes()
                checksums[name] = hashlib.sha256(contents).hexdigest()
                waiting += _imported_names(contents, spec.parent or "")
    return dict(sorted(checksums.items()))


def _imported_names(source: str | bytes, package: str) -> Iterator[str]:
    """Yield each name in an import statement that may be a module's. An extension module yields none."""
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def _spec(name: str) -> ModuleSpec | None:
    """Find a module without importing the packages that it is in."""
    package, _, last = name.rpartition(".")
    with suppress(ImportError, ValueError):
        if name in sys.modules or not package:
            return find_spec(name)
        parent = _spec(package)
        if parent and parent.submodule_search_locations:
            spec = PathFinder.find_spec(last, list(parent.submodule_search_locations))
            if spec:
                spec.name = name
            return spec
    return None


def _belongs_to_user(file: Path) -> bool:
    file = file.resolve()
    is_installed = bool({"site-packages", "dist-packages"} & set(file.parts))
    return not is_installed and not any(map(file.is_relative_to, _libraries()))


@cache
def _libraries() -> list[Path]:
    """Return the folders of Python's own modules and of MODECO's."""
    return [Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1]]
