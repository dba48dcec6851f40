"""Run folders with given or generated contents, for the tests and the benchmark of `modeco show`.

No search makes them, so their values are not those of their solutions.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.core.problem import Alternatives
from modeco.storage.run_folder import write_run


def write_made_up_run(
    folder: Path,
    kind: str,
    front: Any,
    solutions: Array | Sequence[Sequence[object]],
    *,
    names: Sequence[str] = (),
    maps: Mapping[str, Floats] | None = None,
    alternatives: Alternatives | None = None,
    **problem: Any,
) -> Path:
    """Write a run folder and return it. The other keywords are entries of `problem` in run.json."""
    front = np.array(front, float)
    names = names or [f"cost {number + 1}" for number in range(front.shape[1])]
    rows = solutions if isinstance(solutions, np.ndarray) else np.fromiter(solutions, object, len(solutions))
    best = {f"best_{number + 1}": value for number, value in enumerate(front.min(axis=0).tolist())}
    folder.mkdir(parents=True)
    write_run(
        folder,
        objective_names=names,
        front=front,
        solutions=rows,
        history=[{"generation": 0, "evaluations": len(front), "seconds": 1, "hypervolume": None, **best}],
        maps=maps or {},
        alternatives=alternatives or Alternatives(),
        details={},
        picture=b"",
        description={
            "problem": {"name": "made up", "kind": kind, "size": len(rows[0]), "objectives": names} | problem,
            "inputs": [],
            "settings": {"algorithm": "none", "seed": 1},
            "reference_point": front.max(axis=0).tolist(),
            "stop_reason": "generation limit",
        },
    )
    return folder


def sphere_front(points: int, objectives: int) -> Floats:
    """Return sorted non-dominated points, whose values have all their digits and so hardly compress."""
    directions = np.abs(np.random.default_rng(0).normal(size=(points, objectives)))
    front = 1000 * (1 - directions / np.linalg.norm(directions, axis=1, keepdims=True))
    return front[np.argsort(front[:, 0])]


def neighbouring_tours(count: int, cities: int) -> Array:
    """Return tours of which each differs from the one before by a reversed stretch."""
    tours = np.empty((count, cities), np.int32)
    tour = np.arange(1, cities + 1)
    stretches = np.sort(np.random.default_rng(0).integers(1, cities + 1, (count, 2)))
    for row, (start, stop) in enumerate(stretches):
        tour[start:stop] = tour[start:stop][::-1]
        tours[row] = tour
    return tours
