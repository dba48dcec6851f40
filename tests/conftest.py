import gc
import os
import signal
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("black_boxes", "check_front", "manual_fronts", "support", "sample_problems")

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
    "docs/test_examples.py",
]


def pytest_itemcollected(item):
    if "data" in item.fixturenames:
        item.add_marker(pytest.mark.data)
    if item.path.name == "test_recorded_results.py":
        item.add_marker(pytest.mark.slow)  # it compiles every kernel


def pytest_collection_modifyitems(items):
    places = {Path(__file__).parent / name: place for place, name in enumerate(_FIRST)}
    items.sort(key=lambda item: places.get(item.path, len(places)))


@pytest.fixture(autouse=True, scope="session")
def _offline(tmp_path_factory):
    """Keep every test and fixture away from the user's data and cache, and off the network.

    Only the fixture `data` gives the public instances back, so nothing can need them and fail to skip.
    """
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.delenv("MODECO_DATA", raising=False)
        monkeypatch.setenv("MODECO_CACHE", str(tmp_path_factory.mktemp("cache")))
        monkeypatch.setenv("MODECO_MIRROR", "http://127.0.0.1:9")
        monkeypatch.setenv("no_proxy", "*")
        yield


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    """Give each test a folder and a cache of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MODECO_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def no_pictures(monkeypatch):
    """Leave the pictures of runs, picks and studies empty, as drawing takes longer than most searches."""
    for name in ("front_picture", "convergence_picture"):
        monkeypatch.setattr(f"modeco.report.plots.{name}", lambda *_: b"")
    monkeypatch.setattr("modeco.report.export.choice_picture", lambda **_: b"")
    monkeypatch.setattr("modeco.studies.reporting.figures_of", lambda found: {})


@pytest.fixture
def site(tmp_path):
    """A folder on the path, into which plug-ins can be installed."""
    from plug_ins import temporary_site

    with temporary_site(tmp_path / "site") as site:
        yield site


@pytest.fixture
def eager(monkeypatch):
    """Share out work among threads even if it is too little to gain by that."""
    monkeypatch.setattr("modeco.parallel.pools.Threads.shortest_task", 1e-9)


@pytest.fixture
def data(monkeypatch, _isolated):
    """The folder of public instances."""
    if _DATA is None or not (_DATA / "tsplib").is_dir():
        pytest.skip(
            "there is no public data in MODECO_DATA; docs/results/public-data.md says where to get it"
        )
    monkeypatch.setenv("MODECO_DATA", str(_DATA))
    return _DATA


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where everything is meant to be installed, a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("MODECO_FORBID_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"no test may be skipped here: {_skip_reason(report)}"
    return report


def pytest_terminal_summary(terminalreporter):
    """Say for each reason how many tests of each file were skipped."""
    files_by_reason = defaultdict(Counter)
    for report in terminalreporter.stats.get("skipped", []):
        files_by_reason[_skip_reason(report)][report.fspath] += 1
    if files_by_reason:
        terminalreporter.section("skipped tests", yellow=True)
    for reason, files in sorted(files_by_reason.items()):
        terminalreporter.line(f"{files.total()} skipped: {reason}")
        for file, count in sorted(files.items()):
            terminalreporter.line(f"    {file}: {count}")


def _skip_reason(report):
    _file, _line, message = report.longrepr
    return message.removeprefix("Skipped: ")
