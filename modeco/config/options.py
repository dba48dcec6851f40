"""The options that a user gave for a run, checked."""

from dataclasses import replace
from typing import Any

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.algorithms.operator_registry import PARTS
from modeco.config.islands import NO_EVALUATION_LIMIT
from modeco.core.options import OneOf, checked_options, spoken
from modeco.core.settings import OPTIONS, Settings
from modeco.errors import InputError

_DECLARED = OPTIONS | {
    name: replace(OPTIONS[name], values=OneOf(choices))
    for name, choices in {"algorithm": ALGORITHMS, **PARTS}.items()
}
LIMITS = ("generations", "time_limit", "max_evaluations")
"""Any of these replaces the default limit, and on a resume all earlier ones."""


class Options(dict[str, Any]):
    """The options that have a value, by name. Raises InputError for an unknown name or an unfit value."""

    def __init__(self, /, **given: Any) -> None:
        super().__init__(checked_options(_DECLARED, given, "setting"))
        if self.get("on_failure") == "stop":  # which is the default, and so must not change a run's key
            del self["on_failure"]


def resumed_settings(settings: Settings, options: Options) -> Settings:
    """Return a run's settings for another session. Only what leaves its course so far alone may change."""
    asked = Settings(**options)
    changes: dict[str, Any] = {
        "jobs": options.get("jobs", OPTIONS["jobs"].default),
        "checkpoint_every": options.get("checkpoint_every", settings.checkpoint_every),
        "on_failure": options.get("on_failure", settings.on_failure),
        "evaluation_timeout": options.get("evaluation_timeout", settings.evaluation_timeout),
    }
    if settings.islands and "max_evaluations" in options:
        raise InputError(NO_EVALUATION_LIMIT)
    if options.keys() & LIMITS:
        changes |= {name: options.get(name) for name in LIMITS}
    for name in options:
        old, new = getattr(settings, name), getattr(asked, name)
        if old != new and name not in (*changes, "toolbox", "start_from"):  # which are kept as checksums
            raise InputError(f"its run has {spoken(name)} {old}, not {new}")
    longer, merge_generation = replace(settings, **changes), ALGORITHMS[settings.algorithm].merge_generation
    if merge_generation(longer) == merge_generation(settings):
        return longer
    # Sub-populations still merge at the same generation, which is now another share of the run.
    return replace(
        longer, delta=merge_generation(settings) / max(1, merge_generation(replace(longer, delta=1)))
    )
