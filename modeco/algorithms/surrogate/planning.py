"""Planning a generation: from which solution each trial starts, and with which kind of move.

Some trials start from the archive, as in Pareto local search. The others extend the annealing trajectories.
The parents are the trajectories, followed by the archive in its order along the front. A "place" is an index
into that front.
"""

import math

import numpy as np

from modeco.algorithms.surrogate.annealing import trajectory_weights
from modeco.algorithms.surrogate.learning import Learner
from modeco.algorithms.surrogate.move_counts import draw_moves
from modeco.algorithms.surrogate.parameters import SurrogateParameters
from modeco.algorithms.surrogate.trial_plan import NO_TRAJECTORY, TrialPlan
from modeco.core.arrays import Floats, Integers, Streams, scaled
from modeco.core.dominance import along_front
from modeco.core.infeasibility import are_feasible
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population, joined
from modeco.core.portable_math import powers
from modeco.core.solution_table import Lookup
from modeco.core.state import State
from modeco.core.streams import StreamsFor, uniform_rows, uniforms
from modeco.operators.directions import closest_directions, lowest_sums, weights_for
from modeco.operators.pools import Pool

_LEAST_GAP = 1e-9  # so that a front of one point has odds above zero


def trajectories_and_archive(state: State) -> list[Pool]:
    """For the slot `divide`: return all parents as one pool."""
    archive = state.archive[along_front(state.archive.values)]
    return [Pool(joined([state.population, archive]))]


def plan_trials(
    parents: Population,
    generation: int,
    streams_for: StreamsFor,
    *,
    state: State,
    known: Lookup,
    learner: Learner,
    population: int,
) -> MatingBatch:
    """For the slot `pair`: return a batch with a `TrialPlan`.

    More trials are planned than are wanted, as some will find no new solution.
    """
    tuning = learner.tuning
    memory = learner.read(state.memory)
    max_new = _generation_size(state.evaluations, population, tuning)
    streams = streams_for(round(max_new / learner.expected_new_share(memory)))
    trajectory_count = len(state.population)
    front = parents.values[trajectory_count:]

    # The trials that anneal take the trajectories in turn.
    is_annealing = uniforms(streams) < learner.annealing_share(memory)
    turns = (np.cumsum(is_annealing) + generation) % trajectory_count
    trajectories = np.where(is_annealing, turns, NO_TRAJECTORY)
    annealing_weights = trajectory_weights(state.seed, generation, parents.values, front, tuning)
    _, trajectory_places = lowest_sums(front, annealing_weights)

    # The others start from the archive, with the weights of a point nearby.
    ages = generation - parents.born[trajectory_count:]
    archive_places = _draw_archive_places(front, ages, streams, tuning)
    archive_weights = _weights_at(front, _draw_near(archive_places, len(front), streams))

    targets = np.where(is_annealing, turns, trajectory_count + archive_places)
    weights = np.where(is_annealing[:, np.newaxis], annealing_weights[turns], archive_weights)
    places = np.where(is_annealing, trajectory_places[turns], archive_places)
    is_archive_feasible = are_feasible(state.archive.values)[0]
    has_values = np.where(is_annealing, are_feasible(state.population.values)[turns], is_archive_feasible)

    donors = _draw_donors(targets, places, trajectory_count, len(front), streams, tuning)
    moves = draw_moves(learner.move_odds(memory), is_annealing, streams)
    is_blind = uniforms(streams) < tuning.blind_share
    plan = TrialPlan(
        moves=moves,
        trajectories=trajectories,
        weights=weights,
        is_blind=is_blind,
        has_values=has_values,
        is_surplus=np.zeros(len(streams), np.bool_),
        is_new=np.ones(len(streams), np.bool_),
        max_new=max_new,
        front=front,
        trajectory_weights=annealing_weights,
        known=known,
        seed=state.seed,
    )
    return MatingBatch(
        parents=parents,
        targets=targets,
        donors=donors,
        scale_factor=parents.scale_factor[targets],
        crossover_rate=parents.crossover_rate[targets],
        streams=streams,
        trial_plan=plan,
    )


def _generation_size(evaluations: int, population: int, tuning: SurrogateParameters) -> int:
    """Return how many new trials are wanted. Generations start small, as early evaluations teach the most."""
    first_size = math.ceil(population / tuning.first_generation_divisor)
    grown_size = evaluations // tuning.evaluations_per_trial
    return min(max(grown_size, first_size), population)


def _draw_archive_places(
    front: Floats, ages: Integers, streams: Streams, tuning: SurrogateParameters
) -> Integers:
    """Draw places, preferring new points, whose neighbours are unexplored, and points beside gaps."""
    inner_gaps = np.abs(np.diff(scaled(front), axis=0)).sum(axis=1)
    end_gap = inner_gaps.max(initial=_LEAST_GAP)
    gaps = np.concatenate([[end_gap], inner_gaps, [end_gap]])
    cumulative_odds = np.cumsum((gaps[1:] + gaps[:-1]) / (1 + ages))

    place_draws, rule_draws = uniform_rows(streams, 2).T
    uniform_places = (place_draws * len(front)).astype(np.int64)
    preferred_places = np.searchsorted(cumulative_odds, place_draws * cumulative_odds[-1])
    return np.where(rule_draws < tuning.uniform_target_share, uniform_places, preferred_places)


def _weights_at(front: Floats, places: Integers) -> Floats:
    """Return the weights under which each of these points is nearest to being the best."""
    directions = weights_for(front)
    least_sums, _ = lowest_sums(front, directions)
    return directions[closest_directions(front[places], directions, least_sums)]


def _draw_near(places: Integers, front_size: int, streams: Streams) -> Integers:
    """Draw a place on either side of each of these, mostly close by. The ends of the front reflect."""
    sides = 2 * uniforms(streams) - 1
    steps = (np.sign(sides) * powers(front_size + 1.0, sides**2)).astype(np.int64)
    last = front_size - 1
    reflected_at_start = np.abs(places + steps)
    reflected_at_end = last - np.abs(last - reflected_at_start)
    return np.minimum(np.abs(reflected_at_end), last)


def _draw_donors(
    targets: Integers,
    places: Integers,
    trajectory_count: int,
    front_size: int,
    streams: Streams,
    tuning: SurrogateParameters,
) -> Integers:
    """Draw the parents of the set mutation, base + F (first - second). The base is the target.

    The first is a point near the target's place, or a trajectory. The second is near that, or is the target.
    """
    first_draws, trajectory_draws, second_draws = uniform_rows(streams, 3).T
    first_places = _draw_near(places, front_size, streams)
    second_places = _draw_near(first_places, front_size, streams)

    trajectory_share = tuning.trajectory_donor_share + tuning.small_front_donor_bonus / front_size
    any_trajectories = (trajectory_draws * trajectory_count).astype(np.int64)
    firsts = np.where(first_draws < trajectory_share, any_trajectories, trajectory_count + first_places)

    seconds = trajectory_count + second_places
    is_target = (second_draws < tuning.target_donor_share) | (seconds == firsts)
    return np.column_stack([targets, firsts, np.where(is_target, targets, seconds)])
