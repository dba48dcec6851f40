"""What the driver and the steppers of one session share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from deap.base import Toolbox

from modeco.algorithms.base import Algorithm
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.engine.clock import Clock
from modeco.engine.long_tasks import waiting_for_tasks
from modeco.engine.map_check import checked_map
from modeco.engine.run import Run
from modeco.engine.stop_reasons import StopReason
from modeco.parallel.pools import Workers


@dataclass(frozen=True, kw_only=True)
class Context:
    run: Run
    problem: Problem
    algorithm: Algorithm
    toolbox: Toolbox
    workers: Workers
    clock: Clock
    poll: Callable[[], StopReason | None]
    """Called between generations and within long ones, to save a checkpoint or give a reason to stop."""

    @property
    def settings(self) -> Settings:
        return self.run.settings

    @property
    def has_custom_map(self) -> bool:
        return "map" in self.run.customised

    def map(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        """Call the toolbox's map. If it is a user's, check that each task has its result, in order."""
        with waiting_for_tasks():
            if self.has_custom_map:
                return checked_map(self.toolbox.map, function, tasks)
            return list(self.toolbox.map(function, tasks))

    def wait_for_workers(self) -> None:
        """Let workers finish starting, which is not search time."""
        self.clock.leave_out(self.workers.wait_until_ready(lambda: self.poll() is not None))
