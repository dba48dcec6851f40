"""Runs on islands, from the outside and through the tasks that pass the toolbox's map."""

import pickle
import shutil
import signal
from collections import Counter
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.engine.islands import stepper, tasks
from modeco.session.result import Interrupted
from sample_problems import SAMPLE_NAMES, SAMPLES
from support import SAMPLES as STORED
from support import (
    CrashError,
    assert_sound,
    crash_at,
    exact_front,
    modeco_command,
    plain_front,
    problem_for,
    random_problem,
    results_in,
    without_seconds,
    write_cities,
)

pytestmark = pytest.mark.usefixtures("no_pictures")

PROBLEM = random_problem(20)
RUN = {"algorithm": "modeco9", "seed": 1, "population": 50, "islands": 4, "migration_interval": 4}
VARIANTS = {
    "archive": {},
    "sub-populations": {"algorithm": "modeco6", "delta": 0.5},
    "memory": {"algorithm": "modeco1", "control": "jade2"},
    "thinned": {"max_points": 6},
    "local search": {"algorithm": "modeco-ls", "population": 16},
}
variants = pytest.mark.parametrize("variant", VARIANTS.values(), ids=VARIANTS)


def solved(problem=PROBLEM, **options):
    return modeco.solve(problem, **RUN | {"generations": 14} | options)


def outcome(result):
    return result.front.tolist(), result.solutions.tolist(), without_seconds(result)


def with_map(map_tasks):
    return lambda toolbox: toolbox.register("map", map_tasks)


def as_tuples(members):
    return list(map(tuple, members.solutions.tolist()))


class Watcher:
    """A map that follows every island by itself, from the changes alone."""

    def __init__(self):
        self.held, self.log = {}, []

    def __call__(self, evolve, given):
        for ticket in given:
            task, report = ticket.task, (answer := evolve(ticket)).result
            old = self.held.get(task.home, [])
            before = self.changed(old, task.change)
            self.held[task.home] = after = self.changed(before, report.change)
            self.log.append((task, report, old, before, after))
            yield answer

    @staticmethod
    def changed(old, change):
        fresh = change.fresh
        columns = fresh.values.tolist(), fresh.objective, fresh.scale_factor, fresh.crossover_rate, fresh.born
        new = [
            (tour, tuple(values), *rest)
            for tour, values, *rest in zip(as_tuples(fresh), *columns, strict=True)
        ]
        return [(old + new)[row] for row in change.rows]

    def populations(self, generation):
        """Return each island's population before and after the exchange at this generation."""
        ends = [
            after[: report.population]
            for task, report, *_, after in self.log
            if task.generations.stop == generation
        ]
        starts = [
            before[: task.population]
            for task, _, _, before, _ in self.log
            if task.generations.start == generation
        ]
        return ends, starts


def watched(**options):
    return (watcher := Watcher()), solved(customise=with_map(watcher), **options)


@variants
def test_the_front_is_sound_and_the_same_on_threads(variant):
    assert_sound(PROBLEM, serial := solved(**variant))
    assert outcome(solved(jobs=3, **variant)) == outcome(serial)


def test_the_seed_and_the_number_of_islands_change_the_result():
    fronts = [solved(**options).front.tolist() for options in ({}, {"seed": 2}, {"islands": 5})]
    assert fronts[0] not in fronts[1:]


@variants
def test_lost_islands_and_repeated_or_reordered_tasks_change_nothing(variant):
    turns, kinds = count(), Counter()

    def unreliable(evolve, given):
        outcomes = []
        for task in reversed(given):
            task = pickle.loads(pickle.dumps(task))
            if (turn := next(turns) % 7) == 0:
                tasks.forget(lambda session: True)
            elif turn == 3:
                evolve(task)
            outcomes.insert(0, evolve(task))
            kinds[type(outcomes[0].result)] += 1
        return outcomes

    assert outcome(solved(customise=with_map(unreliable), **variant)) == outcome(solved(**variant))
    assert min(kinds[tasks.NotCached], kinds[tasks.IslandReport]) > 4


@variants
def test_it_does_not_matter_how_the_clock_cuts_an_interval(variant, monkeypatch):
    whole = solved(**variant)
    monkeypatch.setattr(stepper, "_SECONDS_AT_A_TIME", 0)
    watcher, cut = watched(**variant)
    assert {len(task.generations) for task, *_ in watcher.log} == {1}
    assert outcome(cut) == outcome(whole)


@variants
@pytest.mark.parametrize("stop", [0, 6, 8])
def test_a_resume_at_or_between_exchanges_ends_as_an_unbroken_run(variant, stop):
    if "delta" in variant:
        variant, whole = variant | {"delta": 1}, variant | {"delta": stop / 14}
    else:
        whole = variant
    assert solved(generations=stop, out="out", **variant).generations == stop
    assert outcome(modeco.resume("out", problem=PROBLEM, generations=14, jobs=2)) == outcome(solved(**whole))


