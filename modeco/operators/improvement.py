"""Operators for the `improve` slot, which applies local search to trials before survivor selection."""

from modeco.core.arrays import Array
from modeco.core.mating_batch import MatingBatch


def unimproved(trials: Array, brood: MatingBatch) -> Array:
    """Return the trials unchanged. For the `improve` slot of algorithms without local search.

    Parameters
    ----------
    trials
        One solution per trial.
    brood
        The mating batch. It is not used.

    Returns
    -------
    numpy.ndarray
        `trials` itself.
    """
    return trials
