"""Repairs to a process that SCOOP 0.7.2.0 started. They rely on its internals, hence the pinned version."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import scoop

_STARTER = os.getppid()


def communicator() -> Any:
    return scoop._control.execQueue.socket


class _MainThreadSocket:
    """A ZeroMQ socket that no other thread can reach."""

    def __init__(self, socket: Any) -> None:
        self.inner = socket

    def __getattr__(self, name: str) -> Any:
        if threading.current_thread() is not threading.main_thread():
            raise AttributeError(name)
        return getattr(self.inner, name)


def stop_status_thread() -> None:
    """Keep SCOOP's status thread off the main thread's socket, where it can garble a message.

    The thread ends quietly on the AttributeError. Only SCOOP's own scheduler needs its reports.
    """
    if not isinstance(communicator().socket, _MainThreadSocket):
        communicator().socket = _MainThreadSocket(communicator().socket)


def end_script(status: int) -> None:
    """End a script with an exit status, whether or not SCOOP launched it.

    SCOOP prints a traceback for any SystemExit, and its launcher exits 0 whatever the script's status. Only
    the death by signal of the process between them comes through, as 241.
    """
    if not scoop.IS_RUNNING:
        sys.exit(status)
    import zmq

    communicator().socket.setsockopt(zmq.SNDTIMEO, 500)
    with suppress(zmq.ZMQError):  # after Ctrl-C the broker has already gone
        scoop._control.execQueue.shutdown()
    sys.stdout.flush()
    sys.stderr.flush()
    if status and os.getppid() == _STARTER:
        time.sleep(0.3)  # for the broker, which lives in the launcher, to tell the workers to stop
        with suppress(ProcessLookupError):
            os.kill(_STARTER, signal.SIGTERM)
    os._exit(status)
