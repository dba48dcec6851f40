"""Stops in spreadsheets, data frames and arrays, and the timetable that comes back."""

import json
import shutil
from datetime import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest

import modeco
from support import SAMPLES, modeco_command

STOPS = (
    "name,x,y,demand,opens,closes,service\n"
    "Mill,0,10,3,09:00,09:30,5\nDepot,0,0,,08:00,17:00,\nInn,0,20,4,13:00,14:00,10\n"
)
OPTIONS = {"problem": "vrp", "capacity": 7, "speed": 60, "objectives": "distance,duration"}
PLAN, COST = ["Depot", "Mill", "Inn"], [40, 250]  # out at 09:20, and back at 13:30


def loaded(text, *more, **options):
    Path("stops.csv").write_text(text)
    return modeco.load("stops.csv", *more, **OPTIONS | options)


def cost_of(problem, plan=PLAN):
    return (problem.evaluate(problem.encoded(plan)[np.newaxis])[0] * problem.signs).tolist()


def changed(*pairs):
    text = STOPS
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize(
    "text",
    [
        STOPS,
        changed(",", ";"),
        changed("opens,closes,service", "ReadyTime,DueDate,ServiceTime"),
        changed("demand,opens,closes,service", "Weight (kg),from,to,Unloading (min)"),
        changed("opens,closes,service", "tw_start,tw_end,Stop duration"),
        changed("opens,closes,service", "Earliest arrival,Latest arrival,service_minutes"),
        changed(
            "opens,closes", "Opening hours", ":00,0", ":00-0", ":00,17", ":00-17", ":00,14", ":00 \u2013 14"
        ),
        changed("13:00,14:00", "1:00 PM,2 pm", "09:00", "9h00", "09:30", "09:30:00"),
        changed(",5\n", ",0:05\n", ",10\n", ",00:10:00\n"),
        changed("service", "service (s)", ",5\n", ",300\n", ",10\n", ",600\n"),
        changed(",5\n", ",300 sec\n", ",10\n", ",600 sec\n"),
        changed("09:00,09:30", "540,570", "08:00,17:00", "480,", "13:00,14:00", "780,840"),
        changed("opens,closes", "opens (h),closes (h)", "09:00,09:30", "9,9.5", ":00", ""),
        changed(
            "09:", "2026-03-01 23:", "08:00,17:00", "2026-03-01 22:00,", "13:00,14:00", "2026-03-02 03:00,"
        ),
        changed("09:", "23:", "08:00,17:00", "22:00,31:00", "13:00,14:00", "27:00,28:00"),
    ],
)
def test_one_day_in_many_spellings(text):
    assert cost_of(loaded(text)) == COST


def test_workbooks_data_frames_and_arrays():
    rows = [line.split(",") for line in STOPS.splitlines()]
    rows[1:] = [
        [
            time.fromisoformat(cell) if ":" in cell else int(cell) if cell.isdigit() else cell or None
            for cell in row
        ]
        for row in rows[1:]
    ]
    book = openpyxl.Workbook()
    times = book.create_sheet("Minutes")
    for row, other in zip(
        rows,
        [[None, "Depot", "Inn", "Mill"], ["Depot", 0, 20, 10], ["Inn", 20, 0, 10], ["Mill", 10, 10, 0]],
        strict=True,
    ):
        book.active.append(row)
        times.append(other)
    book.save("day.xlsx")
    assert cost_of(modeco.load("day.xlsx", sheet=["Sheet", "Minutes"], **OPTIONS | {"speed": None})) == COST
    frame = pandas.DataFrame(rows[1:], columns=rows[0])
    assert (
        cost_of(modeco.load(frame, **OPTIONS))
        == cost_of(modeco.load(frame.set_index("name"), **OPTIONS))
        == COST
    )
    columns = {
        "demands": [0, 3, 4],
        "service_times": [0, 5, 10],
        "windows": [(480, np.inf), (540, 570), (780, 840)],
    }
    assert cost_of(modeco.load([[0, 0], [0, 10], [0, 20]], places=PLAN, **columns, **OPTIONS)) == COST
    matrix = np.array([[0, 10, 20], [10, 0, 10], [20, 10, 0]])
    assert cost_of(modeco.load(matrix, **columns, **OPTIONS), [1, 2, 3]) == COST


