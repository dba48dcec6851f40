"""Reading a TSP from files and Python objects. Each input gives one or more objectives (layers)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from modeco.core.problem import Problem
from modeco.core.sources import File
from modeco.io.instances.distances import distance_matrix
from modeco.io.instances.tsplib_objects import is_tsplib_object
from modeco.io.load_options import LoadOptions
from modeco.io.matrices.inputs import named_inputs, read_file_layers, read_object_layers
from modeco.problems.tsp import TOUR_OPTIONS
from modeco.problems.tsp.layers import check_objectives, problem_of_layers, tour_problem

EXAMPLE = "example"
_EXAMPLE_CITIES = 100
_EXAMPLE_MAP = (4000, 2000)  # its width and height
_EXAMPLE_SEED = 2017


def read_tours(files: Sequence[File], options: LoadOptions) -> Problem:
    """Build a TSP from files. Refuse any option that none of them has a use for."""
    check_objectives(len(files))
    layers = []
    sources = []
    used = set(TOUR_OPTIONS)
    for file in files:
        file_layers, source = read_file_layers(file, options, used)
        layers += file_layers
        sources.append(source)
    options.refuse_all(files[0].path, but=used)
    problem = problem_of_layers(layers, options)
    problem.sources = tuple(sources)
    return problem


def from_arrays(inputs: Sequence[Any], options: LoadOptions) -> Problem:
    """Build a TSP from arrays, data frames, graphs, tsplib95's problems, or dictionaries of them."""
    used = set(TOUR_OPTIONS)
    layers = read_object_layers(inputs, options, used)
    options.refuse_all("arrays", but=used)
    problem = problem_of_layers(layers, options)
    are_instances = all(is_tsplib_object(given) for _, given in named_inputs(inputs))
    problem.name = "+".join(problem.objective_names) if are_instances else "arrays"
    return problem


def example(options: LoadOptions) -> Problem:
    """Generate the built-in example: random cities on two independent maps, like the kro instances."""
    options.refuse_all("the built-in example", but=TOUR_OPTIONS)
    # Unlike the distributions, the raw bits are the same in every release of NumPy.
    bits = np.random.PCG64(_EXAMPLE_SEED).random_raw((2, _EXAMPLE_CITIES, 2))
    first, second = (bits % np.array(_EXAMPLE_MAP, np.uint64)).astype(np.float64)
    maps = {"distance": first, "cost": second}
    costs = np.dstack([distance_matrix(points, "EUC_2D") for points in maps.values()])
    problem = tour_problem("the built-in example", costs, list(maps), options)
    problem.name = EXAMPLE
    problem.maps = maps
    return problem
