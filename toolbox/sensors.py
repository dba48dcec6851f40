"""A problem of your own: where to put at most eight sensors, to watch many houses at a low cost.

modeco solve --toolbox toolbox/sensors.py
"""

import math
import random

import modeco

generator = random.Random(1)
houses = [(generator.uniform(0, 100), generator.uniform(0, 100)) for _ in range(200)]
masts = {f"mast {number}": generator.choice(houses) for number in range(1, 31)}
price = {mast: generator.randint(10, 40) for mast in masts}
watched = {mast: {house for house in houses if math.dist(house, masts[mast]) < 22} for mast in masts}


def feasible(chosen):
    return 1 <= len(chosen) <= 8


def objectives(chosen):
    return sum(price[mast] for mast in chosen), len(set().union(*(watched[mast] for mast in chosen)))


problem = modeco.SetProblem(masts, feasible, objectives, names=["cost", "houses"], maximise=["houses"])
options = {"generations": 100}

if __name__ == "__main__":
    modeco.check_problem(problem)
    print(modeco.solve(problem, seed=1, **options).front)
