"""The rows of a run's history. docs/reference/run-folder.md describes their columns."""

from typing import Any

from modeco.analysis.hypervolume import hypervolume, with_signs
from modeco.core.arrays import Floats
from modeco.core.infeasibility import are_feasible
from modeco.core.state import State

Row = dict[str, Any]


def history_row(state: State, seconds: float, reference_point: tuple[float, ...], signs: Floats) -> Row:
    members = state.population or state.archive
    front = state.archive.values
    # Any feasible solution dominates all that are not, so the first point speaks for all.
    has_front = bool(are_feasible(front[:1])[0])
    best = with_signs(front.min(axis=0), signs) if has_front else [None] * len(signs)
    return {
        "generation": state.generation,
        "evaluations": state.evaluations,
        "seconds": seconds,
        "front_size": len(front) if has_front else 0,
        "hypervolume": hypervolume(front, with_signs(reference_point, signs)) if has_front else 0.0,
        "mean_f": float(members.scale_factor.sum()) / len(members),
        "mean_cr": float(members.crossover_rate.sum()) / len(members),
        **{f"best_{number}": value for number, value in enumerate(best, start=1)},
    }
