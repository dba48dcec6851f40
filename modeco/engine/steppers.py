"""The ways of making a generation: workers evaluate their own trials, or the root counts each evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import cast

import numpy as np
from deap.base import Toolbox

from modeco.algorithms.catalogue import ALGORITHMS
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox
from modeco.core.features import Feature
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population, new_members
from modeco.core.problem import Problem
from modeco.core.rounding import without_noise
from modeco.core.solution_table import (
    Either,
    Lookup,
    SolutionTable,
    fingerprints,
    first_occurrences,
    names_of,
)
from modeco.core.state import InFlight, State
from modeco.engine import loop
from modeco.engine.breeding import Offspring, best_children, evaluated, with_improvements
from modeco.engine.evaluation import window
from modeco.engine.evaluation.evaluator import Evaluator
from modeco.engine.evaluation.log import EvaluationLog
from modeco.engine.evaluation.stages import Stages
from modeco.engine.reference_points import point_for_black_box, worse_than_random
from modeco.engine.run import Run
from modeco.engine.scheduler import Scheduler
from modeco.operators.improvement import unimproved
from modeco.operators.survival.archive import non_dominated
from modeco.parallel.maps import Workers


class Stepper:
    """For a built-in problem: each task varies, evaluates and improves its own trials."""

    def __init__(self, run: Run, problem: Problem, toolbox: Toolbox, workers: Workers) -> None:
        self._run, self._problem, self._toolbox = run, problem, toolbox
        self._breed: loop.Breeder = Scheduler(toolbox, problem, workers)

    def start(self) -> State:
        self.set_reference_point()
        return loop.start(self._toolbox, self._run.settings.seed, given=self._run.start_solutions)

    def step(self, state: State) -> State:
        return loop.step(state, self._toolbox, self._breed)

    def warm_up(self) -> None:
        """Have the workers get ready for the first calls."""

    def finish(self, state: State) -> None:
        """Complete the evaluations that are in flight, as the run has come to its end."""

    def settle(self) -> None:
        """Leave nothing running on the workers."""

    def unfinished(self, state: State | None) -> State | None:
        """Return the state with what has been evaluated and not yet used, if there is any."""
        return None

    def set_reference_point(self) -> None:
        evaluate = partial(evaluated, self._toolbox)
        self._run.reference_point = self._run.settings.reference_point or worse_than_random(
            self._problem, evaluate
        )


class CountingStepper(Stepper):
    """Every evaluation passes through the root, which can then keep a budget exactly."""

    def __init__(
        self,
        run: Run,
        problem: Problem,
        toolbox: Toolbox,
        stages: Stages,
        workers: Workers,
        pause: Callable[[], str | None],
    ) -> None:
        self._run, self._problem, self._toolbox, self._stages = run, problem, toolbox, stages
        self._breed = self._breed_in_stages
        self._log = run.log = run.log or EvaluationLog(SolutionTable.empty(len(problem.objective_names)))
        if not self._log.pending and run.state is not None:  # which may have been counted by the workers
            self._log.calls = run.state.evaluations
        self._evaluate = Evaluator(self._log, problem, stages, workers, run.settings.max_evaluations, pause)

    def start(self) -> State:
        self.set_reference_point()
        return self._committed(self._first_generation())

    def step(self, state: State) -> State:
        return self._committed(super().step(state))

    def unfinished(self, state: State | None) -> State | None:
        if (found := self._evaluate.unfinished()) is None:
            return None
        ones = np.ones(len(found[1]))
        newcomers = new_members(*found, np.zeros(len(ones), np.int64), ones, ones)
        old = newcomers[:0] if state is None else state.archive
        archive = non_dominated(old, newcomers, max_points=self._run.settings.max_points)
        if state is None:
            return State(self._run.settings.seed, 0, self._log.calls, archive, archive)
        return replace(state, evaluations=self._log.calls, archive=archive)

    def _first_generation(self) -> State:
        return loop.start(self._toolbox, self._run.settings.seed, self._evaluate, self._run.start_solutions)

    def _committed(self, state: State) -> State:
        if fresh := self._evaluate.commit():
            state = self._with_fresh(state, *fresh)
        return replace(state, evaluations=self._log.committed_calls())

    def _with_fresh(self, state: State, solutions: Array, values: Floats) -> State:
        return state

    def _breed_in_stages(self, batches: Sequence[MatingBatch]) -> list[Offspring]:
        return [self._offspring(*self._varied(batch)) for batch in batches]

    def _varied(self, batch: MatingBatch, *, here: bool = False) -> tuple[MatingBatch, list[Array]]:
        children, streams = self._stages.vary(batch, here=here)
        return replace(batch, streams=streams), children

    def _offspring(self, batch: MatingBatch, children: Sequence[Array]) -> Offspring:
        values = self._evaluate(np.concatenate(children))
        offspring = best_children(batch, children, np.split(values, len(children)))
        if getattr(self._toolbox.improve, "func", None) is unimproved:
            return offspring
        improved = self._stages.improve(offspring.members.solutions, batch)
        return with_improvements(offspring, improved, self._problem, self._evaluate)


class BlackBoxStepper(CountingStepper):
    """For a user's function: no solution is evaluated twice, and every one is offered to the archive."""

    _has_costs = False
    _in_flight: tuple[InFlight, ...] = ()

    @property
    def _black_box(self) -> BlackBox:
        return cast(BlackBox, self._problem)

    @cached_property
    def _sample(self) -> Array:
        """It is kept for a start that is made again, since repair draws other sets once it has costs."""
        return self._problem.sample()

    def start(self) -> State:
        run = self._run
        if run.start_solutions is not None:  # They come first, in case the budget is small.
            self._evaluate(run.start_solutions)
        sample = self._evaluate(self._sample)
        run.reference_point = run.settings.reference_point or point_for_black_box(self._problem, sample)
        # A start that was cut short probes again, at no call, so that the archive gets its offers in order.
        run.element_costs, self._has_costs = None, False
        self._provide_costs()
        return self._committed(self._first_generation())

    def step(self, state: State) -> State:
        self._provide_costs()
        self._in_flight = state.in_flight
        known: Lookup = self._log.known
        if state.in_flight:
            known = Either(known, SolutionTable.of_keys(fingerprints(window.children_of(state.in_flight))))
        state = loop.step(state, self._toolbox, self._breed, known)
        return self._committed(replace(state, in_flight=self._in_flight))

    def warm_up(self) -> None:
        self._stages.warm_up()

    def finish(self, state: State) -> None:
        if state.in_flight:
            self._evaluate.expect(window.children_of(state.in_flight))
            self._evaluate.finish()

    def settle(self) -> None:
        self._evaluate.settle()

    def unfinished(self, state: State | None) -> State | None:
        if state is not None and self._black_box.noisy:  # A member that was evaluated again has a new mean.
            names = names_of(fingerprints(state.archive.solutions))
            kept = np.flatnonzero([name not in self._log.pending for name in names])
            state = replace(state, archive=state.archive[kept])
        if (partly := super().unfinished(state)) is not None:
            self._ensure_reference_point(partly.archive.values)
        return partly

    def _breed_in_stages(self, batches: Sequence[MatingBatch]) -> list[Offspring]:
        """Send this generation's trials off, and return those that are due, if any are."""
        delay = window.delay_of(self._run.settings)
        # With trials in flight the workers are busy, and would keep the variation waiting.
        varied = [self._varied(batch, here=delay > 0) for batch in batches]
        if not delay:
            if len(varied) > 1:
                self._evaluate.expect(np.concatenate([part for _, children in varied for part in children]))
            return [self._offspring(*each) for each in varied]
        in_flight = [*self._in_flight, *(window.sent_off(*each) for each in varied)]
        self._evaluate.expect(window.children_of(in_flight))
        due = [each for each in in_flight if each["generation"] + delay <= batches[0].generation]
        self._in_flight = tuple(in_flight[len(due) :])
        if not window.are_matching(batches, due):
            if due:  # They still reach the archive.
                self._evaluate(window.children_of(due))
            return []
        batches = [window.arrived(batch, each) for batch, each in zip(batches, due, strict=True)]
        return [
            self._offspring(batch, list(each["children"]))._replace(batch=batch)
            for batch, each in zip(batches, due, strict=True)
        ]

    def _provide_costs(self) -> None:
        """Probe once in a run for the costs that greedy repair needs."""
        if not self._has_costs and ALGORITHMS[self._run.settings.algorithm].probes_costs:
            if self._run.element_costs is None:
                probing = self._black_box.probe_costs()
                try:
                    solutions = next(probing)
                    while True:
                        solutions = probing.send(self._evaluate(solutions))
                except StopIteration as end:
                    self._run.element_costs = end.value
            self._black_box.use_costs(self._run.element_costs)
            self._stages.resend()
        self._has_costs = True

    def _with_fresh(self, state: State, solutions: Array, values: Floats) -> State:
        self._ensure_reference_point(values)
        if self._black_box.noisy:
            archive = self._distinct(self._with_means(state.archive))
            state = replace(state, population=self._with_means(state.population), archive=archive)
        return loop.offered(state, self._toolbox, solutions, values)

    def _ensure_reference_point(self, values: Floats) -> None:
        """Where the sample had no feasible solution, the first that are found take its place."""
        settings = self._run.settings
        self._run.reference_point = (
            self._run.reference_point
            or settings.reference_point
            or point_for_black_box(self._problem, values)
        )

    def _with_means(self, members: Population) -> Population:
        rows = self._log.known.find(fingerprints(members.solutions))
        means = without_noise(self._log.known.values_at(rows))
        return replace(members, values=np.where(rows[:, np.newaxis] < 0, members.values, means))

    @staticmethod
    def _distinct(archive: Population) -> Population:
        distinct = archive[np.flatnonzero(first_occurrences(fingerprints(archive.solutions)))]
        return non_dominated(distinct[:0], distinct)


def stepper_for(
    run: Run,
    problem: Problem,
    toolbox: Toolbox,
    workers: Workers,
    pause: Callable[[], str | None],
    stages: Stages | None = None,
) -> Stepper:
    """`pause` is called now and then during a long evaluation, and may return a reason to stop."""
    is_black_box = Feature.BLACK_BOX in problem.features
    if not is_black_box and run.settings.max_evaluations is None:
        run.log = None
        return Stepper(run, problem, toolbox, workers)
    skips_failures, timeout = run.settings.on_failure == "skip", run.settings.evaluation_timeout
    stages = stages or Stages(toolbox, problem, workers, skips_failures, timeout)
    return (BlackBoxStepper if is_black_box else CountingStepper)(
        run, problem, toolbox, stages, workers, pause
    )
