"""modeco9 with a crossover and a selection from DEAP in place of its own. The other slots stay as they are.

modeco solve kroAB100 --toolbox toolbox/stock_operators.py
"""

import deap.tools

from modeco import tools

options = {"algorithm": "modeco9", "population": 100}


def customise(toolbox):
    toolbox.register("mate", tools.deap_crossover(deap.tools.cxPartialyMatched, toolbox.problem))
    toolbox.register("select", tools.deap_selection(deap.tools.selNSGA2, nd="log"))
