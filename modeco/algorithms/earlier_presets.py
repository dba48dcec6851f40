"""The registrations that turn `de` into each earlier approach."""

from deap.base import Toolbox

from modeco.operators import repair
from modeco.operators.earlier import edge_sets, real_coded, swaps
from modeco.operators.mutation import set_mutation
from modeco.problems.protocol import Problem


def register_approach(toolbox: Toolbox, problem: Problem, name: str) -> None:
    """Fill the slots `mutate` and `repair`. Where an approach has a crossover of its own, they include it."""
    if name in real_coded.CODINGS:
        toolbox.register("mutate", real_coded.trial_vectors, coding=name)
        toolbox.register("repair", real_coded.decoded, coding=name)
    elif name in ("permutation-matrix", "dlm"):
        toolbox.register("mutate", swaps.list_of_movements if name == "dlm" else swaps.permutation_matrix)
        toolbox.register("repair", repair.needless)
    elif name == "adjacency-matrix":
        toolbox.register("mutate", edge_sets.adjacency_matrix, problem=problem)
        toolbox.register("repair", repair.needless)
    elif name == "maravilha":
        toolbox.register("mutate", set_mutation, problem=problem, formula="3.3.7")
        toolbox.register("repair", edge_sets.best_of_union, problem=problem)
    else:
        mutation = edge_sets.by_city if name == "liu" else edge_sets.by_possibility
        toolbox.register("mutate", mutation, problem=problem)
        toolbox.register("repair", repair.objective_wise, problem=problem)
