"""The exceptions that callers are meant to catch."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from modeco.result import Result


class InputError(ValueError):
    """A file, name or setting cannot be used. The message is one line that names it and the cause."""


class WorkersMissingError(OSError):
    """Some of the workers that were asked for did not start."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` holds what it had found by then."""

    def __init__(self, result: "Result") -> None:
        super().__init__(result)
        self.result = result
