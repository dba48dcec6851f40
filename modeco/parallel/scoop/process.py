"""Workarounds for SCOOP 0.7.2.0's threads, signals and exit status.

They rely on its internals, hence the pinned version. The *launcher* is `python -m scoop`. It runs the broker
and one *starter* process per host, whose children are the root and the workers.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

import scoop

_WATCH_SECONDS = 0.1
_SHUTDOWN_MILLISECONDS = 500  # for telling the broker to stop
_INIT = 1  # the process that adopts orphans


class _Ancestors(NamedTuple):
    """The ids of this process's parent and grandparent, or zeros if they cannot be read."""

    starter: int
    launcher: int


def communicator() -> Any:
    """Return SCOOP's object that holds this process's ZeroMQ sockets."""
    return scoop._control.execQueue.socket


class _MainThreadSocket:
    """A proxy for a ZeroMQ socket that raises AttributeError outside the main thread."""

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


def run_script(main: Callable[[], int]) -> NoReturn:
    """Call `main` and exit with the status that it returns, whether or not SCOOP launched the script.

    SCOOP prints a traceback for any SystemExit, and its launcher exits with 0 whatever happened to the root.
    So a failure is reported by killing the starter with a signal, which the launcher passes on as 241.
    """
    if not scoop.IS_RUNNING:
        sys.exit(main())
    import zmq

    starter = os.getppid()
    disarm = _kill_starter_on_death(starter)
    _fail_on_ctrl_c()
    status = main()
    communicator().socket.setsockopt(zmq.SNDTIMEO, _SHUTDOWN_MILLISECONDS)
    with suppress(zmq.ZMQError):  # after Ctrl-C the broker has already gone
        communicator().shutdown()
    sys.stdout.flush()
    sys.stderr.flush()
    if status and os.getppid() == starter:
        time.sleep(2 * _WATCH_SECONDS)  # for the broker to tell the workers to stop
        with suppress(ProcessLookupError):
            os.kill(starter, signal.SIGTERM)
    disarm()
    os._exit(status)


def _kill_starter_on_death(starter: int) -> Callable[[], None]:
    """Have Linux terminate the starter if this process dies, even by SIGKILL. Return a function to undo it.

    Both ends of a pipe are set to signal the starter. Whichever closes first triggers the other's signal,
    before the starter learns of the death.
    """
    if sys.platform != "linux":
        return lambda: None
    import fcntl

    ends = os.pipe()
    for end in ends:
        fcntl.fcntl(end, fcntl.F_SETOWN, starter)
        fcntl.fcntl(end, fcntl.F_SETSIG, signal.SIGTERM)
        fcntl.fcntl(end, fcntl.F_SETFL, os.O_ASYNC)

    def disarm() -> None:
        for end in ends:
            fcntl.fcntl(end, fcntl.F_SETFL, 0)

    return disarm


def _fail_on_ctrl_c() -> None:
    """On Ctrl-C, terminate the launcher, which would otherwise wait a quarter of a second and exit with 0."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    ancestors = _ancestors()

    def watch() -> None:
        while os.read(reader, 1)[0] != signal.SIGINT:
            pass
        if _ancestors() == ancestors and ancestors.launcher > _INIT:
            os.kill(ancestors.launcher, signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()


def _ancestors() -> _Ancestors:
    import psutil

    try:
        return _Ancestors(starter=os.getppid(), launcher=psutil.Process(os.getppid()).ppid())
    except psutil.Error:
        return _Ancestors(starter=0, launcher=0)


def _end_with_launcher() -> None:
    """Send this process SIGTERM when the launcher or starter exits. The root then saves its run.

    Otherwise a signal to the launcher alone would leave all its descendants running.
    """
    ancestors = _ancestors()

    def watch() -> None:
        while _ancestors() == ancestors:
            time.sleep(_WATCH_SECONDS)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()


# A worker of the stock launcher runs none of our code but this import until it is given a future.
if scoop.IS_RUNNING and hasattr(scoop, "WORKING_DIRECTORY"):
    _end_with_launcher()
    if not scoop.IS_ORIGIN:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
