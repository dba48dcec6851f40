"""Finding and loading the algorithms and kinds of problem that installed packages register as entry points.

A plug-in is imported only when it is named or listed, so a broken one stops nothing else.
"""

from collections.abc import Container
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from modeco.errors import InputError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

# The groups of entry points. Plug-ins spell them out, so they never change.
ALGORITHMS = "modeco.algorithms"
KINDS = "modeco.kinds"

Base = TypeVar("Base")


class PlugIn(NamedTuple):
    package: str
    version: str
    entry_point: "EntryPoint"


class PlugIns(Generic[Base]):
    """One group of entry points. Each names a subclass of `base`, whose `name` is the entry point's."""

    def __init__(self, group: str, noun: str, base: type[Base], built_in: Container[str]) -> None:
        self._group = group
        self._noun = noun
        self._base = base
        self._built_in = built_in

    def names(self) -> list[str]:
        return sorted(_installed(self._group))

    def provider(self, name: str) -> PlugIn | None:
        """Return the plug-in of this name, if there is one. Raise InputError if the name is ambiguous."""
        found = _installed(self._group).get(name, [])
        owners = sorted(f"the package {plug_in.package}" for plug_in in found)
        if name in self._built_in:
            owners.insert(0, "MODECO")
        if len(owners) > 1:
            raise InputError(
                f"{' and '.join(owners)} each have {self._noun} called {name!r}; "
                "rename it in a package, or uninstall that"
            )
        return found[0] if found else None

    def load(self, name: str) -> type[Base] | None:
        """Return the class that a package registers under this name, if one does, or raise InputError."""
        plug_in = self.provider(name)
        if plug_in is None:
            return None
        subject = f"{name}, from the package {plug_in.package}, cannot be used"
        target = plug_in.entry_point.value
        try:
            loaded = plug_in.entry_point.load()
        except (Exception, SystemExit) as error:
            cause = " ".join(str(error).split())
            raise InputError(
                f"{subject}: importing {target} raised {type(error).__name__} ({cause})"
            ) from error
        if not (isinstance(loaded, type) and issubclass(loaded, self._base)):
            raise InputError(f"{subject}: {target} is not a subclass of modeco.extend.{self._base.__name__}")
        own_name = getattr(loaded, "name", None)
        if own_name != name:
            raise InputError(f"{subject}: the name of {target} is {own_name!r}, and must be {name!r}")
        return loaded


def is_registered(group: str, name: str) -> bool:
    return name in _installed(group)


@cache
def _installed(group: str) -> dict[str, list[PlugIn]]:
    from importlib.metadata import distributions  # which `modeco --help` should not wait for

    found: dict[str, dict[str, PlugIn]] = {}
    for distribution in distributions():
        with suppress(Exception):  # Another package's damaged metadata is no reason to stop.
            for entry_point in distribution.entry_points.select(group=group):
                plug_in = PlugIn(distribution.name, distribution.version, entry_point)
                # A package may be on the path twice. Python would import the first.
                found.setdefault(entry_point.name, {}).setdefault(plug_in.package, plug_in)
    return {name: list(by_package.values()) for name, by_package in found.items()}
