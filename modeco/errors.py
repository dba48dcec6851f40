"""The errors that callers are meant to catch."""


class InputError(ValueError):
    """A file, name or setting cannot be used. The message is one line that names it and the cause."""


class WorkersMissingError(OSError):
    """Some of the workers that were asked for did not start."""


class NoAnswerError(Exception):
    """A call in another process hung or crashed. The message says which, and follows the call's name."""
