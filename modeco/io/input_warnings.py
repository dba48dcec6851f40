"""Warnings that a valid input is probably not meant as it is read. Each names the flag that settles it."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_deferred: ContextVar[list[str] | None] = ContextVar("deferred input warnings", default=None)


def warn_of_input(message: object) -> None:
    """Log a warning, or keep it for later inside `deferring_input_warnings`."""
    deferred = _deferred.get()
    if deferred is None:
        logging.getLogger("modeco").warning("%s.", message)
    else:
        deferred.append(str(message))


def warn_of_vehicle_data(origin: object, unread: Sequence[str]) -> None:
    """Warn that only an input's costs are read, and not `unread`, which vehicle routes might use."""
    if unread:
        warn_of_input(
            f"{origin}: only its distances are read, and not {', '.join(unread):.300}; "
            "if it is of vehicle routes, give it as the first input with --problem vrp"
        )


@contextmanager
def deferring_input_warnings() -> Iterator[None]:
    """Give the block's warnings at its end, and none if it fails, so that a refusal stays one line."""
    deferred: list[str] = []
    token = _deferred.set(deferred)
    try:
        yield
    finally:
        _deferred.reset(token)
    for message in dict.fromkeys(deferred):
        warn_of_input(message)
