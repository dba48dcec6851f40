"""A problem file: a knapsack of 60 items whose objectives sleep, so that many workers fit on few cores.

Each call sleeps for a log-normal time with the mean $SLEEP. It logs its process and times in $CALLS.
"""

import os
import random
import time
from pathlib import Path

import modeco

_SIGMA = 0.8
_draw = random.Random(1)
_WEIGHT, _FIRST, _SECOND = ([_draw.randint(10, 100) for _ in range(60)] for _ in range(3))


def profits(chosen: frozenset[int]) -> tuple[int, int]:
    started, draw = time.time(), random.Random(str(sorted(chosen)))
    time.sleep(float(os.environ["SLEEP"]) * draw.lognormvariate(-(_SIGMA**2) / 2, _SIGMA))
    with Path(os.environ["CALLS"]).open("a") as file:
        file.write(f"{os.getpid()} {started} {time.time()}\n")
    return sum(_FIRST[item] for item in chosen), sum(_SECOND[item] for item in chosen)


def overweight(chosen: frozenset[int]) -> float:
    return sum(_WEIGHT[item] for item in chosen) - sum(_WEIGHT) / 2


problem = modeco.SetProblem(
    range(60),
    objectives=profits,
    constraints=overweight,
    names=["first", "second"],
    maximise=["first", "second"],
)
