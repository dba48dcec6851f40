"""Kernels that mix several predictors into one, by stacking (Wolpert, 1992).

They need only the products of the predictions with one another and with the true values, which come last.
"""

import numpy as np

from modeco.core.arrays import Floats
from modeco.jit.compiled import helper, kernel


@kernel
def summed_products(samples: Floats) -> Floats:
    """Return `samples[objective].T @ samples[objective]` for each objective, rounded alike on every CPU."""
    objectives, _, width = samples.shape
    products = np.zeros((objectives, width, width))
    for objective in range(objectives):
        for sample in samples[objective]:
            for first in range(width):
                for second in range(width):
                    products[objective, first, second] += sample[first] * sample[second]
    return products


@kernel
def best_mixes(products: Floats, sweeps: int) -> tuple[Floats, Floats]:
    """Return for each objective the weights of the predictors, and the squared error of that mix.

    This is non-negative least squares by coordinate descent, in O(sweeps x predictors^2) for each objective.
    """
    predictors = products.shape[1] - 1
    truth = predictors
    mixes = np.zeros((len(products), predictors))
    squared_errors = np.empty(len(products))
    for objective in range(len(products)):
        mix = mixes[objective]
        gram = products[objective]
        for _ in range(sweeps):
            for predictor in range(predictors):
                if gram[predictor, predictor] > 0:
                    step = _product_with_residual(gram, mix, predictor) / gram[predictor, predictor]
                    mix[predictor] = max(0.0, mix[predictor] + step)
        squared_error = _product_with_residual(gram, mix, truth)
        for predictor in range(predictors):
            squared_error -= mix[predictor] * _product_with_residual(gram, mix, predictor)
        squared_errors[objective] = max(squared_error, 0.0)
    return mixes, squared_errors


@helper
def _product_with_residual(gram: Floats, mix: Floats, row: int) -> float:
    """Return the product of one predictor, or of the true values, with what the mix leaves unexplained."""
    product = gram[row, len(mix)]
    for other in range(len(mix)):
        product -= gram[row, other] * mix[other]
    return product
