"""What to tell a user whose workers will be idle, or have been."""

import math

from modeco.core.settings import Settings
from modeco.engine.evaluation.window import delay_of
from modeco.engine.run import Run

# Trials in flight, where calls vary much in duration.
_LEAST_PER_WORKER = 6
_ENOUGH_PER_WORKER = 8
_BUSY = 0.7
_SHORT_CALL = 0.005  # seconds
_SHORT_RUN = 5.0


def window_warning(settings: Settings, workers: int) -> str | None:
    """For a run on a user-defined problem."""
    window = _window(settings)
    if workers == 1 or window >= _LEAST_PER_WORKER * workers:
        return None
    return (
        f"A window of {window:,} evaluations is too small to keep {workers:,} workers busy; "
        f"a new run with --window {_larger_window(settings, workers)} would."
    )


def utilisation_report(run: Run) -> str | None:
    """Say how busy the workers were in the last session, and what would help if they were often idle."""
    use = run.utilisation
    if use is None:
        return None
    line = f"The {use.workers:,} workers were busy {use.share:.0%} of the time."
    if use.share >= _BUSY:
        return line
    if use.seconds < _SHORT_RUN:
        return f"{line} The run was too short to gain much from them."
    if not run.problem.signatures:  # which only a user-defined problem has
        more = "More islands, or a longer migration interval," if run.settings.islands else "--islands"
        return f"{line} They waited for the root process. {more} would give each more to do on its own."
    if use.share * use.workers * use.seconds < _SHORT_CALL * use.evaluations:
        return f"{line} The calls are too quick for so many; use fewer, or run several seeds as a study."
    return f"{line} They waited for slow calls; try --window {_larger_window(run.settings, use.workers)}."


def _window(settings: Settings) -> int:
    return settings.population * (delay_of(settings) + 1)


def _larger_window(settings: Settings, workers: int) -> int:
    generations = math.ceil(_ENOUGH_PER_WORKER * workers / settings.population)
    return max(generations * settings.population, 2 * _window(settings))
