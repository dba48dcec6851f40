"""The test problems. Each is declared by one row here, which names the class that has its formulas.

`modeco --help` imports this module, so it must not import NumPy, nor those classes.
"""

from typing import NamedTuple


class Declaration(NamedTuple):
    formulas: str
    """The subclass of `problem.Benchmark`, as "module.Class" within this folder."""
    summary: str
    variables: int
    options: tuple[str, ...] = ()
    """The keywords of `modeco.load` that it takes."""
    objectives: int = 2
    rotation: float = 0.0
    has_variable_per_objective: bool = False
    """Whether each further objective brings a further variable."""
    most_variables: int | None = None
    """Its own limit, in place of the general ones."""

    def usual_variables(self, objectives: int) -> int:
        if self.has_variable_per_objective:
            return self.variables + objectives - self.objectives
        if "objectives" in self.options:
            return max(self.variables, objectives)
        return self.variables


_SIZED = ("variables", "rotation")
_SCALABLE = (*_SIZED, "objectives")


def _dtlz(formulas: str, summary: str, variables: int) -> Declaration:
    return Declaration(formulas, summary, variables, _SCALABLE, objectives=3, has_variable_per_objective=True)


BENCHMARKS = {
    "sch1": Declaration("classic.Schaffer1", "Schaffer's first: one variable, a convex front", 1),
    "sch2": Declaration("classic.Schaffer2", "Schaffer's second: one variable, a front in two pieces", 1),
    "fon": Declaration("classic.Fonseca", "Fonseca and Fleming's: a concave front", 3, ("rotation",)),
    "pol": Declaration("classic.Poloni", "Poloni's: a front in two pieces", 2, ("rotation",)),
    "kur": Declaration("classic.Kursawe", "Kursawe's: a front in several pieces", 3, ("rotation",)),
    "zdt1": Declaration("zdt.Zdt1", "A convex front", 30, _SIZED),
    "zdt2": Declaration("zdt.Zdt2", "A concave front", 30, _SIZED),
    "zdt3": Declaration("zdt.Zdt3", "A front in five pieces", 30, _SIZED),
    "zdt4": Declaration("zdt.Zdt4", "A convex front behind many local ones", 10, _SIZED),
    "zdt6": Declaration("zdt.Zdt6", "A concave front of uneven density", 10, _SIZED),
    "dtlz1": _dtlz("dtlz.Dtlz1", "A flat front behind many local ones", 7),
    "dtlz2": _dtlz("dtlz.Dtlz2", "A spherical front", 12),
    "dtlz3": _dtlz("dtlz.Dtlz3", "A spherical front behind many local ones", 12),
    "dtlz4": _dtlz("dtlz.Dtlz4", "A spherical front of uneven density", 12),
    "dtlz5": _dtlz("dtlz.Dtlz5", "A front that is only a curve", 12),
    "dtlz6": _dtlz("dtlz.Dtlz6", "The same curve, harder to reach", 12),
    "dtlz7": _dtlz("dtlz.Dtlz7", "A front in four pieces, and twice as many with each further objective", 22),
    "wfg4": Declaration("wfg.Wfg4", "Separable, with many local fronts", 10, _SCALABLE),
    "wfg6": Declaration("wfg.Wfg6", "Not separable, with one front", 10, _SCALABLE),
    "wfg7": Declaration("wfg.Wfg7", "Separable, with one front", 10, _SCALABLE),
    "wfg9": Declaration("wfg.Wfg9", "Not separable, with many local fronts", 10, _SCALABLE),
    "q": Declaration(
        "quadratic.Quadratic",
        "Drozdik's rotated quadratics, which few F and CR can solve",
        variables=10,
        options=_SCALABLE,
        rotation=45.0,
        most_variables=40,
    ),
}
