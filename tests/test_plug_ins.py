"""Algorithms and kinds of problem that installed packages register."""

import csv
from pathlib import Path

import moocore
import numpy as np
import pytest

import modeco
from plug_ins import EXAMPLE
from support import described, modeco_command, python, results_in

COVER = EXAMPLE / "cover.txt"
SHORT = ["--seed", 1, "--generations", 3]
ALGORITHM = """
from dataclasses import dataclass
from modeco.extend import GeneticAlgorithm

@dataclass
class Mine(GeneticAlgorithm):
    name = "{name}"
    {parameter}
"""
KIND = """
import numpy as np
from modeco.extend import Kind, SubsetProblem, option

class Any(SubsetProblem):
    def evaluate(self, solutions):
        return np.column_stack([solutions.sum(axis=1), -(solutions * np.arange(self.size)).sum(axis=1)])

    def repair(self, sets, objectives, at_random, streams):
        return self.canonical(sets.to_bits(self.size))

class Mine(Kind):
    name = "{name}"
    summary = "Anything"
    options = {{"{option}": option(int, "How many there are.", default=4, low=1)}}

    def read(self, files, options):
        {read}
"""

pytestmark = pytest.mark.usefixtures("no_pictures")


def install_algorithm(site, package="mine", name="mine", parameter="pass"):
    site.install(package, {name: f"{package}:Mine"}, source=ALGORITHM.format(name=name, parameter=parameter))


def install_kind(site, name="mine", option="count", read=None):
    read = read or f"return Any('any', ['a', 'b'], range(options['{option}']))"
    site.install("mine", kinds={name: "mine:Mine"}, source=KIND.format(name=name, option=option, read=read))
    Path("input.txt").write_text("anything")


def refusal(*command):
    done = modeco_command(*command)
    assert (done.status, done.errors.count("\n")) == (2, 1), done.errors
    return done.errors


def test_they_are_listed_with_their_packages_and_options(site):
    site.install_example()
    done = modeco_command("list")
    listed = " ".join(done.output.split())
    assert "for many objectives [modeco-example 1.0] --alpha X How late in the run" in listed
    assert "cover all rows [modeco-example 1.0] --objectives N How many lists of costs" in listed
    assert done.errors == ""
    assert "--adapt-share X" in modeco_command("solve", "--algorithm", "rvea", "--help").output
    assert "--adapt-share" not in modeco_command("solve", "--help").output
    assert "rvea, not 'rvae'" in refusal("solve", "zdt1", "--algorithm", "rvae")
    assert "set-covering, not 'cover'" in refusal("solve", COVER, "--problem", "cover")


def test_a_flag_a_keyword_and_the_constructor_give_one_run_which_resumes_by_itself(site):
    site.install_example()
    from modeco_example.rvea import Rvea

    options = {"seed": 1, "generations": 12}
    modeco.solve(modeco.load("dtlz2"), algorithm=Rvea(alpha=0.5), out="object", **options)
    modeco.solve(modeco.load("dtlz2"), algorithm="rvea", out="default", **options)
    stop = {"callback": lambda so_far: so_far.generations == 5}
    modeco.solve(modeco.load("dtlz2"), algorithm="rvea", alpha=0.5, out="keyword", **options, **stop)
    assert modeco_command("resume", "keyword").status == 0
    command = ["solve", "dtlz2", "--algorithm=rvea", "--seed", 1, "--generations", 12, "--out", "flag"]
    assert modeco_command(*command, "--alpha", 0.5).status == 0
    assert results_in("object") == results_in("keyword") == results_in("flag") != results_in("default")
    settings = described("flag")["settings"]
    assert (settings["algorithm"], settings["alpha"]) == ("rvea", None)
    assert settings["parameters"] == {"alpha": 0.5, "adapt_share": 0.1}
    assert "its run has alpha 0.5, not 3.0" in refusal(*command, "--alpha", 3, "--resume")
    assert "alpha must be a number from 0 up, not -1.0" in refusal(*command, "--alpha", -1)
    assert "--adapt-share" in refusal("solve", "dtlz2", "--algorithm", "nsga2", "--adapt-share", 0.5)


