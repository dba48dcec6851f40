"""What an algorithm or a kind of problem of your own is written with. docs/extending.md is the guide.

Of these classes, only the members that their docstrings and that guide describe are public.
"""

from pathlib import Path

from modeco.algorithms.base import Algorithm, DifferentialEvolution, GeneticAlgorithm
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible, infeasible_values
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.options import option
from modeco.core.population import Population
from modeco.core.problem import Problem, Sets
from modeco.core.settings import Settings
from modeco.core.sources import File
from modeco.core.streams import uniform_rows
from modeco.io import text
from modeco.operators.mating import batch_of_pairs
from modeco.problems.drawing import Drawing
from modeco.problems.kind import Kind, Layout, StoredSolution, View
from modeco.problems.subsets import SubsetProblem

__all__ = [
    "Algorithm",
    "DifferentialEvolution",
    "Drawing",
    "Feature",
    "Feedback",
    "File",
    "GeneticAlgorithm",
    "Kind",
    "Layout",
    "MatingBatch",
    "Population",
    "Problem",
    "Sets",
    "Settings",
    "StoredSolution",
    "SubsetProblem",
    "View",
    "are_feasible",
    "batch_of_pairs",
    "infeasible_values",
    "option",
    "read_text",
    "uniform_rows",
]


def read_text(path: Path) -> str:
    """Read a text file as MODECO reads its own inputs.

    Parameters
    ----------
    path : pathlib.Path
        A file in any common encoding, with any line endings, gzipped or not.

    Returns
    -------
    str
        Its text, with a line feed at the end of each line.

    Raises
    ------
    InputError
        If it cannot be read, is not text, or is past the limit on the size of a file.
    """
    return text.read_text(path).content
