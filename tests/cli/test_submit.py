"""`modeco submit`, without a SLURM."""

import json
import re
import sys
from pathlib import Path

import pytest

from support import modeco_command, write_cities

SBATCH = """import json, os, sys
json.dump([sys.argv[1:], sys.stdin.read(), dict(os.environ)], open("submitted.json", "w"))
"""


@pytest.fixture(autouse=True)
def _no_slurm(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))


def install(name, code):
    Path(name).write_text(f"#!{sys.executable} -S\n{code}")
    Path(name).chmod(0o755)


def memory(*arguments):
    """Return the values of the script's options for memory."""
    return re.findall(r"#SBATCH --mem\S*=(.*)", modeco_command("submit", "--dry-run", *arguments).output)


def megabytes(*arguments):
    (size,) = memory(*arguments)
    return int(size.removesuffix("M"))


def test_a_dry_run_prints_what_is_asked_for_and_submits_nothing():
    flags = [
        "--nodes",
        "2",
        "--cpus",
        "8",
        "--time",
        "0:02:00",
        "--partition",
        "short",
        "--account",
        "lab",
        "--sbatch=--mem=8G",
        "--dry-run",
    ]
    lines = modeco_command(
        "submit", *flags, "--setup", "module load python", "solve", "A.tsp", "--time-limit", "9"
    ).output.splitlines()
    asked = [
        "nodes=2",
        "cpus-per-task=8",
        "time=0:02:00",
        "partition=short",
        "account=lab",
        "mem=8G",
        "signal=B:USR1@30",
    ]
    assert {f"#SBATCH --{option}" for option in asked} <= set(lines)
    assert lines[-2] == "module load python"
    assert lines[-1].endswith("modeco job --requeues 10 solve A.tsp --time-limit 9")
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--time", "soon", "solve"], "the time must be"),
        (["--partition", "a\nrm x", "solve"], "is not an sbatch option"),
        (["--mem", "1.5G", "solve"], "the memory must be a whole number"),
        (["solve", "--jobs", "4"], "leave out --jobs"),
        (["--nodes", "20", "--cpus", "64", "solve"], "1,280 CPUs are past the limit"),
        (["pick", "out"], "COMMAND must be one of"),
        (["solve", "--sead", "1"], "--sead"),
        (["solve", "missing.tsp"], "missing.tsp: no such file"),
        (["resume", "nowhere"], "no run to resume"),
        (["--array", "2", "solve"], "--array works only with study or reproduce"),
        (["study", "missing.toml"], "missing.toml: No such file"),
        (["reproduce", "--table", "9.9"], "the table must be one of 3.2, 3.4"),
        (["solve"], "sbatch was not found"),
    ],
)
def test_a_fault_shows_before_anything_is_queued(arguments, message):
    done = modeco_command("submit", *arguments)
    assert (done.status, done.errors.count("\n")) == (2, 1)
    assert message in done.errors


@pytest.mark.parametrize("command", [["solve"], ["study", "s.toml"]], ids=" ".join)
def test_what_is_asked_for_wins_over_variables_and_the_other_variables_apply(command, monkeypatch):
    Path("s.toml").write_text('instances = ["zdt1"]\nalgorithms = ["nsga2"]')
    install("sbatch", SBATCH)
    kept = {"SBATCH_ACCOUNT", "SBATCH_JOB_NAME", "SBATCH_OUTPUT"}
    opposed = {"TIMELIMIT", "SIGNAL", "NO_REQUEUE", "EXCLUSIVE", "ARRAY_INX", "MEM_PER_CPU", "QOS"}
    for name in {*kept, *(f"SBATCH_{name}" for name in opposed), "SLURM_MEM_PER_CPU", "SLURM_ARRAY_TASK_ID"}:
        monkeypatch.setenv(name, "1")
    flags = ["--time", 20, "--cpus", 2, "--mem", "3G", "--sbatch=--qos=long", "--sbatch=-C a b"]
    assert modeco_command("submit", *flags, *command).status == 0
    arguments, _, environment = json.loads(Path("submitted.json").read_text())
    assert {name for name in environment if name.startswith(("SBATCH_", "SLURM_"))} == kept
    assert {"--time=20", "--mem=3G", "--requeue", "--signal=B:USR1@180"} < set(arguments)
    assert arguments[-3:] == ["--qos=long", "-C", "a b"]
    assert not re.search("job-name|output|account", " ".join(arguments))


