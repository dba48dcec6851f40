"""Sending futures directly to SCOOP's workers. The broker is used only to find each worker once.

Scheduling through the broker would keep short futures on the root, run late ones twice, and hang on sending
one to a dead worker. This relies on the internals of SCOOP 0.7.2.0, hence the pinned version.
"""

import importlib
import math
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import scoop
import zmq
from scoop._comm import Shutdown, scoopzmq
from scoop._types import Future

from modeco.parallel import payloads
from modeco.parallel.pools import worker_name
from modeco.parallel.scoop.process import communicator, stop_status_thread

_BIND_TRIES = 500
_BIND_PAUSE_SECONDS = 0.01
_SCOOP_WATERMARK = 0.01  # with which a worker asks the broker for futures, and hands back any surplus


def request_worker() -> Any:
    """Send a future through the broker to register whichever worker takes it, and return the future's id."""
    future = _future(_register_worker)
    communicator().sendFuture(future)
    return future.id


def send(address: bytes, function: Callable[..., Any], *arguments: Any) -> Any:
    """Send a future to one worker and return its id, or None if that worker is not connected."""
    future = _future(function, *arguments)
    try:
        # The plain pickler takes a tenth of the time, which counts at hundreds of tasks a second.
        is_plain = all(getattr(argument, "is_plain", False) for argument in arguments)
        pickled = pickle.dumps(future) if is_plain else payloads.pickled(future)
        message = [address, scoopzmq.TASK, pickled]
        communicator().direct_socket.send_multipart(message, zmq.NOBLOCK, copy=False)
    except zmq.ZMQError:
        return None
    return future.id


def drop_silent_workers(seconds: float) -> None:
    """Have the root close its connection to a worker that is frozen, or whose node has lost power.

    ZeroMQ's own thread answers heartbeats, so a worker that is merely busy stays connected. The options apply
    only to a port that is bound after they are set.
    """
    socket = communicator().direct_socket
    if socket.getsockopt(zmq.HEARTBEAT_IVL):  # from an earlier pool in this process
        return
    socket.setsockopt(zmq.HEARTBEAT_IVL, round(100 * seconds))  # in milliseconds: ten beats to a timeout
    socket.setsockopt(zmq.HEARTBEAT_TIMEOUT, round(1000 * seconds))
    _bind_again(socket)


def _bind_again(socket: Any) -> None:
    endpoint = socket.getsockopt(zmq.LAST_ENDPOINT).decode()
    socket.unbind(endpoint)
    for _ in range(_BIND_TRIES):
        with suppress(zmq.ZMQError):  # The port is freed in the background.
            socket.bind(endpoint)
            return
        time.sleep(_BIND_PAUSE_SECONDS)
    socket.bind(endpoint)


def sockets() -> list[Any]:
    """Return the sockets on which futures come back."""
    return [communicator().direct_socket, communicator().socket.inner]


def receive_finished() -> Iterator[Any]:
    """Yield the futures that have come back."""
    with suppress(Shutdown):  # a dying worker broadcasts this
        communicator().pumpInfoSocket()
    while any(socket.poll(0) for socket in sockets()):
        future = communicator()._recv()
        if future is None:
            continue
        if future.isDone:
            yield future
        else:  # the script has used SCOOP itself, and the root was still asking for work
            communicator().sendFuture(future)


def _future(function: Callable[..., Any], *arguments: Any) -> Any:
    """Create a future that SCOOP's own scheduler does not track."""
    future = Future((scoop.worker, 0), function, *arguments)
    del scoop._control.futureDict[future.id]
    return future


# The rest runs on the workers.


def _register_worker() -> str:
    """Detach this worker from SCOOP's scheduler, import Numba, and return the worker's name."""
    stop_status_thread()
    # With these watermarks a worker neither asks the broker for futures nor hands any back.
    scoop._control.execQueue.lowwatermark = -math.inf
    scoop._control.execQueue.highwatermark = math.inf
    importlib.import_module("modeco.jit.compiled")
    return worker_name()


def release_worker() -> None:
    """Drop the payload, and return this worker to SCOOP's own scheduler."""
    payloads.discard()
    scoop._control.execQueue.lowwatermark = _SCOOP_WATERMARK
    scoop._control.execQueue.highwatermark = _SCOOP_WATERMARK
