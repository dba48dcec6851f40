"""A knapsack problem in whole numbers, without the items and capacities that cannot matter."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers


class Model(NamedTuple):
    terms: Integers
    """A row for each item: its weights, and then its costs."""
    capacities: Integers

    @property
    def weights(self) -> Integers:
        return self.terms[:, : len(self.capacities)]

    @property
    def costs(self) -> Integers:
        return self.terms[:, len(self.capacities) :]

    @property
    def ideal(self) -> Floats:
        """The lowest sum of each cost, whatever it weighs."""
        return self.costs.clip(max=0).sum(axis=0).astype(np.float64)

    @property
    def worst(self) -> Floats:
        """The highest sum of each cost, whatever it weighs."""
        return self.costs.clip(min=0).sum(axis=0).astype(np.float64)


def reduced_model(costs: Integers, weights: Integers, capacities: Integers) -> tuple[Model, Integers]:
    """Return the model, and the numbers of its items: those that fit and bring some gain.

    Where a capacity holds all of those, their weights become 0.
    """
    items = np.flatnonzero((weights <= capacities).all(axis=1) & (costs < 0).any(axis=1))
    is_binding = weights[items].sum(axis=0) > capacities
    weights = np.where(is_binding, weights[items], 0)
    capacities = np.minimum(capacities, weights.sum(axis=0))
    divisors = divisors_of(weights)
    terms = np.ascontiguousarray(np.hstack([weights // divisors, costs[items]]))
    return Model(terms, capacities // divisors), items


def divisors_of(columns: Integers) -> Integers:
    """Return each column's greatest common divisor, or 1 for a column of zeros."""
    return np.gcd.reduce(columns, axis=0).clip(min=1)
