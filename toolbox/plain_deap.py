"""MODECO's set mutation and repair in a plain DEAP loop, on `creator` individuals.

python toolbox/plain_deap.py
modeco solve kroAB100 --toolbox toolbox/plain_deap.py
"""

import random

import deap.tools
from deap import base, creator

import modeco
from modeco import tools

options = {"algorithm": "modeco1", "population": 60, "generations": 50}


def evolve(problem, seed, population, generations, map=map):
    """Run set-based DE with NSGA-II's selection, and return the final population."""
    generator, objectives = random.Random(seed), len(problem.objective_names)
    if not hasattr(creator, "Tour"):
        creator.create("Costs", base.Fitness, weights=tuple(-problem.signs))
        creator.create("Tour", list, fitness=creator.Costs)
    toolbox = base.Toolbox()
    toolbox.register("draw", tools.random_solution, problem=problem, generator=generator)
    toolbox.register("mutate", tools.mutant_set, problem=problem, generator=generator, scale_factor=0.9)
    toolbox.register("repair", tools.repaired, problem=problem, generator=generator)
    toolbox.register("evaluate", tools.fitness_of, problem=problem)
    toolbox.register("select", deap.tools.selNSGA2)

    def evaluated(solutions):  # Plain lists go to the workers, which lack the classes made above.
        tours = [creator.Tour(solution) for solution in solutions]
        for tour, values in zip(tours, map(toolbox.evaluate, solutions), strict=True):
            tour.fitness.values = values
        return tours

    tours = evaluated([toolbox.draw() for _ in range(population)])
    for _ in range(generations):
        mutants = [toolbox.mutate(*generator.sample(tours, 3)) for _ in tours]
        trials = [toolbox.repair(mutant, objective=generator.randrange(objectives)) for mutant in mutants]
        tours = toolbox.select(tours + evaluated(trials), population)
    return tours


def customise(toolbox):
    """Run the loop above as generation 0 of a --toolbox run, then stop so that MODECO saves its result."""
    sizes = [toolbox.settings[name] or 0 for name in ("seed", "population", "generations")]

    def populate(*arguments):
        tours = evolve(toolbox.problem, *sizes, toolbox.map)
        return tools.given_population(*arguments, problem=toolbox.problem, solutions=tours)

    toolbox.register("populate", populate)
    toolbox.register("converged", lambda state: True)


if __name__ == "__main__":
    for values in sorted(tour.fitness.values for tour in evolve(modeco.load(), 1, 60, 50)):
        print(*values)
