"""Instances, oracles and commands that several test modules use."""

import json
import os
import subprocess
import sys
import time
from collections import defaultdict, namedtuple
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import cache, partial
from io import BytesIO, StringIO, TextIOWrapper
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch

import moocore
import numpy as np
import pytest
from hypothesis import strategies as st

import modeco
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.cli import main
from modeco.config.defaults import configure
from modeco.config.options import Options
from modeco.core.features import Feature
from modeco.core.mating_batch import Feedback, MatingBatch
from modeco.core.population import new_members
from modeco.core.problem import Sets
from modeco.core.streams import streams_at
from modeco.problems.qap.problem import QuadraticAssignment
from modeco.problems.tsp.problem import TravellingSalesman
from plain_modeco import Instance

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
seeds = st.integers(0, 2**32)
objective_counts = st.integers(2, 4)


def random_problem(size, objectives=2, directed=False, seed=0, dearest=1000):
    costs = np.random.default_rng(seed).integers(1, dearest, (size, size, objectives)).astype(float)
    if not directed:
        costs = np.minimum(costs, costs.swapaxes(0, 1))
    costs[range(size), range(size)] = 0
    return TravellingSalesman(costs, name="made", objective_names=[f"cost{k}" for k in range(objectives)])


def as_black_box(tours):
    """Return a round trip as a user would define it. Its workers are threads, which start at once."""

    def lengths(order):
        cities = np.array(order) - 1
        return tours.costs[cities, np.roll(cities, -1)].sum(axis=0)

    problem = modeco.PermutationProblem(range(1, tours.size + 1), lengths, names=tours.objective_names)
    problem.costs, problem.is_compiled = tours.costs, True
    return problem


def problem_for(algorithm):
    """A small problem that a preset can work on."""
    if Feature.MOVES in ALGORITHMS[algorithm].needs:
        return as_black_box(random_problem(40))
    if Feature.EXACT in ALGORITHMS[algorithm].needs:  # which the search has a part in, and takes many steps
        distances, *flows = np.random.default_rng(1).integers(1, 40, (3, 12, 12)).astype(float)
        return QuadraticAssignment(distances, np.array(flows), ["a", "b"])
    is_single = ALGORITHMS[algorithm].parts.get("replacement") in ("one-to-one", "best")
    return random_problem(6 if algorithm == "maravilha" else 20, objectives=1 if is_single else 2)


def settings(objectives=2, **options):
    return configure(Options(**options), random_problem(10, objectives))[1]


def problems(smallest=3, largest=14, objectives=(1, 2, 3)):
    """Small problems, half of them full of ties."""
    return st.builds(
        random_problem,
        size=st.integers(smallest, largest),
        objectives=st.sampled_from(objectives),
        directed=st.booleans(),
        seed=seeds,
        dearest=st.sampled_from([4, 1000]),
    )


def plain(problem):
    return Instance(problem.costs.transpose(2, 0, 1).tolist(), problem.directed)


def members(problem, solutions, objective=0, scale_factor=0.9, crossover_rate=0.7):
    solutions = problem.canonical(np.array(solutions))
    columns = (
        np.broadcast_to(value, len(solutions)).copy() for value in (objective, scale_factor, crossover_rate)
    )
    return new_members(solutions, problem.evaluate(solutions), *columns)


def random_members(problem, count, seed=0, **columns):
    return members(problem, problem.random_solutions(streams_at(seed, 0, 0, count)), **columns)


def batch_of(parents, donors, targets=None, seed=0):
    targets = np.zeros(len(donors), np.int64) if targets is None else np.array(targets)
    parameters = parents.scale_factor[targets], parents.crossover_rate[targets]
    return MatingBatch(parents, targets, np.array(donors), *parameters, streams_at(seed, 1, 0, len(donors)))


def paired(pairing, count=40, seed=1, **columns):
    """Return the mating batch that `pairing` makes of a random population on ZDT4."""
    parents = random_members(modeco.load("zdt4"), count, seed, **columns)
    return pairing(parents, 1, partial(streams_at, seed, 1, 0))


def feedback_of(memory, batches, trial_values, before, after):
    """Return what the slot `learn` is told, of trials of which only the values matter."""
    trials = [replace(before[np.zeros(len(values), int)], values=values) for values in trial_values]
    return Feedback(memory, batches, trials, before, after, archive=after)


def cloud(seed, objectives, count=24, noise=0.3):
    """Return points near a plane. Without noise, none dominates another."""
    generator = np.random.default_rng(seed)
    return generator.dirichlet(np.ones(objectives), count) + noise * generator.random((count, objectives))


def dominates(first, second):
    return (first <= second).all() and (first < second).any()


def as_sets(edge_sets):
    elements = np.zeros((len(edge_sets), max(map(len, edge_sets)) + 1), np.int32)
    for row, edges in zip(elements, edge_sets, strict=True):
        row[: len(edges)] = sorted(a << 16 | b for a, b in edges)
    return Sets(elements, np.array([len(edges) for edges in edge_sets]))


def as_edges(sets):
    return [{divmod(int(edge), 2**16) for edge in row[:size]} for row, size in zip(*sets, strict=True)]


