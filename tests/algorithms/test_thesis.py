import pytest

import modeco
from support import exact_front, plain_front, random_problem, settings


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_a_tiny_problem_s_exact_front_is_found(objectives, directed):
    problem = random_problem(6, objectives, directed)
    result = modeco.solve(problem, algorithm="modeco9", repair="half", seed=1, generations=100)
    assert result.front.tolist() == exact_front(problem)


@pytest.mark.parametrize(
    ("number", "choices"),
    [
        (1, ("pareto", "one", "fixed")),
        (2, ("pareto", "one", "jde")),
        (4, ("pareto", "per-objective-plus-one", "fixed")),
        (9, ("pareto", "archive", "evolved-f")),
        (10, ("concave-hull", "one", "fixed")),
        (14, ("concave-hull", "per-objective-plus-one", "jde")),
        (18, ("concave-hull", "archive", "evolved-f")),
    ],
)
def test_presets_follow_table_4_7(number, choices):
    found = settings(algorithm=f"modeco{number}")
    assert (found.replacement, found.populations, found.control) == choices


def test_defaults_are_the_thesis_s():
    found = settings(algorithm="modeco13")
    assert (found.population, found.generations, found.mutation) == (50, 500, "3.3.9")
    assert (found.scale_factor, found.crossover_rate, found.alpha, found.delta) == (0.9, 0.7, 135, 0.1)
    assert settings(1, algorithm="de").generations == 1000


def watched(algorithm, archive):
    """Return a run's front, the points of all its populations, and the trials of its archive."""
    members, trials = [], []

    def note_members(state):
        members.extend(map(tuple, state.population.values.tolist()))

    def note_trials(feedback):
        trials.extend(tuple(point) for values in feedback.trial_values[1:] for point in values.tolist())
        return feedback.memory

    def customise(toolbox):
        toolbox.register("converged", note_members)
        toolbox.register("learn", note_trials)

    options = {"algorithm": algorithm, "archive": archive, "seed": 1, "population": 8, "generations": 40}
    result = modeco.solve(random_problem(20), customise=customise, **options)
    return list(map(tuple, result.front.tolist())), members, trials


@pytest.mark.parametrize("algorithm", ["modeco1", "modeco7"])
def test_an_archive_of_survivors_gets_the_populations_and_its_own_trials_and_no_more(algorithm):
    front, members, trials = watched(algorithm, "survivors")
    assert front == plain_front(members + trials)
    assert bool(trials) == (algorithm == "modeco7")
    front_of_all, same_members, _ = watched(algorithm, "all")
    assert same_members == members
    assert front_of_all != front


def test_islands_can_keep_an_archive_of_survivors():
    options = {"algorithm": "modeco1", "seed": 1, "population": 16, "generations": 20, "islands": 2}
    fronts = [
        modeco.solve(random_problem(20), archive=name, **options).front.tolist()
        for name in ("all", "survivors")
    ]
    assert fronts[0] != fronts[1]
    assert plain_front(list(map(tuple, fronts[0] + fronts[1]))) == list(map(tuple, fronts[0]))