def test_matrices_are_matched_by_name_and_give_distances_times_and_further_objectives():
    for name, unit in (("km", 1), ("travel_seconds", 60), ("emissions", 3)):
        Path(f"{name}.csv").write_text(
            f",Inn,Mill,Depot\nInn,0,{10 * unit},{20 * unit}\nMill,{10 * unit},0,1\nDepot,1,{10 * unit},0\n"
        )
    text = changed("name,x,y,", "name,", ",0,10,", ",", ",0,0,", ",", ",0,20,", ",")
    problem = loaded(
        text,
        "emissions.csv",
        "travel_seconds.csv",
        "km.csv",
        speed=None,
        objectives="distance,duration,Emissions",
    )
    assert cost_of(problem) == [*COST, 120]
    assert (
        "Distances: those of km. Travel times: those of travel_seconds, read as seconds" in problem.understood
    )
    named = loaded(text, "emissions.csv", "km.csv", speed=None, distance_matrix="emissions", time_matrix="km")
    assert cost_of(named) == [120, 250]


def test_a_routing_service_answers_in_seconds():
    line = np.abs(np.subtract.outer([10, 0, 20], [10, 0, 20]))
    answer = {"code": "Ok", "durations": (60 * line).tolist(), "distances": (1000 * line).tolist()}
    Path("osrm.json").write_text(json.dumps(answer))
    assert cost_of(loaded(STOPS, "osrm.json", speed=None)) == [40_000, 250]


def test_several_capacities_and_customers_with_prizes():
    text = "id,x,y,kg,litres,prize\n10,0,0,0,0,\n11,0,1,1,5,\n12,0,2,1,5,9\n13,0,3,4,1,4\n"
    problem = loaded(text, capacity={"kg": 5, "litres": 9}, objectives="prize,vehicles")
    assert cost_of(problem, [10, 11, 13]) == [4, 1]
    for plan in ([10, 11, 12], [10, 13]):
        with pytest.raises(ValueError, match="leaves out a required customer, or breaks a limit"):
            problem.encoded(plan)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (STOPS, {"speed": None}, "travel times are needed; give --speed"),
        (STOPS, {"capacity": 3}, "'Inn' has demand 4, above a capacity of 3"),
        (STOPS, {"capacity": {"kg": 3}}, "it needs one column called 'kg', as --capacity says"),
        (STOPS, {"speed": 6}, "'Mill' closes at 09:30, and cannot be reached before 09:40"),
        (STOPS, {"depot": "Shed"}, "--depot must name one of its places"),
        (STOPS[:-4], {}, "row 4: it ends early, so the file may be cut off"),
        (changed("demand", "things"), {}, "give --capacity COLUMN=LIMIT"),
        (changed("09:30", "9.30"), {}, "cell F2: a time such as 08:30 is needed here"),
        (changed("09:30", "09:75"), {}, "cell F2: a time such as 08:30 is needed here"),
        (
            changed("14:00", "02:00"),
            {},
            "'Inn' closes at 02:00, before it opens at 13:00; write a time after",
        ),
        (changed(",3,", ",-3,"), {}, "cell D2: a number from 0"),
        (changed(",5\n", ",0:05\n"), {}, "cell G4: hours and minutes"),
        (changed("service", "latest"), {}, "cell G1: this is a second column for closes"),
        (changed("x,y", "a1,b1"), {}, "it has no coordinates, so give a matrix"),
    ],
)
def test_faults_are_named(text, options, cause):
    with pytest.raises(modeco.InputError, match=rf"\Astops\.csv: .*{cause}.*\Z"):
        loaded(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (STOPS, {"capacity": None}, "'demand' limits nothing; give --capacity"),
        (changed("closes", "fin"), {}, "cell F1: its times are not used; name it with --opens-column"),
        (
            changed("Depot", "Yard", "09:30", "19:30"),
            {},
            "'Mill' is the depot, so its demand is not delivered",
        ),
        (
            changed("09:00,09:30", "9,10", ":00", ""),
            {"speed": 1e4, "ignore_column": "service"},
            "read as minutes",
        ),
        (changed("service", "reward"), {}, "all customers are served, since prize is not among"),
    ],
)
def test_doubts(text, options, warning, caplog):
    loaded(text, **options)
    assert warning in caplog.text


