from pathlib import Path

import pytest

from modeco import InputError
from modeco.studies.design import planned
from modeco.studies.study_file import read_study
from support import write_cities

BOTH = 'instances = [["a.tsp", "b.tsp"]]\n'
BASIC = BOTH + 'algorithms = ["modeco1"]\n'


def plan(text, folder="."):
    Path(folder).mkdir(exist_ok=True)
    for seed, name in enumerate(("a.tsp", "b.tsp")):
        write_cities(Path(folder, name), 8, seed)
    Path(folder, "s.toml").write_text(text)
    return planned(read_study(Path(folder, "s.toml")))


def test_lists_of_settings_multiply_and_an_algorithm_s_own_prevail():
    text = """algorithms = ["modeco1", {name = "mine", algorithm = "modeco9", population = 12}]
        seeds = [7, 3]
        settings = {population = [8, 16], generations = [5], reference_point = [9, 9]}"""
    (block,) = plan(BOTH + text, "elsewhere")
    found = {
        row: [(job.settings.population, job.settings.seed) for job in jobs]
        for row, jobs in block.jobs.items()
    }
    assert found == {
        "modeco1 population=8": [(8, 7), (8, 3)],
        "modeco1 population=16": [(16, 7), (16, 3)],
        "mine": [(12, 7), (12, 3)],
    }
    assert block.point == (9, 9)


def test_a_key_follows_what_shapes_the_result_and_nothing_else():
    def key(text, folder="."):
        return next(iter(plan(text, folder)[0].jobs.values()))[0].key

    assert key(BASIC) == key(BASIC + "settings = {population = 40, reference_point = [1, 1]}", "moved")
    others = [
        BASIC + "seeds = [2]",
        BASIC + "settings.generations = 9",
        BASIC.replace('"a.tsp", "b.tsp"', '"b.tsp", "a.tsp"'),
    ]
    assert len({key(text) for text in [BASIC, *others]}) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instances = [", "not valid TOML"),
        (BOTH, "it lists no algorithms"),
        (BASIC + "seed = 3", "there is no key 'seed'"),
        (BASIC + "seeds = 0", "seeds must be a count"),
        (BASIC + "seeds = [1, 1]", "a seed is listed twice"),
        (BASIC + "seeds = [1.5]", "seed must be a whole number"),
        (BASIC + "[settings]\nseeds = 3", "seeds belongs at the top"),
        (BASIC + "[settings]\npopulaton = 3", "there is no setting 'populaton'"),
        (BASIC + "[settings]\npopulation = []", "make 0 combinations"),
        (BASIC + "[settings]\npopulation = [8, 8]", "two algorithms are called"),
        (BASIC + "[settings]\nalpha = 120", "modeco1 on a+b: alpha applies only"),
        (BASIC + "seeds = 200000\nsettings.population = [8, 9]", "400,000 runs are past the limit"),
        (BASIC + 'measure = "best"', "the measure must be one of front_size"),
        (BASIC + "format_version = 2", "its format is version 2"),
        (BOTH + 'algorithms = [{algorithm = "modeco1", only = ["a+b", "c"]}]', "'c', which is no instance"),
        (BOTH + 'algorithms = [{algorithm = "modeco1", reference_point = [1, 1]}]', "belongs to an instance"),
        ('algorithms = ["de"]\ninstances = ["c.tsp"]', "c.tsp: no such file"),
        ('algorithms = ["de"]\ninstances = ["a.tsp", "a.tsp"]', "two instances are called 'a'"),
        (
            'algorithms = ["de"]\ninstances = [{inputs = "a.tsp", population = 8}]\nsettings.population = 9',
            "population is set for the instance and",
        ),
    ],
)
def test_a_fault_is_named_with_its_file(text, message):
    with pytest.raises(InputError, match=r"^s\.toml: ") as caught:
        plan(text)
    assert message in str(caught.value)
