"""What the set mutation adds to modeco-ls."""

from collections.abc import Callable
from functools import partial

import click
import numpy as np
from deap.base import Toolbox

import modeco
from bench.references import instance, summary
from bench.tools import print_header, print_row, seeds_option
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.operators.mutation import set_mutation

_GENERATIONS = {"kroAB100": 40, "randomAB100": 40, "kroAB200": 35, "pr1002": 20}


@click.command()
@seeds_option(5)
def ablation(seeds: range) -> None:
    """modeco-ls with random kicks in place of the set mutation, for the same number of generations."""
    print_header(
        "Instance", "Generations", "Set mutation", "As many edges, at random", "Four edges, at random"
    )
    for name, generations in _GENERATIONS.items():
        problem = instance(name)
        solve = partial(modeco.solve, problem, generations=generations, jobs=2)
        cells = []
        for customise in (None, _random_kicks(problem), _random_kicks(problem, edges=4)):
            fronts = [solve(seed=seed, customise=customise).front for seed in seeds]
            cells.append(summary(name, fronts))
        print_row(name, generations, *cells)


def _random_kicks(problem: Problem, edges: int | None = None) -> Callable[[Toolbox], None]:
    """Return a `customise` that drops random edges of the base, which the random repair then replaces.

    Without `edges`, it drops as many as the set mutation would.
    """

    def kick(batch: MatingBatch) -> Sets:
        tours = problem.elements(batch.parents.solutions[batch.donors[:, 0]]).elements
        sizes = set_mutation(batch, problem=problem, formula="3.3.9").sizes
        if edges is not None:
            sizes[:] = problem.size - edges
        for row in np.flatnonzero(sizes < problem.size):
            kept = np.random.default_rng(batch.streams[row]).choice(tours[row], sizes[row], replace=False)
            tours[row, : sizes[row]] = np.sort(kept)
        return Sets(tours, sizes)

    return lambda toolbox: toolbox.register("mutate", kick)
