"""The generations in which the root asks for every evaluation, and so can keep a budget exactly."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from modeco.core.arrays import Array
from modeco.core.black_box import BlackBox
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population, plain_members
from modeco.core.records import changed
from modeco.core.rounding import without_noise
from modeco.core.solution_table import (
    Either,
    Lookup,
    SolutionTable,
    as_keys,
    fingerprints,
    first_occurrences,
)
from modeco.core.state import InFlight, State
from modeco.engine import loop
from modeco.engine.breeding import Offspring, best_children, improvements_of, with_improvements
from modeco.engine.context import Context
from modeco.engine.evaluation import window
from modeco.engine.evaluation.requests import CachedRequests, RepeatingRequests, Requests, TryToAnswer
from modeco.engine.evaluation.stages import Stages
from modeco.engine.evaluation_log import EvaluationLog
from modeco.engine.reference_points import point_beyond_sample
from modeco.engine.slots import holds
from modeco.engine.stepper import DirectStepper, Stepper, Steps, set_reference_point, watched_for_patience
from modeco.engine.stop_reasons import StopReason
from modeco.operators.enumeration import Enumeration
from modeco.operators.survival.archive import non_dominated
from modeco.operators.variation import unimproved

_IDLE_GENERATIONS = 200  # with no new solution, after which a budget of evaluations will never be used up


def loop_stepper(context: Context, stages: Stages, try_to_answer: TryToAnswer) -> Stepper:
    """Return what steps the main loop. This is the one place that chooses by the cost of an evaluation."""
    if isinstance(context.problem, BlackBox):
        return CostlyStepper(context, stages, try_to_answer, context.problem)
    if context.settings.max_evaluations is not None:
        return BudgetStepper(context, stages, try_to_answer)
    return DirectStepper(context)


class _StagedStepper(Stepper):
    _requests: Requests

    def __init__(self, context: Context, stages: Stages) -> None:
        super().__init__(context)
        self._stages = stages
        run = context.run
        if run.log is None:
            run.log = EvaluationLog(SolutionTable.empty(len(context.problem.objective_names)))
        if not run.log.pending and run.state is not None:  # The workers may have done the counting so far.
            run.log.calls = run.state.evaluations
        self._log = run.log

    def with_unused_values(self, state: State | None) -> State | None:
        points = self._requests.unused_points()
        if points is None:
            return None
        settings = self._context.settings
        newcomers = plain_members(*points)
        old_archive = newcomers[:0] if state is None else self._settled_members(state.archive)
        archive = non_dominated(old_archive, newcomers, max_points=settings.max_points)
        if state is None:
            return State(settings.seed, 0, self._log.calls, archive, archive)
        return changed(state, evaluations=self._log.calls, archive=archive)

    def _settled_members(self, archive: Population) -> Population:
        """Return the members whose values no pending evaluation changes."""
        return archive

    def _first_state(self) -> Steps[State]:
        context = self._context
        settings = context.settings
        given = context.run.start_solutions
        first_state = partial(loop.first_state, context.toolbox, settings.seed, settings.population, given)
        return self._requests.call_back(first_state)

    def _offspring(self, batch: MatingBatch, children: Sequence[Array]) -> Steps[Offspring]:
        values = yield from self._requests.values_of(np.concatenate(children))
        offspring = best_children(batch, children, np.split(values, len(children)))
        if holds(self._context.toolbox.improve, unimproved):
            return offspring
        improved = self._stages.improve(offspring.members.solutions, batch)
        improvements = improvements_of(improved, len(batch), self._context.problem)
        values = yield from self._requests.values_of(improvements.solutions)
        return with_improvements(offspring, improvements, values)


class BudgetStepper(_StagedStepper):
    """For cheap evaluations, of which there may be only so many."""

    _requests: RepeatingRequests

    def __init__(self, context: Context, stages: Stages, try_to_answer: TryToAnswer) -> None:
        super().__init__(context, stages)
        self._log.counts_infeasible = True
        self._requests = RepeatingRequests(self._log, try_to_answer)

    def start(self) -> Steps[State]:
        self._requests.begin_generation()
        set_reference_point(self._context)
        state = yield from self._first_state()
        return self._commit(state)

    def step(self, state: State) -> Steps[State]:
        self._requests.begin_generation()
        toolbox = self._context.toolbox
        mating = loop.mating_of(state, toolbox)
        all_offspring = []
        for batch in mating.batches:
            offspring = yield from self._offspring(*self._stages.vary(batch))
            all_offspring.append(offspring)
        new = self._commit(loop.next_state(state, toolbox, mating, all_offspring))
        return watched_for_patience(self._context, state, new)

    def _commit(self, state: State) -> State:
        self._requests.commit()
        return changed(state, evaluations=self._log.committed_calls())


class CostlyStepper(_StagedStepper):
    """For a user's function: no solution is evaluated twice, and every one is offered to the archive."""

    _requests: CachedRequests

    def __init__(
        self, context: Context, stages: Stages, try_to_answer: TryToAnswer, problem: BlackBox
    ) -> None:
        super().__init__(context, stages)
        self._problem = problem
        self._requests = CachedRequests(self._log, try_to_answer, is_noisy=problem.noisy)
        self._enumeration = Enumeration(problem)
        self._has_costs = False

    def start(self) -> Steps[State]:
        self._requests.begin_generation()
        run = self._context.run
        if run.start_solutions is not None:  # They come first, in case the budget is small.
            yield from self._requests.values_of(run.start_solutions)
        sample_values = yield from self._requests.values_of(self._sample)
        given_point = run.settings.reference_point
        run.reference_point = given_point or point_beyond_sample(self._problem, sample_values)
        # A start that was cut short probes again, at no call, so that the archive gets its offers in order.
        run.element_costs = None
        self._has_costs = False
        yield from self._provide_costs()
        state = yield from self._first_state()
        return self._commit(state)

    def step(self, state: State) -> Steps[State]:
        self._requests.begin_generation()
        yield from self._provide_costs()
        toolbox = self._context.toolbox
        mating = loop.mating_of(state, toolbox, self._known_or_in_flight(state))
        in_flight = state.in_flight
        if window.delay_of(self._context.settings):
            offspring, in_flight = yield from self._breed_through_window(mating.batches, in_flight)
        else:
            offspring = yield from self._breed_now(mating.batches)
        if offspring:
            new = loop.next_state(state, toolbox, mating, offspring)
        else:  # No trials have come back yet, which is no reason to lose patience.
            new = changed(state, generation=state.generation + 1, last_improvement=state.generation + 1)
        new = self._commit(changed(new, in_flight=in_flight))
        return loop.with_improvement_noted(new, state.archive.values)

    def finish(self, state: State) -> Steps[None]:
        if state.in_flight:
            yield from self._requests.expect(window.children_of(state.in_flight), is_due=True)

    def reason_to_stop(self, state: State) -> StopReason | None:
        if self._has_tried_everything():
            return StopReason.EXHAUSTED
        reason = super().reason_to_stop(state)
        if reason is None and self._is_idle(state):
            return StopReason.CONVERGED
        return reason

    def close(self) -> None:
        self._problem.close()

    @cached_property
    def _sample(self) -> Array:
        """It is kept for a start that is made again, since repair draws other sets once it has costs."""
        return self._problem.sample()

    def _provide_costs(self) -> Steps[None]:
        """Probe once in a run for the costs that greedy repair needs."""
        run = self._context.run
        if not self._has_costs and self._context.algorithm.probes_costs:
            if run.element_costs is None:
                run.element_costs = yield from self._requests.answer(self._problem.probe_costs())
            self._problem.use_costs(run.element_costs)
            self._stages.resend_problem()
        self._has_costs = True

    def _known_or_in_flight(self, state: State) -> Lookup:
        if not state.in_flight:
            return self._log.known
        children = window.children_of(state.in_flight)
        return Either(self._log.known, SolutionTable.of_fingerprints(fingerprints(children)))

    def _breed_now(self, batches: Sequence[MatingBatch]) -> Steps[list[Offspring]]:
        varied = [self._stages.vary(batch) for batch in batches]
        if len(varied) > 1:
            all_children = [array for _, children in varied for array in children]
            yield from self._requests.expect(np.concatenate(all_children))
        all_offspring = []
        for batch, children in varied:
            offspring = yield from self._offspring(batch, children)
            all_offspring.append(offspring)
        return all_offspring

    def _breed_through_window(
        self, batches: Sequence[MatingBatch], earlier: Sequence[InFlight]
    ) -> Steps[tuple[list[Offspring], tuple[InFlight, ...]]]:
        """Send this generation's trials off. Return the offspring that are due, and those in flight."""
        # With trials in flight the workers are busy, and would keep the variation waiting.
        fresh = [window.in_flight_of(*self._stages.vary(batch, in_root=True)) for batch in batches]
        in_flight = (*earlier, *fresh)
        yield from self._requests.expect(window.children_of(in_flight))
        last_due = batches[0].generation - window.delay_of(self._context.settings)
        due = [trials for trials in in_flight if trials["generation"] <= last_due]
        all_offspring = []
        if window.are_matching(batches, due):
            for batch, trials in zip(batches, due, strict=True):
                earlier_batch = window.with_earlier_trials(batch, trials)
                offspring = yield from self._offspring(earlier_batch, list(trials["children"]))
                all_offspring.append(offspring._replace(earlier_batch=earlier_batch))
        elif due:  # They still reach the archive.
            yield from self._requests.values_of(window.children_of(due))
        return all_offspring, in_flight[len(due) :]

    def _commit(self, state: State) -> State:
        fresh = self._requests.commit()
        if fresh is not None:
            run = self._context.run
            if not run.reference_point:  # The sample had no feasible solution, so these take its place.
                run.reference_point = point_beyond_sample(self._problem, fresh.values)
            if self._problem.noisy:
                state = self._with_new_means(state)
            state = loop.offer_to_archive(state, self._context.toolbox, *fresh)
        return changed(state, evaluations=self._log.committed_calls())

    def _with_new_means(self, state: State) -> State:
        archive = self._with_means(state.archive)
        distinct = archive[np.flatnonzero(first_occurrences(fingerprints(archive.solutions)))]
        population = self._with_means(state.population)
        return changed(state, population=population, archive=non_dominated(distinct[:0], distinct))

    def _with_means(self, members: Population) -> Population:
        rows = self._log.known.find(fingerprints(members.solutions))
        means = without_noise(self._log.known.values_at(rows))
        return changed(members, values=np.where(rows[:, np.newaxis] < 0, members.values, means))

    def _settled_members(self, archive: Population) -> Population:
        if not self._problem.noisy:
            return archive
        keys = as_keys(fingerprints(archive.solutions))
        return archive[np.flatnonzero([key not in self._log.pending for key in keys])]

    def _has_tried_everything(self) -> bool:
        """Tell whether every feasible solution has been evaluated. It looks only when that is likely."""
        if not self._enumeration.is_possible:
            return False
        known = self._log.known
        is_likely = self._has_made_no_call_in(1) or len(known) >= self._enumeration.size
        return is_likely and not len(self._enumeration.find_unevaluated(known, 1))

    def _is_idle(self, state: State) -> bool:
        if self._context.settings.generations is not None:
            return False
        is_stagnant = state.generation - state.last_improvement >= _IDLE_GENERATIONS
        return is_stagnant and self._has_made_no_call_in(_IDLE_GENERATIONS)

    def _has_made_no_call_in(self, generations: int) -> bool:
        history = self._context.run.history
        if len(history) <= generations:
            return False
        return history[-1]["evaluations"] == history[-1 - generations]["evaluations"]
