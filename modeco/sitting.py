"""One sitting of a run: from its start or its checkpoint to its end or an interruption."""

import logging
import signal
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from types import MappingProxyType

from deap.base import Toolbox

from modeco.algorithms.presets import as_seen, build_toolbox
from modeco.algorithms.run import Run
from modeco.algorithms.search import Record, advance
from modeco.analysis.hypervolume import signed, warn_if_beyond
from modeco.errors import InputError
from modeco.io import run_folder
from modeco.parallel.maps import Workers
from modeco.problems.protocol import Problem
from modeco.result import Result, result_of, write_checkpoint, write_result

Customiser = Callable[[Toolbox], None]

_log = logging.getLogger("modeco")


@dataclass
class Keeper:
    """Keeps a run's state in a folder whose lock is held."""

    folder: Path
    _saved: float = 0.0
    _has_failed: bool = False

    def begin(self, run: Run) -> None:
        """Write the settings, so that the run can be resumed even if it dies before generation 0."""
        try:
            write_checkpoint(run, self.folder, keep_previous=run.state is not None)
            if run.state is None:
                run_folder.clear(self.folder)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write there: {error.strerror}") from None
        self._saved = time.monotonic()

    def keep(self, run: Run, *, at_once: bool = False) -> None:
        """Write a checkpoint if one is due. A full disk is no reason to stop: there may be room later."""
        if not at_once and time.monotonic() - self._saved < run.settings.checkpoint_every:
            return
        try:
            write_checkpoint(run, self.folder, keep_previous=True)
            self._has_failed = False
        except OSError as error:
            if not self._has_failed:
                _log.warning(
                    "%s: cannot write a checkpoint: %s. The last one stays.", self.folder, error.strerror
                )
            self._has_failed = True
        self._saved = time.monotonic()

    def finish(self, result: Result) -> None:
        """Save the result. If the folder has filled up or gone, save it elsewhere and raise OSError."""
        try:
            run_folder.make(self.folder)
            write_result(result, self.folder)
        except (InputError, OSError) as error:
            fault = f"{self.folder}: cannot save the run: {getattr(error, 'strerror', error)}"
            try:
                result.save(refuge := tempfile.mkdtemp(prefix="modeco-"))
            except (InputError, OSError):
                raise OSError(f"{fault}; make room, and resume it from its last checkpoint") from None
            raise OSError(f"{fault}; it is in {refuge} instead") from None


def sit(
    run: Run,
    problem: Problem,
    workers: Workers,
    signals: list[int],
    *,
    keeper: Keeper | None = None,
    customise: Customiser | None = None,
    report: Callable[[Record], None] = lambda record: None,
) -> Result:
    """Carry a run on to its end, or until something appears in `signals`."""
    problem = as_seen(problem, run.settings)
    toolbox, earlier_tasks = toolbox_for(run, problem, workers, customise), Counter(run.tasks)
    run.backend = workers.name

    def note(record: Record) -> None:
        run.tasks = dict(earlier_tasks + workers.tasks_done)
        if keeper:
            keeper.keep(run)
        report(record)

    if keeper:
        keeper.begin(run)
    try:
        result = result_of(run, problem, advance(run, problem, toolbox, workers, note, lambda: bool(signals)))
    except Exception:
        if keeper:
            keeper.keep(run, at_once=True)
        raise
    warn_if_beyond(result.front * problem.signs, signed(result.reference_point, problem.signs))
    if keeper:
        keeper.finish(result)
    return result


def toolbox_for(run: Run, problem: Problem, workers: Workers, customise: Customiser | None) -> Toolbox:
    toolbox = build_toolbox(problem, run.settings)
    toolbox.register("map", workers.map)
    toolbox.problem, toolbox.settings = problem, MappingProxyType(vars(run.settings))
    preset = dict(vars(toolbox))
    if customise is not None:
        workers.gather(lambda: False)  # as it may use the map
        customise(toolbox)
    # A misspelt slot would be a silent no-op.
    if unknown := [
        slot for slot in vars(toolbox) if slot not in preset and get_close_matches(slot, preset, 1)
    ]:
        slots = [
            slot for slot, operator in preset.items() if isinstance(operator, partial) and slot != "clone"
        ]
        raise InputError(
            f"{run.settings.toolbox or 'customise'}: there is no slot {unknown[0]!r}; "
            f"choose from {', '.join([*slots[1:], slots[0]])}"
        )
    changed = [slot for slot, operator in preset.items() if getattr(toolbox, slot, None) is not operator]
    if missing := [slot for slot in run.customised if slot not in changed and slot != "map"]:
        raise InputError(
            f"{run.problem_name}: this run had its own {', '.join(missing)}; "
            "resume it with the same `customise`"
        )
    run.customised = changed
    return toolbox


@contextmanager
def deferring(*numbers: int) -> Iterator[list[int]]:
    """Collect these signals in a list, so that the search can stop between two generations.

    A second Ctrl-C raises KeyboardInterrupt at once. Signals that the host program handles are left to it.
    """
    received: list[int] = []

    def note(number: int, _: object) -> None:
        if number == signal.SIGINT and number in received:
            raise KeyboardInterrupt
        received.append(number)

    usual = (signal.SIG_DFL, signal.default_int_handler)
    is_main = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, note)
        for number in numbers
        if is_main and signal.getsignal(number) in usual
    }
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
