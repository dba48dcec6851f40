"""What a user registers and nothing calls gets a warning, and never a refusal."""

from pathlib import Path

import numpy as np
import pytest

import modeco
from support import modeco_command, random_problem

SLOTS = "The slots are populate, divide, pair, adapt, vary, mutate, repair, mate, improve, evaluate, select,"


def warnings_of(caplog, customise, algorithm="modeco1"):
    modeco.solve(random_problem(8), algorithm=algorithm, seed=1, generations=3, customise=customise)
    return [message for message in caplog.messages if "slot" in message]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("local_search", "nothing has called 'local_search', which is not a slot. "),
        ("mutation", "nothing has called 'mutation', which is not a slot (did you mean 'mutate'?). "),
    ],
)
def test_a_name_that_is_no_slot_is_named_once_with_the_slots(caplog, name, cause):
    (warning,) = warnings_of(caplog, lambda toolbox: toolbox.register(name, abs))
    assert warning.startswith(f"customise: {cause}{SLOTS}")


def test_a_function_that_is_assigned_counts_as_registered(caplog):
    (warning,) = warnings_of(caplog, lambda toolbox: setattr(toolbox, "selection", lambda values, count: []))
    assert "did you mean 'select'" in warning


def test_a_slot_that_the_algorithm_does_not_use_is_named(caplog):
    (warning,) = warnings_of(caplog, lambda toolbox: toolbox.register("select", abs), "modeco-ls")
    assert "modeco-ls does not use the slot 'select'" in warning


def test_helpers_that_are_called_pass_in_silence(caplog):
    def customise(toolbox):
        toolbox.register("selector", np.argsort, kind="stable")
        toolbox.register("sums", np.sum, axis=1)
        toolbox.register("at_once", abs, -1)
        toolbox.limit = toolbox.at_once()
        toolbox.register(
            "select", lambda values, count, sums: toolbox.selector(sums(values))[:count], sums=toolbox.sums
        )

    assert warnings_of(caplog, customise) == []


def test_a_study_warns_once_for_all_its_seeds():
    Path("box.py").write_text("def customise(toolbox):\n    toolbox.register('local_search', abs)\n")
    Path("s.toml").write_text(
        'instances = ["zdt1"]\nseeds = 2\n'
        'algorithms = [{algorithm = "gde3", toolbox = "box.py", generations = 2, population = 8}]\n'
    )
    done = modeco_command("study", "s.toml", "--jobs", 1, "--quiet")
    assert (done.status, done.errors.count("box.py: nothing has called 'local_search'")) == (0, 1)