def test_a_crash_before_the_merge_is_resumed():
    options = VARIANTS["sub-populations"]
    with pytest.raises(CrashError):
        solved(out="out", customise=crash_at(4), **options)
    assert outcome(modeco.resume("out", problem=PROBLEM, customise=crash_at(None))) == outcome(
        solved(**options)
    )


def test_an_interruption_need_not_wait_for_the_exchange():
    def interrupting(evolve, given):
        if given[0].task.generations.start:
            signal.raise_signal(signal.SIGINT)
        return map(evolve, given)

    options = {"migration_interval": 20, "generations": 30}
    with pytest.raises(Interrupted) as stopped:
        solved(out="out", customise=with_map(interrupting), **options)
    assert 1 < stopped.value.result.generations < 20
    assert outcome(modeco.resume("out", problem=PROBLEM)) == outcome(solved(**options))


def test_a_time_limit_ends_the_run_at_the_nearest_generation(monkeypatch):
    clock = [0.0]

    def slow(evolve, given):
        clock[0] += 0.1 * len(given[0].task.generations)
        return map(evolve, given)

    monkeypatch.setattr("modeco.engine.clock.Clock.seconds", lambda _: clock[0])
    result = solved(generations=None, time_limit=3.72, migration_interval=30, customise=with_map(slow))
    assert (result.stop_reason, result.generations) == ("time limit", 37)
    assert outcome(result) == outcome(solved(generations=37, migration_interval=30))


def test_the_history_and_the_callback_have_the_exchanges_and_the_end():
    seen = []
    result = solved(callback=lambda so_far: seen.append(so_far.generations), **VARIANTS["sub-populations"])
    assert seen == result.history.select("generation") == [0, 4, 7, 8, 12, 14]
    assert result.history.select("evaluations") == [50 + 2 * 50 * generation for generation in seen]
    stopped = solved(callback=lambda so_far: so_far.generations > 4)
    assert (stopped.stop_reason, stopped.generations) == ("callback", 8)


def test_patience_counts_from_the_last_exchange_that_improved_the_front():
    fronts = []
    result = solved(
        random_problem(8),
        generations=1000,
        patience=10,
        callback=lambda so_far: fronts.append(so_far.front.tolist()),
    )
    assert result.stop_reason == "converged"
    assert fronts[-5] != fronts[-4] == fronts[-1]


def test_only_what_the_other_side_lacks_travels():
    watcher, _ = watched(generations=40)
    for task, report, old, before, after in watcher.log:
        assert len(report.change.fresh) == len(set(after) - set(before))
        assert task.is_whole == (not old)
        assert (task.others is None) == bool(task.generations.start % 4)
        if task.generations.start % 4:
            assert (len(task.change.fresh), before) == (0, old)
        elif old:  # its six migrants, and the points that it did not find
            assert len(task.change.fresh) <= 6 + len(
                set(before[task.population :]) - set(old[task.population :])
            )


def test_the_front_is_the_best_of_all_islands_and_is_dealt_out_in_order():
    watcher, result = watched(generations=12)
    archives = [
        member[1] for _, report, *_, after in watcher.log[-4:] for member in after[report.population :]
    ]
    assert list(map(tuple, result.front.tolist())) == plain_front(archives)
    longer, _ = watched(generations=13)
    dealt = [[member[1] for member in before[task.population :]] for task, _, _, before, _ in longer.log[-4:]]
    assert [point for part in dealt for point in part] == plain_front(archives)
    assert np.ptp(list(map(len, dealt))) <= 1
    for (task, *_), own in zip(longer.log[-4:], dealt, strict=True):
        assert sorted(own + list(map(tuple, task.others.tolist()))) == plain_front(archives)


def test_an_island_archives_nothing_new_that_another_s_point_covers():
    watcher, _ = watched(generations=13)
    found = [
        (task.others <= member[1]).all(axis=1).any()
        for task, report, _, before, after in watcher.log
        if task.others is not None
        for member in set(after[report.population :]) - set(before)
    ]
    assert len(found) > 10
    assert not any(found)


def test_an_island_whose_archive_grows_breeds_from_only_twice_its_share():
    watcher, _ = watched(population=24, migration_interval=40, generations=40)
    task, report, _, before, after = watcher.log[-1]
    most = max(2 * task.share, 4)
    assert min(len(before), len(after)) - 6 > most
    assert report.evaluations == 2 * (6 + most) * len(task.generations)


def test_sub_populations_keep_to_themselves_and_their_objective_until_they_merge():
    watcher, _ = watched(algorithm="modeco6", population=72, islands=6, delta=0.5)

    def objectives(populations):
        return [{member[2] for member in population} for population in populations]

    ends, starts = watcher.populations(4)
    assert objectives(starts) == [{0}, {0}, {1}, {1}, {0, 1}, {0, 1}]
    for first in (0, 2, 4):
        assert starts[first] != ends[first]
        assert sorted(starts[first] + starts[first + 1]) == sorted(ends[first] + ends[first + 1])
    ends, starts = watcher.populations(7)
    assert objectives(ends)[:4] == [{0}, {0}, {1}, {1}]
    assert objectives(starts) == [{0, 1}] * 6


