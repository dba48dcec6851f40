import csv
from pathlib import Path

import moocore
import pytest

import modeco
from support import modeco_command, write_cities

pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.fixture
def problem():
    return modeco.load(write_cities("a.tsp", 15, 1), write_cities("b.tsp", 15, 2))


def table(name):
    return list(csv.DictReader(Path(f"out/comparison-{name}.csv").read_text().splitlines()))


def test_runs_are_grouped_by_their_settings_and_a_clear_difference_is_found(problem):
    volumes = {
        (generations, seed): modeco.solve(
            problem, algorithm="modeco1", generations=generations, seed=seed, out=f"runs/{generations}-{seed}"
        ).hypervolume
        for generations in (0, 9)
        for seed in range(4)
    }
    done = modeco_command("compare", "runs", "--out", "out")
    assert [float(row["hypervolume"]) for row in table("runs")] == list(volumes.values())
    assert [(row["effect"], row["better"]) for row in table("tests")] == [("0", "modeco1 generations=9")]
    assert (done.status, "at the reference point (" in done.output) == (0, True)


def test_another_program_s_front_is_matched_by_its_column_names(problem):
    front = modeco.solve(problem, algorithm="modeco1", generations=2, seed=1, out="run").front
    Path("other.csv").write_text("B;A\n" + "".join(f"{b};{a}\n" for a, b in [*front, front[0] + 1]))
    done = modeco_command(
        "compare", "run", "other.csv", "--reference-point", f"{front[-1, 0]},1e6", "--out", "out"
    )
    ours, theirs = (list(row.values())[2:] for row in table("runs"))
    assert ours == theirs
    assert float(ours[1]) == moocore.hypervolume(front, [front[-1, 0], 1e6])
    assert "beyond the reference point" in done.errors


def test_one_objective_is_compared_by_its_best_value():
    Path("runs.txt").write_text("5\n\n7\n")
    modeco_command("compare", "runs.txt", "--blank-lines", "split", "--out", "out")
    assert [table("summary")[0][key] for key in ("measure", "mean", "runs")] == ["best", "6", "2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["swapped"], "swapped: it is on other input than run"),
        (["three.txt"], "three.txt: it has 3 columns, but run has 2"),
        (["--measure", "beauty"], "the measure must be one of front_size, hypervolume"),
        (["--reference-point", "1"], "must be 2 finite numbers"),
    ],
)
def test_what_cannot_be_compared_is_refused(problem, arguments, message):
    modeco.solve(problem, algorithm="modeco1", generations=0, out="run")
    modeco.solve(modeco.load("b.tsp", "a.tsp"), algorithm="modeco1", generations=0, out="swapped")
    Path("three.txt").write_text("1 2 3\n")
    done = modeco_command("compare", "run", *arguments)
    assert (done.status, done.errors.count("\n"), message in done.errors) == (2, 1, True)


def compare(*texts_and_flags):
    """Compare files with these texts, and return the errors and each run's hypervolume."""
    arguments = list(texts_and_flags)
    for number, text in enumerate(texts_and_flags):
        if "\n" in text:
            Path(name := f"{number}.csv").write_text(text)
            arguments[number] = name
    done = modeco_command("compare", *arguments, "--out", "out")
    return done.errors, done.status or [float(row["hypervolume"]) for row in table("runs")]


OURS, POINT = "time,cost\n10,90\n20,50\n40,10\n", "--reference-point=50,100"
VOLUME = 10 * 10 + 20 * 50 + 10 * 90


@pytest.mark.parametrize(
    "theirs",
    [
        "# cost,time\n90,10\n50,20\n10,40\n",
        "Cost (EUR),Time (min)\n90,10\n50,20\n10,40\n",
        '"","cost_eur","Time..min."\n"1",90,10\n"2",50,20\n"3",10,40\n',
        ",0,1\n0,10,90\n1,20,50\n2,40,10\n",
        "0,10,90\n1,20,50\n2,40,10\n",
        "cost,duration\n90,10\n50,20\n10,40\n",
    ],
)
def test_objectives_are_matched_whatever_their_order_and_style(theirs):
    assert compare(OURS, theirs, POINT)[1] == [VOLUME, VOLUME]


def test_what_was_understood_is_said():
    errors, _ = compare("run,time,cost,note\n1,1,9,a\n1,2,8,b\n2,3,3,c\n", "--maximise-column=cost")
    assert errors.splitlines() == [
        "0.csv: 2 runs by the column run, 3 points; columns time, cost; passed over note (see --column)",
        "Objectives: time (minimised), cost (maximised)",
    ]


def test_other_headings_cause_a_warning_until_their_order_is_given():
    theirs = "price,duration\n90,10\n50,20\n10,40\n"
    assert "price as time and duration as cost; --column" in compare(OURS, theirs, POINT)[0]
    flags = [f"--column={name}" for name in ("time", "duration", "cost", "price")]
    errors, volumes = compare(OURS, theirs, POINT, *flags)
    assert (volumes, "differ" in errors) == ([VOLUME, VOLUME], False)


def test_two_units_for_one_objective_cause_a_warning():
    errors, _ = compare(OURS, "time (min),cost\n1,2\n", "cost,time_minutes\n1,2\n", "cost,Time [h]\n1,2\n")
    assert errors.count("not converted") == 1
    assert "3.csv: Time [h] is in h, but in min in 1.csv" in errors


def test_objectives_that_differ_only_in_their_units_stay_apart():
    ours, theirs = "a (km),a (h)\n10,90\n", "a (h),a (km)\n90,10\n"
    assert compare(ours, theirs, POINT)[1] == [400, 400]


@pytest.mark.parametrize(
    ("flag", "point", "size", "volume"),
    [
        ("--maximise-column=Points", "4,0", 3, 6),
        ("--maximise-column=2", "4,0", 3, 6),
        ("--maximise", "0,0", 1, 9),
    ],
)
def test_one_objective_or_all_can_be_maximised(flag, point, size, volume):
    assert compare("cost,points\n1,1\n2,2\n3,3\n", flag, f"--reference-point={point}")[1] == [volume]
    assert int(table("runs")[0]["front_size"]) == size


@pytest.mark.parametrize(
    ("headings", "flags"), [("algorithm,run", []), ("who,try", ["--group-column=who", "--run-column=try"])]
)
def test_a_column_of_algorithms_makes_groups(headings, flags):
    text = f"{headings},a,b\nx,1,49,99\ny,1,48,98\nx,2,47,97\n"
    assert compare(text, POINT, *flags)[1] == [1, 9, 4]
    assert [row["run"] for row in table("runs")] == ["0.csv:x:1", "0.csv:x:2", "0.csv:y:1"]


def test_a_run_folder_says_which_of_a_file_s_columns_are_objectives(problem):
    front = modeco.solve(problem, algorithm="modeco1", generations=0, seed=1, out="run").front
    text = "generation,B (km),a\n" + "".join(f"7,{b},{a}\n" for a, b in front)
    errors, (theirs, ours) = compare(text, "run")
    assert (theirs, "passed over generation" in errors) == (ours, True)
    assert "leave out --maximise-column" in compare("run", "--maximise-column=a")[0]


@pytest.mark.parametrize("flag", ["--maximise-column", "--column", "--run-column", "--group-column"])
def test_a_column_that_is_nowhere_is_refused(flag):
    errors, status = compare(OURS, f"{flag}=tme")
    assert (status, errors.count("\n"), f"{flag}: no " in errors) == (2, 1, True)
