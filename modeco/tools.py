"""Operators for custom toolboxes and plain DEAP loops.

docs/reference/toolbox.md describes the slots that they fill. Operators on batches take and return NumPy
arrays with a row per solution, in which all objectives are minimised.
"""

from modeco.operators.control import evolved_scale
from modeco.operators.crossover import exponential_ox
from modeco.operators.deap_adapters import deap_crossover, deap_mutation, deap_selection
from modeco.operators.donors import distinct_donors
from modeco.operators.individuals import fitness_of, mutant_set, random_solution, repaired
from modeco.operators.initial import given_population, random_population
from modeco.operators.mutation import set_mutation
from modeco.operators.pools import population_and_archive
from modeco.operators.repair import objective_wise
from modeco.operators.set_crossover import set_crossover
from modeco.operators.stopping import never
from modeco.operators.survival.archive import non_dominated
from modeco.operators.survival.replacement import pareto
from modeco.operators.variation import unimproved

__all__ = [
    "deap_crossover",
    "deap_mutation",
    "deap_selection",
    "distinct_donors",
    "evolved_scale",
    "exponential_ox",
    "fitness_of",
    "given_population",
    "mutant_set",
    "never",
    "non_dominated",
    "objective_wise",
    "pareto",
    "population_and_archive",
    "random_population",
    "random_solution",
    "repaired",
    "set_crossover",
    "set_mutation",
    "unimproved",
]
