"""One process to a run folder."""

import errno
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from modeco.errors import InputError

_WAIT_SECONDS = 3.0  # for a process that is just ending


@contextmanager
def locked(folder: Path, wait_seconds: float | None = None) -> Iterator[None]:
    """Hold the folder's lock. The system lets go of it when this process dies, so none is ever stale."""
    lock = filelock.FileLock(folder / ".lock", fallback_to_soft=False)
    try:
        lock.acquire(wait_seconds or _WAIT_SECONDS)
    except filelock.Timeout:
        raise InputError(f"{folder}: another process is running in this folder") from None
    except (OSError, NotImplementedError) as error:
        if getattr(error, "errno", errno.ENOSYS) not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise InputError(f"{folder}: cannot write there: {error}") from None
        logging.getLogger("modeco").warning(
            "%s has no file locks, so do not start a second run in it.", folder
        )
    try:
        yield
    finally:
        lock.release()
