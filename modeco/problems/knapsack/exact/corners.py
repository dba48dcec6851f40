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
def cut_out(corners: Floats, points: Floats, most_corners: int, budget: int) -> tuple[Floats, int, int]:
    """Cut what the points cover out of the boxes. Return the corners, the points used, and the work.

    It stops early if the budget is spent, or there could be too many corners.
    """
    objectives = corners.shape[1]
    boxes = np.empty((most_corners, objectives))
    count = len(corners)
    for row in range(count):
        copy(corners[row], boxes[row])
    touched = np.empty((most_corners, objectives))
    used = 0
    work = 0
    while used < len(points) and work < budget:
        point = points[used]

        # Take out the boxes that the point touches. Only those can hold a part of one that it splits.
        touched_count = 0
        split_count = 0
        for row in range(count - 1, -1, -1):
            if _touches(boxes[row], point):
                if covers(point, boxes[row]):
                    split_count += 1
                copy(boxes[row], touched[touched_count])
                touched_count += 1
                count -= 1
                copy(boxes[count], boxes[row])
        has_room = count + touched_count + split_count * (objectives - 1) <= most_corners
        work += (count + 4 * split_count * touched_count) * objectives // 8

        # Put them back, in parts if they hold the point.
        for row in range(touched_count):
            if has_room and covers(point, touched[row]):
                count += _write_parts(touched[:touched_count], row, point, boxes[count:])
            else:
                copy(touched[row], boxes[count])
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
def _write_parts(touched: Floats, row: int, point: Floats, parts: Floats) -> int:
    """Write the parts of a box that beat the point in one objective, and return their number.

    A part that lies within another box is left out.
    """
    count = 0
    for objective in range(len(point)):
        copy(touched[row], parts[count])
        parts[count, objective] = point[objective] - 1
        is_needed = True
        for other in range(len(touched)):
            if other != row and covers(parts[count], touched[other]):
                is_needed = False
                break
        if is_needed:
            count += 1
    return count
