"""MODECO, pymoo's NSGA-II and Optuna on a plain function, with the values of every call recorded."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from deap.base import Toolbox
from numpy.random import Generator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import (
    BinaryRandomSampling,
    IntegerRandomSampling,
    PermutationRandomSampling,
)
from pymoo.optimize import minimize

import modeco
from bench.plain_problems import Case, Solution
from modeco.algorithms.surrogate.algorithm import ModecoSurrogate, register_learner
from modeco.algorithms.surrogate.learning import Learner
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox

Solver = Callable[[Case, int], None]
"""Takes a case and a seed, and spends the case's budget on its objectives."""


class Calls(NamedTuple):
    values: Floats
    seconds: float


def record_calls(solver: Solver, case: Case, seed: int, budget: int) -> Calls:
    """Return the values of the calls within the budget, in order, and the CPU time on one thread."""
    from threadpoolctl import threadpool_limits

    values = []

    def objectives(solution: Solution) -> tuple[float, ...]:
        values.append(case.objectives(solution))
        return values[-1]

    with threadpool_limits(1):
        started = time.process_time()
        solver(replace(case, objectives=objectives, budget=budget), seed)
        seconds = time.process_time() - started
    return Calls(np.array(values[:budget], float), seconds)


def _as_problem(case: Case) -> BlackBox:
    indices = range(case.size)
    names = ["first", "second"]
    if case.kind == "subset":
        return modeco.SetProblem(
            indices, objectives=case.objectives, constraints=case.violation, size=case.members, names=names
        )
    if case.kind == "order":
        return modeco.PermutationProblem(indices, objectives=case.objectives, names=names)
    return modeco.ChoiceProblem(
        {index: list(range(case.options)) for index in indices},
        objectives=lambda choice: case.objectives(tuple(choice.values())),
        names=names,
    )


def default_search(case: Case, seed: int) -> None:
    modeco.solve(_as_problem(case), seed=seed, max_evaluations=case.budget)


def ablated(*, learns_costs: bool = True, mutates_sets: bool = True) -> Solver:
    def solver(case: Case, seed: int) -> None:
        problem = _as_problem(case)
        learner = Learner(
            problem, seed, ModecoSurrogate.tuning, learns_costs=learns_costs, mutates_sets=mutates_sets
        )

        def customise(toolbox: Toolbox) -> None:
            register_learner(toolbox, problem, ModecoSurrogate().defaults(problem, {})["population"], learner)

        modeco.solve(
            problem,
            algorithm=ModecoSurrogate.name,
            seed=seed,
            max_evaluations=case.budget,
            customise=customise,
        )

    return solver


def _solution(case: Case, row: Array) -> Solution:
    return tuple((np.flatnonzero(row) if case.kind == "subset" else row).tolist())


class _PymooProblem(Problem):
    def __init__(self, case: Case) -> None:
        most = {"subset": 1, "order": case.size - 1, "choice": case.options - 1}[case.kind]
        super().__init__(n_var=case.size, n_obj=2, xl=0, xu=most)
        self._case = case

    def _evaluate(self, rows: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = np.array([self._case.objectives(_solution(self._case, row)) for row in rows], float)


class _PymooRepair(Repair):
    def __init__(self, repair: Callable[[Array, Generator], None], seed: int) -> None:
        super().__init__()
        self._repair = repair
        # The second number keeps these draws apart from pymoo's, which start from the same seed.
        self._draw = np.random.default_rng([seed, 1])

    def _do(self, _: Any, rows: Array, **__: Any) -> Array:
        for row in rows:
            self._repair(row, self._draw)
        return rows


def nsga2(case: Case, seed: int) -> None:
    """The operators are those that pymoo's manual gives for each kind of variable."""
    rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    sampling, crossover, mutation = {
        "subset": (BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()),
        "order": (PermutationRandomSampling(), OrderCrossover(), InversionMutation()),
        "choice": (IntegerRandomSampling(), SBX(**rounded), PM(**rounded)),
    }[case.kind]
    algorithm = NSGA2(
        pop_size=100,
        sampling=sampling,
        crossover=crossover,
        mutation=mutation,
        repair=_PymooRepair(case.repair, seed) if case.repair else None,
        eliminate_duplicates=True,
    )
    minimize(_PymooProblem(case), algorithm, ("n_eval", case.budget), seed=seed, copy_algorithm=False)


def optuna_default(case: Case, seed: int) -> None:
    """A subset is a boolean for each element, an order a key to sort each item by, a choice categorical."""
    import optuna

    optuna.logging.set_verbosity(logging.ERROR)
    create = partial(optuna.create_study, directions=["minimize"] * 2)
    sampler = type(create().sampler)  # which depends on Optuna's version, and takes a seed in no other way
    study = create(sampler=sampler(seed=seed))
    draw = np.random.default_rng(seed)
    if case.kind == "order":
        variable = optuna.distributions.FloatDistribution(0, 1)
    elif case.kind == "choice":
        variable = optuna.distributions.CategoricalDistribution(range(case.options))
    else:
        variable = optuna.distributions.CategoricalDistribution((False, True))
    space = {str(index): variable for index in range(case.size)}
    for _ in range(case.budget):
        trial = study.ask(space)
        asked = np.array([trial.params[name] for name in space])
        row = asked.copy()
        if case.repair:
            case.repair(row, draw)
        solution = _solution(case, np.argsort(row) if case.kind == "order" else row)
        values = list(map(float, case.objectives(solution)))  # `add_trial` does not convert integers
        if (row == asked).all():
            study.tell(trial, values)
        else:  # The repaired subset replaces the trial, as in NSGA-II, so that the sampler learns from it.
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            params = dict(zip(space, row.tolist(), strict=True))
            study.add_trial(optuna.trial.create_trial(params=params, distributions=space, values=values))
