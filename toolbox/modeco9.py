"""The thesis's final algorithm, one registration at a time. It gives exactly what --algorithm modeco9 gives.

modeco solve kroAB100 --toolbox toolbox/modeco9.py
"""

from modeco import tools

options = {"algorithm": "modeco9"}  # sets the sizes and limits; command-line flags override it


def customise(toolbox):
    problem, settings = toolbox.problem, toolbox.settings

    # Generation 0.
    toolbox.register("populate", tools.random_population, problem=problem, size=settings["population"])

    # Parent selection, and the control of F and CR.
    toolbox.register("divide", tools.population_and_archive)
    toolbox.register("pair", tools.distinct_donors)
    toolbox.register("adapt", tools.evolved_scale)

    # Variation and evaluation. These five slots run on the workers.
    toolbox.register("mutate", tools.set_mutation, problem=problem, formula="3.3.9")
    toolbox.register("repair", tools.objective_wise, problem=problem)
    if settings["crossover"] == "sets":  # for a problem whose solutions have no order
        toolbox.register("mate", tools.set_crossover, problem=problem)
    else:
        toolbox.register("mate", tools.exponential_ox)
    toolbox.register("evaluate", problem.evaluate)
    toolbox.register("improve", tools.unimproved)

    # Survivor selection, the archive, and early stopping.
    toolbox.register("select", tools.pareto)
    toolbox.register("archive", tools.non_dominated, max_points=settings["max_points"])
    toolbox.register("converged", tools.never)
