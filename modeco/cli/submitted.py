"""The command that `modeco submit` is given: checking its input, and estimating its memory."""

import logging
from collections.abc import Sequence
from typing import Any

from modeco.cli.plug_in_flags import input_options, run_options
from modeco.config.options import Options
from modeco.errors import InputError
from modeco.problems.loading import load
from modeco.session import memory
from modeco.session.planning import Setup, plan_run
from modeco.session.resuming import reopen_run
from modeco.storage import run_folder
from modeco.studies.design import Study, planned, problems_and_settings
from modeco.studies.reproduction import chosen_studies
from modeco.studies.study_file import read_study


def check(name: str, given: dict[str, Any]) -> None:
    """Validate the input before the job waits in the queue, and download named instances.

    They are downloaded now because compute nodes may be offline.
    """
    options = Options.before_toolbox(run_options(given))
    if name == "resume":
        run_folder.check_resumable(given["folder"])
    elif name == "solve":
        _plan_run(given, options)
        if given["out"] is not None and not given["resume"]:
            run_folder.check_free(given["out"], given["overwrite"])
    else:
        for study in _studies(name, given):
            planned(study)


def megabytes_needed(name: str, given: dict[str, Any], workers: int, nodes: int) -> int:
    """Estimate what a node needs. It calls no objective, and the input need not exist yet."""
    try:
        options = Options.before_toolbox(run_options(given))
        if name == "resume":
            setup = reopen_run(given["folder"], options, may_evaluate=False)
        elif name == "solve":
            setup = _plan_run(given, options)
        else:
            runs = [run for study in _studies(name, given) for run in problems_and_settings(study)]
            return memory.megabytes_for_study(runs, workers, nodes)
    except InputError as error:
        logging.getLogger("modeco").warning("%s. The job's memory is that for a small problem.", error)
        return workers * memory.PROCESS_MEGABYTES
    return memory.megabytes_for_run(setup.problem, setup.run.settings, workers, nodes)


def _plan_run(given: dict[str, Any], options: Options) -> Setup:
    inputs = given["inputs"]
    load_options = input_options(given)
    return plan_run(load(*inputs, **load_options) if inputs or load_options else None, options)


def _studies(name: str, given: dict[str, Any]) -> Sequence[Study]:
    if name == "study":
        return [read_study(given["file"])]
    return chosen_studies(given["paper"], given["tables"], given["runs"], given["quick"])