def test_a_dry_run_says_how_to_submit_its_script_despite_the_variables(monkeypatch):
    for name, value in {"TIMELIMIT": "5", "NO_REQUEUE": "", "PARTITION": "short", "ACCOUNT": "lab"}.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    done = modeco_command("submit", "--time", 60, "--partition", "short", "--dry-run", "solve")
    assert done.errors.endswith("env -u SBATCH_NO_REQUEUE -u SBATCH_TIMELIMIT sbatch FILE\n")


@pytest.mark.parametrize(
    ("flags", "seconds"),
    [
        ([], 30),
        (["--time", "4"], 60),
        (["--sbatch=-t 1"], 15),
        (["--sbatch=--time=UNLIMITED", "--time", "60"], 180),
    ],
)
def test_the_warning_suits_the_time_limit_wherever_that_comes_from(flags, seconds, monkeypatch):
    monkeypatch.setenv("SBATCH_TIMELIMIT", "2")
    assert f"USR1@{seconds}\n" in modeco_command("submit", *flags, "--dry-run", "solve").output


@pytest.mark.parametrize(
    ("flags", "asked"),
    [
        ([], "0"),
        (["--mem", "8G"], "8G"),
        (["--cpus", 2, "--mem", "5"], "5"),
        (["--sbatch=--mem-per-cpu=1G"], "1G"),
    ],
)
def test_whole_nodes_come_with_all_their_memory_unless_the_user_says_otherwise(flags, asked):
    assert memory(*flags, "solve") == [asked]


def test_the_memory_grows_with_the_workers_the_problem_and_the_population():
    write_cities("a.tsp", 1024)  # whose costs take 8 MB
    one, four = (megabytes("--cpus", cpus, "solve", "zdt1") for cpus in (1, 4))
    assert 350 < one < four / 3 < 1000
    assert megabytes("--cpus", 4, "solve", "a.tsp", "--max-points", 9) > four + 4 * 2 * 8
    assert megabytes("--cpus", 1, "solve", "zdt1", "--population", 10**5) > one + 100


def test_each_worker_of_a_study_has_the_memory_for_its_largest_run():
    Path("s.toml").write_text(
        'instances = ["zdt1"]\nalgorithms = ["nsga2"]\nsettings.population = [20, 100000]'
    )
    alone = megabytes("--cpus", 1, "solve", "zdt1", "--algorithm", "nsga2", "--population", 10**5)
    assert megabytes("--cpus", 4, "study", "s.toml") >= 4 * alone


def test_a_resume_asks_for_what_its_run_did(no_pictures):
    run = "solve", write_cities("a.tsp", 12), "--algorithm", "de", "--population", 20000, "--generations", 0
    modeco_command(*run, "--out", "out")
    assert megabytes("--cpus", 2, "resume", "out") == megabytes("--cpus", 2, *run)


def test_a_user_s_data_counts_and_a_dry_run_calls_no_objective():
    Path("p.py").write_text(
        "import modeco, numpy\ndata = numpy.zeros(2**27, 'u1')\n"
        "def values(chosen):\n    open('called', 'w').close()\n    return data[0], len(chosen)\n"
        "problem = modeco.SetProblem(range(9), lambda chosen: True, values, names=['a', 'b'])"
    )
    Path("s.toml").write_text('instances = ["p.py"]\nalgorithms = ["nsga2"]\nsettings.max_evaluations = 9')
    assert megabytes("--cpus", 4, "study", "s.toml") > 4 * (350 + 2 * 128)
    assert megabytes("--cpus", 4, "solve", "p.py", "--evaluation-timeout", 9) > 8 * (450 + 3 * 128)
    assert not Path("called").exists()


def test_a_dry_run_needs_no_input(caplog):
    assert megabytes("--cpus", 2, "solve", "later.tsp") > 700
    assert "later.tsp: no such file" in caplog.text


@pytest.mark.parametrize(
    ("nodes", "variable", "asked"),
    [("1", "1", []), ("500\n600", "1", ["600M"]), ("9000", "2G", ["4096M"]), ("9000", "0", ["0"])],
    ids=["nodes declare none", "nodes have less", "a variable asks for more", "a variable asks for all"],
)
def test_the_estimate_gives_way_to_the_cluster(nodes, variable, asked, monkeypatch):
    install("sinfo", f"print({nodes!r})")
    monkeypatch.setenv("SBATCH_MEM_PER_CPU", variable)
    assert memory("--cpus", 2, "solve", "zdt1") == asked
