"""Putting off Ctrl-C and SIGTERM until a search is between two generations."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def deferring_signals(*numbers: int) -> Iterator[list[int]]:
    """Collect these signals in a list, so that the search can stop between two generations.

    A second Ctrl-C raises KeyboardInterrupt at once. Signals that the host program handles are left to it.
    """
    received: list[int] = []

    def note(number: int, _: object) -> None:
        if number == signal.SIGINT and number in received:
            raise KeyboardInterrupt
        received.append(number)

    usual = (signal.SIG_DFL, signal.default_int_handler)
    is_main = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, note)
        for number in numbers
        if is_main and signal.getsignal(number) in usual
    }
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def exit_status(signals: list[int]) -> int:
    """Return the status by which a shell knows that the first of these signals ended a command."""
    return 128 + signals[0] if signals else 0