def test_local_search_finds_the_exact_front_even_with_more_islands_than_points():
    problem = random_problem(8)
    result = modeco.solve(problem, seed=1, islands=30, generations=4)
    assert result.front.tolist() == exact_front(problem)
    assert len(result.front) < 30


def test_a_user_s_operators_run_on_the_islands(caplog):
    sizes = set()

    def keep_parents(values, count):
        sizes.add(count)
        return np.arange(count)

    def customise(toolbox):
        toolbox.register("select", keep_parents)
        toolbox.register("selct", keep_parents)

    solved(customise=customise)
    assert sizes == {12, 13}
    assert caplog.text.count("nothing has called 'selct'") == 1
    assert "does not use" not in caplog.text


def test_a_study_keeps_runs_with_and_without_islands_apart():
    inputs = write_cities("a.tsp", 12, 1), write_cities("b.tsp", 12, 2)
    Path("s.toml").write_text(
        'instances = [["a.tsp", "b.tsp"]]\nseeds = 1\n[settings]\ngenerations = 6\n'
        '[[algorithms]]\nalgorithm = "modeco9"\n'
        '[[algorithms]]\nalgorithm = "modeco9"\nname = "three"\nislands = 3'
    )
    done = modeco_command("study", "s.toml", "--out", "out", "--jobs", 1)
    assert done.status == 0, done
    stored = sorted(np.load(path)["front"].tolist() for path in Path("out/runs").glob("*.npz"))
    options = {"algorithm": "modeco9", "seed": 1, "generations": 6}
    runs = [modeco.solve(modeco.load(*inputs), islands=islands, **options) for islands in (None, 3)]
    assert stored == sorted(run.front.tolist() for run in runs)


def test_no_island_stays_in_memory_after_a_run():
    held = []
    solved(callback=lambda _: held.append(len(tasks._cache)))
    assert (held[-1], tasks._cache) == (4, {})


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLE_NAMES)
def test_each_kind_of_problem_is_served_or_refused(name):
    sample = SAMPLES[name]()
    problem = modeco.load(*sample.inputs, **sample.options)
    if name.startswith("custom"):
        with pytest.raises(modeco.InputError, match="islands are for the built-in problems"):
            modeco.solve(problem, islands=2)
        return
    options = {"seed": 1, "islands": 3, "migration_interval": 2}
    modeco.solve(problem, generations=3, out="out", **options)
    result = modeco.resume("out", generations=6, jobs=2)
    assert outcome(result) == outcome(modeco.solve(problem, generations=6, **options))
    assert np.allclose([sample.values(solution) for solution in result.solutions], result.front)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name, each in ALGORITHMS.items() if each.needs in PROBLEM.features]
)
def test_every_preset_runs_on_islands_and_resumes(name):
    problem, options = (
        problem_for(name),
        {"algorithm": name, "seed": 1, "islands": 3, "migration_interval": 2},
    )
    options |= {"horizon": 5} if ALGORITHMS[name].parts.get("control") == "mdde" else {}
    modeco.solve(problem, generations=3, out="out", **options)
    assert_sound(problem, result := modeco.resume("out", problem=problem, generations=5, jobs=2))
    assert outcome(result) == outcome(modeco.solve(problem, generations=5, **options))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"islands": 1}, "islands must be a whole number from 2 to 1,024, not 1"),
        ({"islands": None}, "migration interval applies only with islands"),
        ({"max_evaluations": 500}, "islands cannot stop at an exact number of evaluations"),
        ({"islands": 13}, "a population of 50 is too small for 13 islands; it must be at least 52"),
        ({"algorithm": "modeco4", "islands": 2}, "its 3 sub-populations need an island each"),
        ({"customise": lambda toolbox: toolbox.register("archive", max)}, "its slot cannot be replaced"),
    ],
)
def test_what_islands_cannot_serve_is_refused(options, message):
    with pytest.raises(modeco.InputError, match=message):
        solved(**options)


def test_a_resume_refuses_a_limit_on_evaluations():
    solved(generations=2, out="out")
    with pytest.raises(modeco.InputError, match="exact number of evaluations"):
        modeco.resume("out", problem=PROBLEM, max_evaluations=5000)


def test_the_stored_sample_resumes_as_an_unbroken_run():
    shutil.copytree(STORED, "samples")
    assert modeco_command("resume", "samples/checkpoint-2-islands", "--generations", 9).status == 0
    flags = "--algorithm modeco9 --control jade2 --population 12 --islands 3 --migration-interval 4 --seed 1"
    inputs = Path("samples/distance.tsp"), Path("samples/toll.tsp")
    modeco_command("solve", *inputs, *flags.split(), "--generations", 9, "--out", "whole")
    assert results_in("samples/checkpoint-2-islands") == results_in("whole")
