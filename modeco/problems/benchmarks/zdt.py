"""The ZDT problems (Zitzler, Deb and Thiele, 2000). The second objective is g * h(f1, f1 / g)."""

import numpy as np

from modeco.core.arrays import Floats
from modeco.problems.benchmarks.problem import DENSE_POINTS, Benchmark, dense_steps


class Zdt1(Benchmark):
    def function(self, rows: Floats) -> Floats:
        first = self.f1(rows[:, 0])
        g = self.g(rows[:, 1:])
        return np.column_stack([first, g * self.h(first, first / g)])

    def near_front(self) -> Floats:
        return self.function(np.column_stack([dense_steps(0, 1), np.zeros(DENSE_POINTS)]))

    def f1(self, position: Floats) -> Floats:
        return position

    def g(self, rest: Floats) -> Floats:
        return 1 + 9 * rest.mean(axis=1)

    def h(self, first: Floats, ratio: Floats) -> Floats:
        return 1 - np.sqrt(ratio)


class Zdt2(Zdt1):
    def h(self, first: Floats, ratio: Floats) -> Floats:
        return 1 - ratio**2


class Zdt3(Zdt1):
    def h(self, first: Floats, ratio: Floats) -> Floats:
        return 1 - np.sqrt(ratio) - ratio * np.sin(10 * np.pi * first)


class Zdt4(Zdt1):
    def bounds(self, variables: int) -> Floats:
        return np.array([(0, 1)] + [(-5, 5)] * (variables - 1), np.float64)

    def g(self, rest: Floats) -> Floats:
        return 1 + (10 + rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)


class Zdt6(Zdt2):
    def f1(self, position: Floats) -> Floats:
        return 1 - np.exp(-4 * position) * np.sin(6 * np.pi * position) ** 6

    def g(self, rest: Floats) -> Floats:
        return 1 + 9 * rest.mean(axis=1) ** 0.25
