import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

_DATA = Path(os.environ["MODECO_DATA"]).absolute() if os.environ.get("MODECO_DATA") else None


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
