"""A file lock that keeps two processes from writing to the same folder."""

import errno
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from modeco.errors import InputError

_WAIT_SECONDS = 3.0  # long enough for a process that is just exiting
_LOCKS_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def locked(folder: Path, wait_seconds: float | None = None) -> Iterator[None]:
    """Hold the folder's lock. The system releases it when this process dies, so it is never stale."""
    lock = filelock.FileLock(folder / ".lock", fallback_to_soft=False)
    try:
        lock.acquire(wait_seconds or _WAIT_SECONDS)
    except filelock.Timeout:
        raise InputError(f"{folder}: another process is running in this folder") from None
    except (OSError, NotImplementedError) as error:
        if getattr(error, "errno", errno.ENOSYS) not in _LOCKS_UNSUPPORTED:
            raise InputError(f"{folder}: cannot write there: {error}") from None
        logging.getLogger("modeco").warning(
            "%s has no file locks, so do not start a second run in it.", folder
        )
    try:
        yield
    finally:
        lock.release()
