"""Whether Python collects garbage as it exits, which takes half a second once Numba is loaded."""

import atexit
import gc


def skip_last_collection() -> None:
    """MODECO closes its own files, so a command has nothing left to finalise."""
    atexit.register(gc.freeze)


def keep_last_collection() -> None:
    """A user's code may leave a file open, and only collecting it writes out what is buffered."""
    atexit.unregister(gc.freeze)