def plain_front(points):
    points = set(map(tuple, points))
    return sorted(p for p in points if not any(q != p and all(map(float.__le__, q, p)) for q in points))


def assert_sound(problem, result):
    tours = np.array(list(result.solutions)) - 1
    assert (np.sort(tours) == np.arange(problem.size)).all()
    assert np.array_equal(problem.costs[tours, np.roll(tours, -1, axis=1)].sum(axis=1), result.front)
    assert list(map(tuple, result.front.tolist())) == plain_front(result.front.tolist())


def exact_front(problem):
    """Held and Karp's dynamic programme, with a front for each set of cities and last city."""
    fronts = {(frozenset([0]), 0): np.zeros((1, len(problem.objective_names)))}
    for _ in range(problem.size):
        longer = defaultdict(list)
        for (seen, last), values in fronts.items():
            for city in set(range(problem.size)) - seen or [0]:
                longer[seen | {city}, city].append(values + problem.costs[last, city])
        fronts = {key: moocore.filter_dominated(np.concatenate(parts)) for key, parts in longer.items()}
    return sorted(fronts.popitem()[1].tolist())


class Stream:
    """SplitMix64 in plain Python, so that the plain version can make the same draws as a kernel."""

    def __init__(self, state):
        self.state = int(state)

    def bits(self):
        self.state = bits = (self.state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        return bits ^ bits >> 31

    def random(self):
        return (self.bits() >> 11) / 2**53

    def randrange(self, bound):
        return (self.bits() >> 32) * bound >> 32

    def sample(self, items, count):
        items, draws = list(items), min(count, len(items) - count)
        for place in range(draws):
            other = place + self.randrange(len(items) - place)
            items[place], items[other] = items[other], items[place]
        return items[:draws] if draws == count else items[draws:]


# A problem file that logs its calls in {log}.calls. The third never ends.
# The first two are too slow to share a task.
HELD_UP_PROBLEM = """
import time
from pathlib import Path
import modeco

def values(chosen):
    with open("{log}.calls", "a") as calls:
        print(sorted(chosen), file=calls)
    count = Path("{log}.calls").read_text().count("\\n")
    time.sleep(9999 if count == 3 else 1.1 if count < 3 else 0)
    return sum(chosen), -len(chosen)

problem = modeco.SetProblem(range(12), lambda chosen: True, values, names=["a", "b"])
"""


class CrashError(Exception):
    pass


def crash_at(generation):
    """Return a `customise` under which a run crashes at this generation, and never converges."""

    def converged(state):
        if state.generation == generation:
            raise CrashError

    return lambda toolbox: toolbox.register("converged", converged)


def without_seconds(result):
    return [{**row, "seconds": None} for row in result.history]


def write_cities(path, size, seed=0):
    points = np.random.default_rng(seed).integers(0, 5000, (size, 2))
    lines = "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(points, start=1))
    Path(path).write_text(
        f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{lines}EOF\n"
    )
    return str(path)


@cache
def _own_network():
    """Return the words that run a command with only a loopback of its own, and why they fail, if they do."""
    unshare = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    words = [*unshare, "sh", "-c", 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"', "sh"]
    try:
        tried = subprocess.run([*words, "true"], capture_output=True, text=True, check=False)
    except OSError as error:
        return words, str(error)
    return words, tried.returncode and (tried.stderr.strip() or f"exit status {tried.returncode}")


def python_command(*arguments):
    """SCOOP's stock launcher lets anyone on the network run code, so it gets a network of its own."""
    command = [sys.executable, *map(str, arguments)]
    if ("-m", "scoop") not in pairwise(command):
        return command
    words, fault = _own_network()
    if fault:
        pytest.skip(
            f"SCOOP's stock launcher opens unauthenticated ports, and `unshare --net` failed: {fault}"
        )
    return [*words, *command]


def python(*arguments, **options):
    command = python_command(*arguments)
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False, **options)


Done = namedtuple("Done", "status output errors")


def modeco_command(*arguments):
    """Run `modeco` in this process, which saves starting another."""
    with (
        patch("sys.argv", ["modeco", *map(str, arguments)]),
        redirect_stdout(TextIOWrapper(BytesIO(), "utf-8", write_through=True)) as output,
        redirect_stderr(StringIO()) as errors,
        pytest.raises(SystemExit) as exited,
    ):
        main()
    return Done(exited.value.code, output.buffer.getvalue().decode(), errors.getvalue())


def start(*arguments, **options):
    """Start Python in a process group of its own, with its messages in a pipe."""
    command = python_command(*arguments)
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while (asked := time.monotonic()) and not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02 + 3 * (time.monotonic() - asked))  # so that a costly question leaves the cores free
    return value


def saved_generations(folder):
    """Return how many generations a running process has saved, or -1."""
    try:
        with np.load(Path(folder, "checkpoint.npz")) as arrays:
            return len(arrays["history.generation"]) - 1
    except (FileNotFoundError, KeyError):
        return -1


def described(folder):
    return json.loads(Path(folder, "run.json").read_text())


def results_in(folder):
    return [Path(folder, name).read_bytes() for name in ("front.csv", "solutions.csv")]
