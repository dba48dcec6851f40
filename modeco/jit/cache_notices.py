"""What the caches of compiled kernels announce. Importing it needs none of Numba's private names."""

import logging
from functools import cache

WAITING = "modeco:waiting"
"""The kind of Numba event that lasts while another process compiles a kernel that this one needs."""


@cache
def warn_of_no_cache(cause: str) -> None:
    """Warn once for each cause."""
    logging.getLogger("modeco").warning(
        "Compiled kernels cannot be cached: %s. Set $NUMBA_CACHE_DIR to a folder that can take them.", cause
    )
