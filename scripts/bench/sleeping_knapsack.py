"""A problem file: a knapsack of 60 items whose objectives sleep, so that many workers fit on few cores.

Each call sleeps for a log-normal time with the mean $SLEEP. It then adds a line to the file $CALLS: its
process, when it began and ended, its sleep as a multiple of the mean, and the two profits.
"""

import os
import random
import time
from pathlib import Path

import modeco

_ITEMS = 60
_SIGMA = 0.8
_draw = random.Random(1)
WEIGHTS = [_draw.randint(10, 100) for _ in range(_ITEMS)]
PROFITS = [[_draw.randint(10, 100) for _ in range(_ITEMS)] for _ in range(2)]
CAPACITY = sum(WEIGHTS) / 2


def profits(chosen: frozenset[int]) -> list[int]:
    started = time.time()
    relative_sleep = random.Random(str(sorted(chosen))).lognormvariate(-(_SIGMA**2) / 2, _SIGMA)
    time.sleep(float(os.environ["SLEEP"]) * relative_sleep)
    first, second = (sum(each[item] for item in chosen) for each in PROFITS)
    with Path(os.environ["CALLS"]).open("a") as file:
        file.write(f"{os.getpid()} {started} {time.time()} {relative_sleep} {first} {second}\n")
    return [first, second]


def overweight(chosen: frozenset[int]) -> float:
    return sum(WEIGHTS[item] for item in chosen) - CAPACITY


problem = modeco.SetProblem(
    range(_ITEMS),
    objectives=profits,
    constraints=overweight,
    names=["first", "second"],
    maximise=["first", "second"],
)