@pytest.mark.parametrize(
    ("parameter", "text", "value"),
    [
        ("size: int = 2", "3", 3),
        ("size: float = 2", "2.5", 2.5),
        ("size: float = 2.0", "3", 3.0),
        ("size: bool = True", "false", False),
        ("size: str = 'big'", "7", "7"),
        ("size: list | None = None", "[1, 2]", [1, 2]),
    ],
)
def test_an_undeclared_parameter_takes_values_like_its_default(site, parameter, text, value):
    install_algorithm(site, parameter=parameter)
    done = modeco_command("solve", "zdt1", "--algorithm", "mine", "--size", text, *SHORT, "--out", "out")
    assert done.status == 0, done.errors
    assert repr(described("out")["settings"]["parameters"]) == repr({"size": value})


def test_a_kind_is_solved_resumed_picked_from_and_shown(site):
    site.install_example()
    command = ["solve", COVER, "--problem", "set-covering", "--seed", 1]
    assert modeco_command(*command, "--generations", 6, "--out", "whole").status == 0
    assert modeco_command(*command, "--generations", 3, "--out", "parts").status == 0
    assert modeco_command("resume", "parts", "--generations", 6).status == 0
    assert results_in("parts") == results_in("whole")
    assert described("whole")["problem"]["options"] == {"problem": "set-covering", "objectives": 2}
    assert "covers row" in modeco_command("pick", "whole").output
    (picked,) = Path("whole").glob("pick-*.csv")
    assert {row["row"] for row in csv.DictReader(picked.read_text().splitlines())} == set("12345678")
    assert modeco_command("show", "whole", "--no-open").status == 0
    assert "8 rows" in modeco_command("inspect", COVER, "--problem", "set-covering", "--objectives", 2).output
    assert f"{COVER}: " in refusal("inspect", COVER, "--problem", "set-covering", "--objectives", 1)
    assert "--capacity" in refusal(*command, "--capacity", 3)


def test_runs_of_an_uninstalled_plug_in_still_open_and_say_why_they_cannot_go_on(site):
    site.install_example()
    first = modeco.solve(modeco.load(COVER, problem="set-covering"), seed=1, generations=3, out="kind")
    modeco.solve(modeco.load("zdt1"), algorithm="rvea", seed=1, generations=3, out="algorithm")
    site.uninstall("modeco-example")
    assert modeco.read_result("kind").solutions.tolist() == first.solutions.tolist()
    for folder in ("kind", "algorithm"):
        assert modeco_command("pick", folder).status == 0
        assert modeco_command("show", folder, "--no-open").status == 0
        assert "is not installed" in refusal("resume", folder)


def test_a_study_varies_a_plug_in_s_parameters_and_notices_its_upgrade(site):
    site.install_example()
    Path("s.toml").write_text(
        f"instances = [{{inputs = '{COVER}', problem = 'set-covering', objectives = 2}}]\n"
        "algorithms = [{algorithm = 'rvea', alpha = [1, 4]}]\nseeds = 2\nsettings.generations = 3\n"
    )
    done = modeco_command("study", "s.toml", "--jobs", 1, "--out", "out")
    assert (done.status, len(list(Path("out/runs").glob("*.npz")))) == (0, 4), done.errors
    assert "rvea alpha=4" in done.output
    metadata = site.folder / "modeco-example.dist-info" / "METADATA"
    metadata.write_text(metadata.read_text().replace("Version: 1.0", "Version: 1.1"))
    site.install("other")
    again = modeco_command("study", "s.toml", "--jobs", 1, "--out", "out")
    assert "4 of the study's runs began with another version of the module modeco-example" in again.errors


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_module", "importing mine:Mine raised ModuleNotFoundError (No module named"),
        ("def (", "raised SyntaxError"),
        ("raise SystemExit(3)", "raised SystemExit (3)"),
        ("pass", "raised AttributeError"),
        ("Mine = 3", "mine:Mine is not a subclass of modeco.extend."),
    ],
)
def test_a_broken_plug_in_breaks_nothing_else(site, source, cause):
    site.install("mine", {"mine": "mine:Mine"}, {"mine": "mine:Mine"}, source=source)
    for flag in ("--algorithm", "--problem"):
        message = refusal("solve", "zdt1", flag, "mine")
        assert "mine, from the package mine, cannot be used" in message
        assert cause in message
    listed = modeco_command("list")
    assert (listed.status, listed.errors.count(cause)) == (0, 2)
    assert "nsga2" in listed.output
    assert modeco_command("solve", "zdt1", "--algorithm", "nsga2", *SHORT).status == 0


def test_damaged_metadata_of_another_package_hides_no_plug_in(site):
    install_algorithm(site)
    site.install("damaged")
    (site.folder / "damaged.dist-info" / "entry_points.txt").write_text("[modeco.algorithms]\nno sign here")
    assert modeco_command("solve", "zdt1", "--algorithm", "mine", *SHORT).status == 0