@pytest.mark.slow
def test_pick_gives_the_timetable_without_the_input():
    loaded(changed("x,y", "lon,lat", "Inn", "=Inn", ",10,3", ",0.09,3", ",20,4", ",0.18,4"))
    flags = ["--problem", "vrp", "--capacity", 7, "--speed", 60, "--max-duration", "4:30"]
    assert modeco_command("solve", "stops.csv", *flags, "--generations", 2, "--out", "day").status == 0
    Path("stops.csv").unlink()
    printed = [line.split() for line in modeco_command("pick", "day").output.splitlines()]
    assert printed[5:9] == [
        ["Depot", "0", "09:20", "09:20", "09:20", "7"],
        ["Mill", "10.01", "09:30", "09:30", "09:35", "4"],
        ["=Inn", "20.02", "09:45", "13:00", "13:10", "0"],
        ["Depot", "40.03", "13:30", "13:30", "13:30", "0"],
    ]
    assert Path("day/solutions.csv").read_text() == "Depot,Mill,'=Inn\n"
    assert "'=Inn" in Path("day/pick-1.csv").read_text()
    assert Path("day/pick-1.sol").read_text().startswith("Route #1: 1 2\nCost 40.03")
    line = json.loads(Path("day/pick-1.geojson").read_text())["features"][0]["geometry"]
    assert line == {"type": "LineString", "coordinates": [[0, 0], [0, 0.09], [0, 0.18], [0, 0]]}
    Path("day/details.json").write_text('{"format_version": 1}')
    assert "details.json: it is damaged" in modeco_command("pick", "day").errors


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_a_stored_run_opens_and_goes_on():
    shutil.copytree(SAMPLES / "run-folder-2-vrp", "out")
    shutil.copy(SAMPLES / "stops.csv", ".")
    stored = modeco.read_result("out")
    assert (stored.front.tolist(), stored.solutions[0]) == ([COST, [60, 75]], tuple(PLAN))
    assert "13:00  13:10" in modeco_command("pick", "out", "--weights", "1,0").output
    assert modeco.resume("out", generations=5).front.tolist() == stored.front.tolist()


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_a_study_and_a_batch_script_take_the_options():
    Path("stops.csv").write_text(STOPS)
    instance = 'inputs = "stops.csv"\nproblem = "vrp"\ncapacity = 7\nspeed = 60\n'
    instance += 'objectives = ["distance", "duration"]'
    Path("s.toml").write_text(
        'algorithms = ["modeco-ls", "nsga2"]\nseeds = 2\n'
        f"[settings]\ngenerations = 3\n[[instances]]\n{instance}\n"
    )
    assert modeco_command("study", "s.toml", "--out", "study", "--jobs", 1).status == 0
    runs = pandas.read_csv("study/runs.csv")
    assert (len(runs), runs["front_size"].tolist()[:2]) == (4, [2, 2])
    flags = "--problem vrp --capacity 7 --speed 60 --objectives distance,duration --max-duration 4:30"
    assert (
        flags
        in modeco_command(
            "submit", "--cpus", 2, "--dry-run", "solve", "stops.csv", *flags.split(), "--out", "day"
        ).output
    )
