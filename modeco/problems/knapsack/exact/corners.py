"""The part of objective space that no known point covers, as a union of boxes.

A box holds all points that are at most its corner in every objective. The update is that of Klamroth, Lacour
and Vanderpooten's local upper bounds, on whole numbers.
"""

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.dominance import covers
from modeco.core.kernel_helpers import copy
from modeco.jit.compiled import helper, kernel


@kernel
def split(corners: Floats, points: Floats, most: int, budget: int) -> tuple[Floats, int, int]:
    """Cut what the points cover out of the boxes. Return the corners, the points used, and the work.

    It stops early if the budget is spent, or there could be more than `most` corners.
    """
    objectives, count, work, used = corners.shape[1], len(corners), 0, 0
    boxes, near = np.empty((most, objectives)), np.empty((most, objectives))
    for row in range(count):
        copy(corners[row], boxes[row])
    while used < len(points) and work < budget:
        point, touched, hit = points[used], 0, 0
        for row in range(count - 1, -1, -1):
            if _touches(boxes[row], point):
                copy(boxes[row], near[touched])
                touched, count = touched + 1, count - 1
                hit += covers(point, boxes[row])
                copy(boxes[count], boxes[row])
        has_room = count + touched + hit * (objectives - 1) <= most
        work += (count + 4 * hit * touched) * objectives // 8
        for row in range(touched):
            if has_room and covers(point, near[row]):
                count += _write_parts(near[:touched], row, point, boxes[count:])
            else:
                copy(near[row], boxes[count])
                count += 1
        if not has_room:
            break
        used += 1
    return boxes[:count].copy(), used, work


@helper
def _touches(corner: Floats, point: Floats) -> bool:
    """Tell whether a box holds the point, or is next to it."""
    touches = True
    for objective in range(len(point)):
        touches &= point[objective] - 1 <= corner[objective]
    return touches


@helper
def _write_parts(near: Floats, row: int, point: Floats, parts: Floats) -> int:
    """Write the parts of a box that beat the point in one objective, but none within another box."""
    count = 0
    for objective in range(len(point)):
        copy(near[row], parts[count])
        parts[count, objective] = point[objective] - 1
        is_needed = True
        for other in range(len(near)):
            if other != row and covers(parts[count], near[other]):
                is_needed = False
                break
        count += is_needed
    return count
