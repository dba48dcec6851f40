"""Why a run stopped. The values are public, and stored in run.json."""

from enum import StrEnum


class StopReason(StrEnum):
    GENERATION_LIMIT = "generation limit"
    TIME_LIMIT = "time limit"
    EVALUATION_LIMIT = "evaluation limit"
    MEMORY_LIMIT = "memory limit"
    CONVERGED = "converged"
    CALLBACK = "callback"
    INTERRUPTED = "interrupted"
    RUNNING = "running"
    """It has not stopped."""
    EXHAUSTED = "exhausted"
    """It has nothing left to try. Only `proof.verdict` turns that into `COMPLETE`."""
    COMPLETE = "complete"
    """Its front is proven. No other run has this reason."""
