"""What the set mutation adds to modeco-ls."""

from collections.abc import Callable
from functools import partial

import click
import numpy as np
from deap.base import Toolbox

import modeco
from bench.references import instance, summary
from bench.tools import print_header, print_row
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.operators.mutation import set_mutation


@click.command()
@click.option("--seeds", default=5, show_default=True)
def ablation(seeds: int) -> None:
    """modeco-ls with random kicks in place of the set mutation, for the same number of rounds."""
    print_header("Instance", "Rounds", "Set mutation", "As many edges, at random", "Four edges, at random")
    for name, rounds in (("kroAB100", 40), ("randomAB100", 40), ("kroAB200", 35), ("pr1002", 20)):
        problem = instance(name)
        solve = partial(modeco.solve, problem, generations=rounds, jobs=2)
        cells = [
            summary(name, [solve(seed=seed, customise=change).front for seed in range(1, seeds + 1)])
            for change in (None, _kicking(problem, None), _kicking(problem, 4))
        ]
        print_row(name, rounds, *cells)


def _kicking(problem: Problem, edges: int | None) -> Callable[[Toolbox], None]:
    """Drop random edges of the base, which the random repair then replaces."""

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