def test_an_entry_point_must_have_its_class_s_name(site):
    site.install("mine", {"yours": "mine:Mine"}, source=ALGORITHM.format(name="mine", parameter=""))
    assert "the name of mine:Mine is 'mine', and must be 'yours'" in refusal("solve", "--algorithm", "yours")


def test_a_name_that_two_packages_use_is_refused(site):
    install_algorithm(site, package="first")
    install_algorithm(site, package="second")
    expected = "the package first and the package second each have an algorithm called 'mine'"
    assert expected in refusal("solve", "zdt1", "--algorithm", "mine")
    assert expected in modeco_command("list").errors


def test_a_built_in_name_in_a_plug_in_is_refused_but_stops_no_default_and_no_resume(site):
    modeco.solve(modeco.load("zdt1"), algorithm="gde3", seed=1, generations=2, out="out")
    install_algorithm(site, name="gde3")
    assert "MODECO and the package mine each have" in refusal("solve", "zdt1", "--algorithm", "gde3")
    assert modeco.solve(modeco.load("zdt1"), generations=2)._run.algorithm_class is None
    assert modeco.resume("out", generations=3).generations == 3


def test_a_built_in_kind_s_name_in_a_plug_in_is_refused(site):
    install_kind(site, name="tsp")
    assert "MODECO and the package mine each have" in refusal("solve", "input.txt", "--problem", "tsp")
    assert modeco.load().kind == "tsp"


def test_a_kind_s_option_does_not_disturb_another_kind_s_of_that_name(site):
    install_kind(site, option="source")
    Path("links.csv").write_text("from,to,km\nMill,Inn,3\n")
    assert "size 7" in modeco_command("inspect", "input.txt", "--problem", "mine", "--source", 7).output
    done = modeco_command("inspect", "links.csv", "--problem", "path", "--source", "Mill", "--target", "Inn")
    assert "from Mill to Inn" in done.output


@pytest.mark.parametrize("option", ["seed", "problem", "out"])
def test_a_kind_s_option_with_a_general_name_is_refused(site, option):
    install_kind(site, option=option)
    assert f"mine has an option called {option!r}" in refusal("solve", "input.txt", "--problem", "mine")


def test_a_parameter_s_flag_that_also_means_something_else_is_refused_only_if_given(site):
    install_algorithm(site, parameter="variables: int = 3")
    command = ["solve", "zdt1", "--algorithm", "mine", *SHORT]
    assert "--variables is ambiguous" in refusal(*command, "--variables", 5)
    assert modeco_command(*command).status == 0


@pytest.mark.parametrize(
    ("read", "cause"),
    [
        ("return 1 / 0", "input.txt: Mine.read raised ZeroDivisionError (division by zero) at "),
        ("return None", "input.txt: Mine.read returned None, which is not a Problem"),
        ("return Any('any', ['a'], [1, 1])", "each with a label of its own"),
    ],
)
def test_a_fault_in_a_kind_s_reader_is_one_line(site, read, cause):
    install_kind(site, read=read)
    assert cause in refusal("solve", "input.txt", "--problem", "mine")


@pytest.mark.scoop
def test_plug_ins_give_one_result_under_scoop_and_on_islands(site):
    site.install_example()
    command = ["solve", COVER, "--problem", "set-covering", "--algorithm", "rvea", "--alpha", 1]
    command += ["--seed", 1, "--generations", 8, "--islands", 2, "--migration-interval", 3]
    assert modeco_command(*command, "--out", "serial").status == 0
    done = python("-m", "modeco", *command, "--scoop", "--jobs", 2, "--out", "spread")
    assert done.returncode == 0, done.stderr
    assert results_in("spread") == results_in("serial")
    assert len(described("spread")["parallel"]["tasks"]) == 2


def test_the_example_comes_near_the_front_of_a_public_instance(site, data):
    site.install_example()
    problem = modeco.load(data / "set-covering" / "2scp11A.dat", problem="set-covering")
    exact = np.loadtxt(data / "set-covering" / "2scp11A.computed.front")
    result = modeco.solve(problem, seed=1, generations=100)
    assert (exact[:, np.newaxis] <= result.front).all(axis=2).any(axis=0).all()
    reference = 1.1 * exact.max(axis=0)
    assert moocore.hypervolume(result.front, reference) >= 0.97 * moocore.hypervolume(exact, reference)
