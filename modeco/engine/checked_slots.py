"""Checks around the operators of a user's own algorithm, so that a mistake is named where it is made.

The operators get copies or read-only views of the run's arrays, and so cannot spoil its solutions.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from deap.base import Toolbox

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import Population
from modeco.core.problem import Problem
from modeco.core.records import changed
from modeco.core.solution_table import Lookup
from modeco.core.state import State
from modeco.core.user_code import short_repr
from modeco.engine.slots import Operator, call_with_offers
from modeco.errors import InputError
from modeco.operators.pools import Pool


def add_checks(toolbox: Toolbox, algorithm: str) -> None:
    """Put a check around each slot that the guide to extending describes. `algorithm` is its name."""
    for slot, checked in (("pair", _pair), ("vary", _vary), ("select", _select), ("learn", _learn)):
        toolbox.register(slot, checked, f"{algorithm}: {slot}", getattr(toolbox, slot))


def _pair(
    subject: str,
    pair: Operator,
    parents: Population,
    generation: int,
    streams_for: Callable[[int], Streams],
    *,
    pool: Pool,
    state: State,
    known: Lookup | None,
    **keywords: Any,
) -> MatingBatch:
    batch = call_with_offers(
        _with_keywords(pair, keywords),
        _copied(parents),
        generation,
        streams_for,
        pool=pool,
        state=state,
        known=known,
    )
    if not isinstance(batch, MatingBatch):
        raise InputError(f"{subject} must return what batch_of_pairs does, not {_described(batch)}")
    for rows in (batch.targets, batch.donors[:, 0]):
        _check_rows(f"{subject} must choose", rows, len(batch.parents))
    if len(batch.streams) != len(batch):
        raise InputError(
            f"{subject} needs a stream for each of {len(batch)} trials, not {len(batch.streams)}"
        )
    return batch


def _vary(
    subject: str, vary: Operator, toolbox: Toolbox, problem: Problem, batch: MatingBatch, **keywords: Any
) -> Sequence[Array]:
    batch = changed(batch, parents=_copied(batch.parents), memory=copy.deepcopy(batch.memory))
    children = vary(toolbox, problem, batch, **keywords)
    if not isinstance(children, list | tuple):
        children = [children]
    shape = (len(batch), problem.size)
    for each in children or [None]:
        if not isinstance(each, np.ndarray) or each.shape != shape:
            raise InputError(
                f"{subject} must return an array of shape {shape}, with a child for each trial, "
                f"not {_described(each)}"
            )
    return children


def _select(
    subject: str,
    select: Operator,
    values: Floats,
    count: int,
    *,
    archive: Floats,
    batch: MatingBatch,
    generation: int,
    memory: Any,
    streams_for: Callable[[int], Streams],
    **keywords: Any,
) -> Integers:
    rows = call_with_offers(
        _with_keywords(select, keywords),
        values.copy(),
        count,
        archive=archive.copy(),
        batch=batch,
        generation=generation,
        memory=copy.deepcopy(memory),
        streams_for=streams_for,
    )
    _check_rows(f"{subject} must return", np.asarray(rows), len(values))
    return np.asarray(rows)


def _learn(subject: str, learn: Operator, feedback: Feedback, **keywords: Any) -> Any:
    protected = feedback._replace(
        memory=copy.deepcopy(feedback.memory),
        trials=[_read_only(trials) for trials in feedback.trials],
        before=_read_only(feedback.before),
        after=_read_only(feedback.after),
        archive=_read_only(feedback.archive),
    )
    memory = learn(protected, **keywords)
    if not _can_be_checkpointed(memory):
        raise InputError(
            f"{subject} must return an array of numbers, or a dictionary of such arrays by name, "
            f"so that a checkpoint can hold it; it returned {_described(memory)}"
        )
    return copy.deepcopy(memory)  # as it may be a read-only view


def _with_keywords(operator: Operator, keywords: Mapping[str, Any]) -> Operator:
    """Add the keywords with which a toolbox file has registered the checked operator again."""
    return partial(operator, **keywords) if keywords else operator


def _check_rows(demand: str, rows: Any, count: int) -> None:
    are_numbers = isinstance(rows, np.ndarray) and rows.ndim == 1 and rows.dtype.kind in "iu"
    if not are_numbers or not len(rows):
        raise InputError(f"{demand} one or more row numbers, not {_described(rows)}")
    wrong = rows[(rows < 0) | (rows >= count)]
    if len(wrong):
        raise InputError(f"{demand} rows from 0 to {count - 1}, not {wrong[0]}")


def _can_be_checkpointed(memory: Any) -> bool:
    if isinstance(memory, Mapping):
        return all(isinstance(name, str) and _holds_numbers(array) for name, array in memory.items())
    return _holds_numbers(memory) and memory.ndim > 0


def _holds_numbers(array: Any) -> bool:
    return isinstance(array, np.ndarray) and array.dtype.kind in "biuf"


def _copied(members: Population) -> Population:
    """Read-only arrays would not do: MODECO's kernels would be compiled again for them."""
    return changed(members, solutions=members.solutions.copy(), values=members.values.copy())


def _read_only(members: Population) -> Population:
    solutions = members.solutions.view()
    values = members.values.view()
    solutions.flags.writeable = False
    values.flags.writeable = False
    return changed(members, solutions=solutions, values=values)


def _described(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} of shape {value.shape}"
    return " ".join(short_repr(value).split())
