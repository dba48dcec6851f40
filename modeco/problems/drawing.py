"""What a kind gives `modeco pick` and `modeco show` to draw, with a check of its points and elements."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

_LARGEST_COORDINATE = 1e100  # far enough from the largest float that scaling a drawing cannot overflow


@dataclass(frozen=True)
class Drawing:
    """A map of a problem, on which `modeco pick` and `modeco show` draw its solutions.

    All elements are drawn faintly, and those of a solution over them. If the layout is a round trip, an open
    path or routes, a solution's labels are points instead, and are joined in their order. A label that the
    drawing lacks is not drawn.

    Parameters
    ----------
    points : mapping
        The x and y of each point, by its label. Both axes have one scale, and y points up.
    elements : mapping, optional
        For each element's label, the labels of its points. It marks one point, or is a line through several.
    title : str, optional
        A caption.

    Raises
    ------
    ValueError
        If a point lacks two finite coordinates, or an element has no points or an unknown one.

    Notes
    -----
    Labels are turned into text, as those of a stored solution are.

    Examples
    --------
    >>> drawing = Drawing(
    ...     points={"Mill": (0, 0), "Inn": (4, 1), "Quay": (5, 3)},
    ...     elements={"depot at the mill": ["Mill"], "coast road": ["Mill", "Inn", "Quay"]},
    ... )
    """

    points: Mapping[Any, Sequence[float]]
    elements: Mapping[Any, Sequence[Any]] = field(default_factory=dict)
    title: str = ""

    def __post_init__(self) -> None:
        if not (isinstance(self.points, Mapping) and isinstance(self.elements, Mapping)):
            raise ValueError("a drawing's points and elements must be dictionaries by label")
        if not self.points:
            raise ValueError("a drawing needs at least one point")
        points = {str(label): _coordinates(label, given) for label, given in self.points.items()}
        elements = {str(label): _point_labels(label, given, points) for label, given in self.elements.items()}
        object.__setattr__(self, "points", points)
        object.__setattr__(self, "elements", elements)
        object.__setattr__(self, "title", str(self.title))


def _coordinates(point: object, given: Any) -> tuple[float, float]:
    try:
        x, y = map(float, given)
    except (TypeError, ValueError, OverflowError):
        is_sound = False
    else:
        is_sound = abs(x) <= _LARGEST_COORDINATE and abs(y) <= _LARGEST_COORDINATE
    if isinstance(given, str) or not is_sound:
        name = reprlib.repr(point)
        raise ValueError(f"the point {name} needs two finite coordinates, not {reprlib.repr(given)}")
    return x, y


def _point_labels(element: object, given: Any, points: Mapping[str, object]) -> tuple[str, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    labels = tuple(map(str, given)) if is_list else ()
    if not labels:
        name = reprlib.repr(element)
        raise ValueError(f"the element {name} needs a list of one or more points, not {reprlib.repr(given)}")
    for label in labels:
        if label not in points:
            name = reprlib.repr(element)
            raise ValueError(f"the element {name} has {reprlib.repr(label)}, which is not a point")
    return labels
