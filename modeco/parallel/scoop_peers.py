"""The root's view of SCOOP's workers: each is called up once, and from then on is sent its futures directly.

Left to its broker, SCOOP keeps short futures on the root, runs late ones twice, and stops for good on
sending one to a worker that has died. This relies on the internals of 0.7.2.0, hence the pinned version.
"""

import importlib
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import scoop
import zmq
from scoop._comm import Shutdown, scoopzmq
from scoop._types import Future

from modeco.parallel import payloads
from modeco.parallel.maps import worker_name
from modeco.parallel.scoop_process import communicator, stop_status_thread


def call_up() -> Any:
    """Have the broker give some worker a future that makes it ours, and return its id."""
    future = _future(_enlist)
    communicator().sendFuture(future)
    return future.id


def send(address: bytes, function: Callable[..., Any], *arguments: Any) -> Any:
    """Send a future to one worker and return its id, or None if no connection leads there."""
    future = _future(function, *arguments)
    try:
        message = [address, scoopzmq.TASK, payloads.packed(future)]
        communicator().direct_socket.send_multipart(message, zmq.NOBLOCK, copy=False)
    except zmq.ZMQError:
        return None
    return future.id


def sockets() -> list[Any]:
    """Return the sockets on which futures come back."""
    return [communicator().direct_socket, communicator().socket.inner]


def finished() -> Iterator[Any]:
    """Yield the futures that have come back."""
    with suppress(Shutdown):  # which a worker announces as it dies
        communicator().pumpInfoSocket()
    while any(socket.poll(0) for socket in sockets()):
        future = communicator()._recv()
        if future is not None and future.isDone:
            yield future
        elif future is not None:  # the script has used SCOOP itself, and the root was still asking for work
            communicator().sendFuture(future)


def _future(function: Callable[..., Any], *arguments: Any) -> Any:
    future = Future((scoop.worker, 0), function, *arguments)
    del scoop._control.futureDict[future.id]
    return future


# The rest runs on the workers.


def _enlist() -> str:
    stop_status_thread()
    # With these marks a worker neither asks the broker for futures nor hands any back.
    scoop._control.execQueue.lowwatermark, scoop._control.execQueue.highwatermark = -math.inf, math.inf
    importlib.import_module("modeco.core.compiled")
    return worker_name()


def discharge() -> None:
    payloads.discard()
    scoop._control.execQueue.lowwatermark = scoop._control.execQueue.highwatermark = 0.01
