"""The test problems by name. `modeco --help` imports this module, so it must not import NumPy."""

from typing import NamedTuple


class Benchmark(NamedTuple):
    summary: str
    variables: int
    options: tuple[str, ...] = ()
    objectives: int = 2


_SIZED, _SCALABLE = ("variables", "rotation"), ("variables", "rotation", "objectives")
BENCHMARKS = {
    "sch1": Benchmark("Schaffer's first: one variable, a convex front", 1),
    "sch2": Benchmark("Schaffer's second: one variable, a front in two pieces", 1),
    "fon": Benchmark("Fonseca and Fleming's: a concave front", 3, ("rotation",)),
    "pol": Benchmark("Poloni's: a front in two pieces", 2, ("rotation",)),
    "kur": Benchmark("Kursawe's: a front in several pieces", 3, ("rotation",)),
    "zdt1": Benchmark("A convex front", 30, _SIZED),
    "zdt2": Benchmark("A concave front", 30, _SIZED),
    "zdt3": Benchmark("A front in five pieces", 30, _SIZED),
    "zdt4": Benchmark("A convex front behind many local ones", 10, _SIZED),
    "zdt6": Benchmark("A concave front of uneven density", 10, _SIZED),
    "dtlz1": Benchmark("A flat front behind many local ones", 7, _SCALABLE, 3),
    "wfg4": Benchmark("Separable, with many local fronts", 10, _SCALABLE),
    "wfg6": Benchmark("Not separable, with one front", 10, _SCALABLE),
    "wfg7": Benchmark("Separable, with one front", 10, _SCALABLE),
    "wfg9": Benchmark("Not separable, with many local fronts", 10, _SCALABLE),
    "q": Benchmark("Drozdik's rotated quadratics, which few F and CR can solve", 10, _SCALABLE),
}
