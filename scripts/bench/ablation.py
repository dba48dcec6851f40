"""What the set mutation adds to modeco-ls."""

from collections.abc import Callable
from functools import partial

import click
import numpy as np
from deap.base import Toolbox

import modeco
from bench.references import instance, summary
from bench.tools import print_header, print_row
from modeco.operators.brood import Brood
from modeco.operators.mutation import set_mutation
from modeco.problems.protocol import Problem, Sets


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

    def kick(brood: Brood) -> Sets:
        tours = problem.elements(brood.parents.solutions[brood.donors[:, 0]]).elements
        sizes = set_mutation(brood, problem=problem, formula="3.3.9").sizes
        if edges is not None:
            sizes[:] = problem.size - edges
        for row in np.flatnonzero(sizes < problem.size):
            kept = np.random.default_rng(brood.streams[row]).choice(tours[row], sizes[row], replace=False)
            tours[row, : sizes[row]] = np.sort(kept)
        return Sets(tours, sizes)

    return lambda toolbox: toolbox.register("mutate", kick)
