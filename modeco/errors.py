"""The errors that callers are meant to catch."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, name or setting cannot be used. The message is one line that names it and the cause."""


class WorkersMissingError(OSError):
    """Some of the workers that were asked for did not start."""


class NoAnswerError(Exception):
    """A call in another process hung or crashed. The message says which, and follows the call's name."""


@contextmanager
def naming_errors(subject: object) -> Iterator[None]:
    """Begin the message of any InputError in this block with what it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
