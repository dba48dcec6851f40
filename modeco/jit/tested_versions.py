"""The versions of libraries on which MODECO uses private names. On any other it does without them.

To add a version, run the tests with it. CONTRIBUTING.md says which.
"""

import re

_TESTED = {"numba": ((0, 62), (0, 68)), "loky": ((3, 5), (3, 7))}  # the first and the last minor version


def is_tested(library: str, version: str) -> bool:
    first, last = _TESTED[library]
    minor_version = tuple(map(int, re.findall(r"\d+", version)[:2]))
    return first <= minor_version <= last
