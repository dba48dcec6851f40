import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("black_boxes", "support", "sample_problems")

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

_DATA = Path(os.environ["MODECO_DATA"]).absolute() if os.environ.get("MODECO_DATA") else None

# A shell's background jobs ignore Ctrl-C, and so would every process that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or each of those would start a thread per core
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each would parse the whole package again

# Importing and compiling make millions of objects, and by default Python would search them for garbage often.
gc.set_threshold(100_000)

# Files start in this order. The first compile different kernels side by side, or mostly wait.
_FIRST = [
    "parallel/test_slurm_job.py",
    "parallel/test_scoop.py",
    "algorithms/test_modeco_ls.py",
    "problems/tsp/test_repair.py",
    "algorithms/test_contract.py",
    "problems/test_contract.py",
    "studies/test_study.py",
    "test_docs.py",
]


def pytest_itemcollected(item):
    if "data" in item.fixturenames:
        item.add_marker(pytest.mark.data)
    if item.path.name == "test_recorded_results.py":
        item.add_marker(pytest.mark.slow)  # it compiles every kernel


def pytest_collection_modifyitems(items):
    places = {Path(__file__).parent / name: place for place, name in enumerate(_FIRST)}
    items.sort(key=lambda item: places.get(item.path, len(places)))


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    """Keep each test in its own folder, away from the user's data and cache, and off the network."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MODECO_DATA", raising=False)
    monkeypatch.setenv("MODECO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("MODECO_MIRROR", "http://127.0.0.1:9")
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def no_pictures(monkeypatch):
    """Leave the pictures of runs, picks and studies empty, as drawing takes longer than most searches."""
    for name in ("front_picture", "convergence_picture"):
        monkeypatch.setattr(f"modeco.report.plots.{name}", lambda *_: b"")
    monkeypatch.setattr("modeco.report.export.choice_picture", lambda **_: b"")
    monkeypatch.setattr("modeco.studies.reporting.figures_of", lambda found: {})


@pytest.fixture
def eager(monkeypatch):
    """Share out work among threads even if it is too little to gain by that."""
    monkeypatch.setattr("modeco.parallel.maps.Threads.shortest_task", 1e-9)


@pytest.fixture
def data(monkeypatch, _isolated):
    """The folder of public instances."""
    if _DATA is None or not (_DATA / "tsplib").is_dir():
        pytest.skip("set MODECO_DATA to a folder with the public instances")
    monkeypatch.setenv("MODECO_DATA", str(_DATA))
    return _DATA


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where everything is meant to be installed, a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("MODECO_FORBID_SKIPS"):
        report.outcome, report.longrepr = "failed", f"no test may be skipped here: {report.longrepr[2]}"
    return report
