import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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

# The first three compile different kernels side by side. The long files follow, as they mostly wait.
_FIRST = [
    "algorithms/test_local_search.py",
    "problems/test_other_problems.py",
    "problems/test_real.py",
    "operators/test_earlier.py",
    "operators/test_edge_crossover.py",
    "problems/test_own_sets.py",
    "selection/test_survival.py",
    "parallel/test_slurm.py",
    "parallel/test_scoop.py",
    "test_solving.py",
    "studies/test_study.py",
]


def pytest_itemcollected(item):
    if "data" in item.fixturenames:
        item.add_marker(pytest.mark.data)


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
