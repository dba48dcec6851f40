"""Planning a generation: from which solution each trial starts, and with which kind of move.

Some trials start from the archive, as in Pareto local search. The others extend the annealing trajectories.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from modeco.algorithms.surrogate.annealing import trajectory_weights
from modeco.algorithms.surrogate.trial_plan import Plan
from modeco.core.arrays import Floats, Integers, Streams, scaled
from modeco.core.dominance import along_front
from modeco.core.infeasibility import are_feasible
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population, joined
from modeco.core.portable_math import powers
from modeco.core.solution_table import Lookup
from modeco.core.state import State
from modeco.core.streams import uniform_rows, uniforms
from modeco.operators.directions import closest_directions, lowest_sums, weights_for
from modeco.operators.pools import Pool

_GROWTH = 16  # evaluations so far, for each trial of a generation
_FIRST_DIVISOR = 14  # The first generations are this many times smaller than a full one.
_BLIND_SHARE = 0.1
_UNIFORM_SHARE = 0.3  # of the archive's trials start from any of its points alike
_TRAJECTORY_DONORS = 0.15


def trajectories_and_archive(state: State) -> list[Pool]:
    """For the slot `divide`."""
    archive = state.archive
    return [Pool(joined([state.population, archive[along_front(archive.values)]]))]


def planned_batch(
    parents: Population,
    generation: int,
    streams_for: Callable[[int], Streams],
    *,
    state: State,
    known: Lookup,
    move_odds: Callable[[Any], Floats],
    annealing_share: Callable[[Any], float],
    new_share: Callable[[Any], float],
    most: int,
) -> MatingBatch:
    """For the slot `pair`. Batches grow to `most`, since early on each evaluation teaches the models much.

    More trials are planned than are wanted, as some will find no new solution.
    """
    most = min(max(state.evaluations // _GROWTH, -(-most // _FIRST_DIVISOR)), most)
    streams = streams_for(round(most / new_share(state.memory)))
    first = len(state.population)
    front, is_annealing = parents.values[first:], uniforms(streams) < annealing_share(state.memory)
    trajectories = np.where(is_annealing, (np.cumsum(is_annealing) + generation) % first, -1)
    by_trajectory = trajectory_weights(state.seed, generation, parents.values, front)

    places = _archive_places(front, generation - parents.born[first:], streams)
    targets = np.where(is_annealing, trajectories, first + places)
    normals = _normals(front, _near(places, len(front), streams))
    weights = np.where(is_annealing[:, np.newaxis], by_trajectory[trajectories], normals)
    places = np.where(is_annealing, lowest_sums(front, by_trajectory)[1][trajectories], places)
    donors = _donors(targets, places, first, len(front), streams)

    odds = move_odds(state.memory).cumsum(axis=1)[is_annealing.astype(np.int64)]
    plan = Plan(
        moves=(uniform_rows(streams, 1) * odds[:, -1:] >= odds).sum(axis=1),
        trajectories=trajectories,
        weights=weights,
        is_blind=uniforms(streams) < _BLIND_SHARE,
        has_values=np.where(
            is_annealing,
            are_feasible(state.population.values)[trajectories],
            are_feasible(state.archive.values)[0],
        ),
        is_surplus=np.zeros(len(streams), np.bool_),
        is_new=np.ones(len(streams), np.bool_),
        most=most,
        front=front,
        trajectory_weights=by_trajectory,
        known=known,
        seed=state.seed,
    )
    inherited = parents.scale_factor[targets], parents.crossover_rate[targets]
    return MatingBatch(parents, targets, donors, *inherited, streams, trial_plan=plan)


def _archive_places(front: Floats, ages: Integers, streams: Streams) -> Integers:
    """Prefer points that are new, whose neighbours are unexplored, and points beside gaps in the front."""
    steps = np.abs(np.diff(scaled(front), axis=0)).sum(axis=1)
    end = [steps.max(initial=1e-9)]
    gaps = np.concatenate([end, steps, end])
    odds = np.cumsum((gaps[1:] + gaps[:-1]) / (1 + ages))
    draws, kinds = uniform_rows(streams, 2).T
    anywhere = (draws * len(front)).astype(np.int64)
    return np.where(kinds < _UNIFORM_SHARE, anywhere, np.searchsorted(odds, draws * odds[-1]))


def _normals(front: Floats, places: Integers) -> Floats:
    """Return the weights under which each of these points is nearest to being the best."""
    directions = weights_for(front)
    return directions[closest_directions(front[places], directions, lowest_sums(front, directions)[0])]


def _near(places: Integers, count: int, streams: Streams) -> Integers:
    """Return places on either side along the front, mostly close by. The ends reflect."""
    sides = 2 * uniforms(streams) - 1
    moved = places + (np.sign(sides) * powers(count + 1.0, sides**2)).astype(np.int64)
    return np.minimum(np.abs(count - 1 - np.abs(count - 1 - np.abs(moved))), count - 1)


def _donors(targets: Integers, places: Integers, first: int, count: int, streams: Streams) -> Integers:
    """The difference is between points near the target, of which one may be a trajectory or the target."""
    draws, near = uniform_rows(streams, 3).T, _near(places, count, streams)
    is_trajectory = draws[0] < _TRAJECTORY_DONORS + 0.5 / count
    firsts = np.where(is_trajectory, (draws[1] * first).astype(np.int64), first + near)
    seconds = np.where(draws[2] < 0.5, targets, first + _near(near, count, streams))
    return np.column_stack([targets, firsts, np.where(seconds == firsts, targets, seconds)])
