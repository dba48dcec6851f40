"""Repairs to a process of a SCOOP 0.7.2.0 pool. They rely on its internals, hence the pinned version.

`python -m scoop` is the launcher. It holds the broker and runs one starter per host, whose children are the
root and the workers.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

import scoop

_WATCH_SECONDS = 0.1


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


def run_script(main: Callable[[], int]) -> NoReturn:
    """Run a script's work and exit with the status that it returns, whether or not SCOOP launched it.

    SCOOP prints a traceback for any SystemExit, and its launcher exits 0 whatever became of the root. Only
    the starter's death by a signal comes through, as 241.
    """
    if not scoop.IS_RUNNING:
        sys.exit(main())
    import zmq

    starter = os.getppid()
    fuse = _light_fuse(starter)
    _fail_on_ctrl_c()
    status = main()
    communicator().socket.setsockopt(zmq.SNDTIMEO, 500)
    with suppress(zmq.ZMQError):  # after Ctrl-C the broker has already gone
        communicator().shutdown()
    sys.stdout.flush()
    sys.stderr.flush()
    if status and os.getppid() == starter:
        time.sleep(2 * _WATCH_SECONDS)  # for the broker to tell the workers to stop
        with suppress(ProcessLookupError):
            os.kill(starter, signal.SIGTERM)
    fuse()
    os._exit(status)


def _light_fuse(starter: int) -> Callable[[], None]:
    """Have Linux kill the starter if this process dies, even by SIGKILL. Return what puts the fuse out.

    Whichever end of a pipe closes first raises the other's signal, before the starter learns of the death.
    """
    if sys.platform != "linux":
        return lambda: None
    import fcntl

    ends = os.pipe()
    for end in ends:
        fcntl.fcntl(end, fcntl.F_SETOWN, starter)
        fcntl.fcntl(end, fcntl.F_SETSIG, signal.SIGTERM)
        fcntl.fcntl(end, fcntl.F_SETFL, os.O_ASYNC)

    def put_out() -> None:
        for end in ends:
            fcntl.fcntl(end, fcntl.F_SETFL, 0)

    return put_out


def _fail_on_ctrl_c() -> None:
    """The launcher answers Ctrl-C by waiting a quarter of a second and exiting 0. End it before that."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)

    def watch(first: tuple[int, int]) -> None:
        while os.read(reader, 1)[0] != signal.SIGINT:
            pass
        if _starter_and_launcher() == first and first[1] > 1:
            os.kill(first[1], signal.SIGTERM)

    threading.Thread(target=watch, args=[_starter_and_launcher()], daemon=True).start()


def _starter_and_launcher() -> tuple[int, int]:
    import psutil

    try:
        return os.getppid(), psutil.Process(os.getppid()).ppid()
    except psutil.Error:
        return 0, 0


def _end_with_launcher() -> None:
    """A signal to the launcher alone would leave all below it running. The root saves its run first."""

    def watch(first: tuple[int, int]) -> None:
        while _starter_and_launcher() == first:
            time.sleep(_WATCH_SECONDS)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, args=[_starter_and_launcher()], daemon=True).start()


# A worker of the stock launcher runs none of our code but this import until it is given a future.
if scoop.IS_RUNNING and hasattr(scoop, "WORKING_DIRECTORY"):
    _end_with_launcher()
    if not scoop.IS_ORIGIN:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
