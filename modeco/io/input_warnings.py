"""Warnings that a valid input is probably not meant as it is read. Each names the flag that settles it."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_held: ContextVar[list[str] | None] = ContextVar("held doubts", default=None)


def warn_of_input(message: object) -> None:
    if (held := _held.get()) is None:
        logging.getLogger("modeco").warning("%s.", message)
    else:
        held.append(str(message))


def warn_of_vehicle_data(origin: object, unread: Sequence[str]) -> None:
    """Warn that an input of which only the costs are read also has these, which vehicle routes might use."""
    if unread:
        warn_of_input(
            f"{origin}: only its distances are read, and not {', '.join(unread):.300}; "
            "if it is of vehicle routes, give it as the first input with --problem vrp"
        )


@contextmanager
def deferring_input_warnings() -> Iterator[None]:
    """Give the block's warnings at its end, and none if it fails, so that a refusal stays one line."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
    for message in dict.fromkeys(held):
        warn_of_input(message)
