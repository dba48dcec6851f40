import os
from pathlib import Path

import pytest

import modeco
from modeco.parallel.hosts import cores, cpus_per_node, planned_hosts


def from_file(content):
    Path("hosts").write_bytes(content)
    return [(host.is_local or host.name, host.workers) for host in planned_hosts(True, Path("hosts"), None)]


@pytest.mark.parametrize(
    "content",
    [
        b"localhost 2\nfar 3\n",
        b"# the lab\r\nfar\tslots=3  # new\r\n\r\n127.0.0.1 2",
        "far\nlocalhost\nfar 2\nLOCALHOST\n".encode("utf-16"),
    ],
)
def test_each_form_of_a_hostfile_gives_the_same_hosts(content):
    assert from_file(content) == [(True, 2), ("far", 3)]


def test_the_root_runs_here_even_if_the_file_does_not_say_so():
    assert from_file(b"far 3") == [(True, 1), ("far", 3)]


@pytest.mark.parametrize(
    "content", [b"", b"far 0", b"far two", b"-oProxyCommand=x 1", b"far;ls 1", b"node[1-4] 2", b"far 5000"]
)
def test_a_bad_hostfile_is_refused_by_name(content):
    with pytest.raises(modeco.InputError, match=r"^hosts: "):
        from_file(content)


def test_slurm_s_cpu_counts_are_expanded():
    assert cpus_per_node("72(x2),36,4(x3)") == [72, 72, 36, 4, 4, 4]


@pytest.mark.parametrize(("memory", "workers"), [("900", 1), ("0", 2)])
def test_cpus_that_slurm_adds_get_no_workers_if_the_memory_is_fixed(memory, workers, monkeypatch, tmp_path):
    Path("scontrol").write_text("#!/bin/sh\necho node")
    Path("scontrol").chmod(0o755)
    job = {"JOB_NODELIST": "node", "JOB_CPUS_PER_NODE": "2", "NTASKS_PER_NODE": "1", "CPUS_PER_TASK": "1"}
    for name, value in {**job, "MEM_PER_NODE": memory}.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    monkeypatch.setenv("SLURMD_NODENAME", "node")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert [host.workers for host in planned_hosts(True, None, None)] == [workers]


@pytest.mark.parametrize(
    ("variables", "count"),
    [
        ({}, 16),
        ({"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8"}, 4),
        ({"SLURM_CPUS_PER_TASK": "64"}, 16),
        ({"SLURM_CPUS_ON_NODE": "8"}, 8),
        ({"SLURM_CPUS_ON_NODE": "8", "SLURM_STEP_NUM_TASKS": "8"}, 1),
        ({"SLURM_CPUS_PER_TASK": ""}, 16),
    ],
)
def test_the_cores_are_those_that_slurm_gives(monkeypatch, variables, count):
    monkeypatch.setattr("loky.cpu_count", lambda: 16)
    monkeypatch.setattr("os.environ", variables)
    assert cores() == count


def test_the_cores_are_within_the_affinity():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)
