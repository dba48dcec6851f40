"""Choosing from the front: where searches start, and their donors, weights and ceilings."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.dominance import along_front
from modeco.core.mating_batch import MatingBatch, SearchPlan
from modeco.core.population import Population
from modeco.core.portable_math import powers
from modeco.core.state import IslandContext
from modeco.core.streams import uniforms
from modeco.operators.directions import closest_directions, lowest_sums, weights_for
from modeco.operators.local_search.parameters import LocalSearchParameters

_INVERSE_GOLDEN_RATIO = 0.6180339887498949


class Descents(NamedTuple):
    """A round's descents: first those from the best points, and then those from random ones."""

    starts: Integers
    """The position that each one starts from."""
    directions: Integers
    """For each descent from a best point, the index of its weight vector."""
    progress: float
    """The share of the weight vectors whose best point is recent."""


class Front:
    """The parents of one round, sorted along the front. A position is an index into that order.

    The points of other islands count wherever the shape of the whole front matters.
    """

    def __init__(
        self,
        parents: Population,
        generation: int,
        descent_indices: Integers,
        island: IslandContext | None,
        parameters: LocalSearchParameters,
    ) -> None:
        self._parents = parents
        self._generation = generation
        self._descent_indices = descent_indices
        self._island = island
        self._parameters = parameters
        self._rows = along_front(parents.values)
        self._values = parents.values[self._rows]
        self.visits = parents.visits[self._rows]
        """By position, how often a point has been a target."""

        others = self._values[:0] if island is None else island.others
        known = np.concatenate([self._values, others])
        self.known = known[along_front(known)] if len(others) else self._values
        """The points of all islands, in order."""

        islands = 1 if island is None else island.islands
        directions_so_far = (descent_indices[-1] + 1) * islands
        self._weights = weights_for(known)[:directions_so_far]
        own_least, self._best_positions = lowest_sums(self._values, self._weights)
        others_least, _ = lowest_sums(others, self._weights)
        self._least = np.minimum(own_least, others_least)
        self._has_best = own_least == self._least

    def __len__(self) -> int:
        return len(self._rows)

    def draw_descents(self, streams: Streams) -> Descents:
        """Choose where the round's descents start, and which of them are dropped. Each has one stream.

        Each descent uses the next weight vector, and starts from the point with the lowest weighted sum. As
        those best points stop improving, a growing share of descents start from a random point instead, or
        give their budget to explorations.
        """
        in_run = self._descent_indices
        if self._island is not None:  # Islands number their descents in turn.
            in_run = in_run * self._island.islands + self._island.number
        in_use, directions = self._directions(in_run)
        born = self._parents.born[self._rows[self._best_positions[in_use]]]
        progress = (born >= self._generation - self._parameters.recent_rounds).mean()

        is_new_direction = in_run < len(self._weights)
        starts_at_best = (uniforms(streams) < progress) | is_new_direction
        starts_at_random = ~starts_at_best & (uniforms(streams) < self._parameters.random_start_probability)
        directions = directions[starts_at_best]
        random_starts = (uniforms(streams)[starts_at_random] * len(self)).astype(np.int64)
        starts = np.concatenate([self._best_positions[directions], random_starts])
        return Descents(starts, directions, progress)

    def _directions(self, in_run: Integers) -> tuple[Integers, Integers]:
        """Return the indices of the weight vectors in use, and that of each descent.

        An island uses only those that aim at its own part of the front, except in the first round: a front
        of random solutions says nothing of directions.
        """
        if self._island is None or self._generation == 1:
            return np.arange(len(self._weights)), in_run % len(self._weights)
        if self._has_best.any():
            own = np.flatnonzero(self._has_best)
        else:
            own = np.unique(closest_directions(self._values, self._weights, self._least))
        return own, own[(self._descent_indices + self._island.number) % len(own)]

    def least_visited(self, count: int) -> Integers:
        """Return the positions with the fewest visits. A golden-ratio sequence spreads out the ties."""
        tie_breaks = (np.arange(len(self)) + self._generation) * _INVERSE_GOLDEN_RATIO % 1
        return np.argsort(self.visits + tie_breaks, kind="stable")[:count]

    def draw_near(self, positions: Integers, distances: Floats, streams: Streams) -> Integers:
        """Return a random position within the given distance of each one, favouring small shifts."""
        shifts = np.round((uniforms(streams) - uniforms(streams)) * distances).astype(np.int64)
        return (positions + shifts).clip(0, len(self) - 1)

    def draw_donor_pairs(
        self, positions: Integers, reach: Floats | float, exponents: Floats, streams: Streams
    ) -> Integers:
        """Return two positions near each one. An exponent of 1 allows the whole reach, and 0 one point."""
        distances = np.where(reach > 0, powers(2 + reach * len(self), exponents), 0.0)
        return np.column_stack([self.draw_near(positions, distances, streams) for _ in range(2)])

    def draw_donors(self, positions: Integers, descents: Descents, streams: Streams) -> Integers:
        """Return three donors for each search: its start, and two more at a log-uniform distance.

        The descents come first in `positions`. An exploration is not mutated, so its donors are all alike.
        """
        reach = np.zeros(len(positions))
        reach[: len(descents.starts)] = self._parameters.random_start_reach
        reach[: len(descents.directions)] = self._parameters.best_start_reach
        pairs = self.draw_donor_pairs(positions, reach, uniforms(streams), streams)
        return np.column_stack([positions, pairs])

    def draw_weights(
        self, positions: Integers, descents: Descents, seeks_long_moves: Flags, streams: Streams
    ) -> Floats:
        """Return each search's weights: its weight vector if it starts from a best point, else the slope.

        A long move looks best under the slope at its midpoint, so a search for one takes a slope nearby.
        """
        distances = np.where(seeks_long_moves, self._parameters.slope_reach * len(self), 0.0)
        weights = self._slopes(self.draw_near(positions, distances, streams))
        weights[: len(descents.directions)] = self._weights[descents.directions]
        return weights

    def draw_ceilings(self, positions: Integers, weights: Floats, streams: Streams) -> Floats:
        """Return for each search the weighted sum above which it ignores neighbours."""
        least = self._parameters.least_slack
        slacks = least + (self._parameters.most_slack - least) * uniforms(streams)
        sums = (self._values[positions] * weights).sum(axis=1)
        return sums + slacks * self._step_heights(positions)

    def batch(self, positions: Integers, donors: Integers, streams: Streams, plan: SearchPlan) -> MatingBatch:
        """Return the batch whose targets and donors are the parents at these positions."""
        targets = self._rows[positions]
        return MatingBatch(
            parents=self._parents,
            targets=targets,
            donors=self._rows[donors],
            scale_factor=self._parents.scale_factor[targets],
            crossover_rate=self._parents.crossover_rate[targets],
            streams=streams,
            search_plan=plan,
        )

    def _slopes(self, positions: Integers) -> Floats:
        """Return for each point the weight vector under which it is closest to being the best."""
        return self._weights[closest_directions(self._values[positions], self._weights, self._least)]

    def _step_heights(self, positions: Integers) -> Floats:
        """Return how far the weighted sum of the highest nearby local nadir point exceeds each point's own.

        A local nadir point is the corner between two consecutive points. New points lie below such corners.
        """
        radius = self._parameters.neighbourhood_radius
        neighbourhoods = (positions[:, np.newaxis] + np.arange(-radius, radius + 1)).clip(0, len(self) - 1)
        corners = np.maximum(self._values[neighbourhoods[:, 1:]], self._values[neighbourhoods[:, :-1]])
        rises = (corners - self._values[positions, np.newaxis]) * self._slopes(positions)[:, np.newaxis]
        return rises.sum(axis=2).max(axis=1)
