import json
import zlib
from base64 import b64decode
from pathlib import Path

import numpy as np
import pytest

from made_up_runs import neighbouring_tours, sphere_front, write_made_up_run
from modeco import InputError
from modeco.analysis.decision import chosen_row
from modeco.core.problem import Alternatives
from modeco.report.explorer.priorities import Priorities
from modeco.report.explorer.run_data import packed_run
from modeco.storage.stored_run import read_run


def vectors():
    solutions = np.random.default_rng(0).random((1000, 10))
    return read_run(write_made_up_run(Path("run"), "vector", sphere_front(1000, 3), solutions))


@pytest.mark.parametrize(
    ("room", "has_all_points", "has_all_solutions"),
    [(300_000, True, True), (60_000, True, False), (15_000, False, False)],
)
def test_solutions_go_before_points_and_the_knee_and_the_extremes_stay(
    room, has_all_points, has_all_solutions, caplog
):
    run = vectors()
    text = packed_run(run, "run", room, has_other_input=False)
    fields = {name: zlib.decompress(b64decode(field)) for name, field in json.loads(text).items()}
    rows, held = (np.frombuffer(fields[name], "<u4") for name in ("rows", "solutionRows"))
    assert (len(rows) == 1000, len(held) == 1000) == (has_all_points, has_all_solutions)
    assert (0 if has_all_solutions else 0.8 * room) < len(text) <= room
    assert (f"details of {len(held):,}" in caplog.text) != has_all_solutions
    assert np.frombuffer(fields["values"]).tolist() == run.front[rows].T.ravel().tolist()
    knee = chosen_row(run.front, run.objective_names, [], None, scale=True)
    assert {knee, *run.front.argmin(axis=0), *run.front.argmax(axis=0)} <= set(held) <= set(rows)


def test_a_run_that_cannot_fit_is_refused():
    with pytest.raises(InputError, match="run: not one of its solutions fits"):
        packed_run(vectors(), "run", 300, has_other_input=False)


@pytest.mark.parametrize(
    ("kind", "usual", "rare", "alternatives", "differs"),
    [
        ("own", "abc", "abcd", Alternatives(), True),
        ("own", "abc", "ab", Alternatives(), True),
        ("tsp", "1234", "1324", Alternatives(), True),
        ("tsp", "1234", "1432", Alternatives(), False),
        ("tsp", "1234", "1432", Alternatives(is_directed=True), True),
        ("open-tsp", "1234", "2341", Alternatives(), True),
        ("open-tsp", "1234", "4321", Alternatives(), False),
        ("permutation", "abc", "bca", Alternatives(), True),
        ("choice", "aa", "ab", Alternatives(options=["ab", "ab"]), True),
    ],
)
def test_the_one_solution_that_has_or_lacks_an_element_is_kept(kind, usual, rare, alternatives, differs):
    solutions = [tuple(rare if row == 123 else usual) for row in range(500)]
    run = write_made_up_run(Path("run"), kind, sphere_front(500, 2), solutions, alternatives=alternatives)
    priorities = Priorities(read_run(run))
    assert (123 in priorities.first(10)) == differs
    assert priorities.show_all_elements(10)
    assert priorities.show_all_elements(3) != differs


@pytest.mark.parametrize(("rare", "differs"), [("", True), ("12134", True), ("14132", False)])
def test_the_one_plan_with_other_links_is_kept(rare, differs):
    plans = [tuple(rare if row == 123 else "12314") for row in range(500)]
    run = write_made_up_run(Path("run"), "vrp", sphere_front(500, 2), plans, size=4, places=list("1234"))
    assert (123 in Priorities(read_run(run)).first(10)) == differs


@pytest.mark.parametrize("is_directed", [False, True])
def test_the_first_tours_hold_every_link_that_the_front_has_or_lacks(is_directed):
    def links(tours):
        pairs = [zip(tour, np.roll(tour, 1), strict=True) for tour in tours]
        return [set(each if is_directed else map(frozenset, each)) for each in pairs]

    tours, alternatives = neighbouring_tours(2000, 12), Alternatives(is_directed=is_directed)
    run = write_made_up_run(Path("run"), "tsp", sphere_front(2000, 2), tours, alternatives=alternatives)
    priorities = Priorities(read_run(run))
    count = next(count for count in range(1, 2000) if priorities.show_all_elements(count))
    assert count < 300
    for combined in (set.union, set.intersection):
        assert combined(*links(tours[priorities.first(count)])) == combined(*links(tours))


def test_real_variables_need_few_examples():
    assert Priorities(vectors()).show_all_elements(50)
