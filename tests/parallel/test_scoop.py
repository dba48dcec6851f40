"""Real pools of SCOOP on this machine, from its own launcher and from `--scoop`.

`python` and `start` run the stock launcher in a network namespace of its own, or skip the test.
"""

import os
import pickle
import re
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import zmq
from zmq.utils.monitor import recv_monitor_message

from modeco.parallel.scoop.keys import new_key
from support import (
    ROOT,
    described,
    modeco_command,
    python,
    results_in,
    saved_generations,
    start,
    wait_until,
    write_cities,
)

pytestmark = pytest.mark.scoop

RUN = ("--seed", "1", "--generations", "24", "--checkpoint-every", "0")
launches = pytest.mark.parametrize("launch", ["stock", "own"])


def stock(file=ROOT / "run_modeco.py", processes=3):
    return "-m", "scoop", "--hosts", "127.0.0.1", "-n", processes, file


def command(launch, processes=3):
    own = "-m", "modeco", "solve", "--scoop", "--jobs", processes
    return own if launch == "own" else stock(processes=processes)


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    modeco_command("solve", *RUN, "--out", folder)
    return results_in(folder)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def running(*arguments, generation=6):
    """Yield the launching process, the root and the workers in mid-run. None may be left afterwards."""
    with start(*arguments, "--out", "out") as launcher:
        family = [psutil.Process(launcher.pid)]
        try:
            wait_until(lambda: saved_generations("out") >= generation)
            family += family[0].children(recursive=True)
            pool = [member for member in family if "modeco.report.plot_process" not in member.cmdline()]
            leaves = [member for member in pool if not set(member.children()) & set(pool)]
            root = next((leaf for leaf in leaves if "--origin" in leaf.cmdline()), family[0])
            yield launcher, root, [leaf for leaf in leaves if leaf != root]
            wait_until(lambda: all(map(is_gone, family)), seconds=30)
        finally:
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()


def is_only_the_broker_s(errors):
    """Tell whether the only traceback is that of the broker's thread in the stock launcher.

    A worker that cannot reach the root sends its result to the broker, whose `run` raises ZMQError if the
    root is dead. No code of MODECO's runs in that process. Log lines may interrupt the traceback, and the
    launcher's exit may cut it short.
    """
    threads = re.findall(r"Exception in thread Thread-\d+ \((\w+)\)", errors)
    files = re.findall(r'File "([^"]*)"', errors)
    is_foreign = all(
        re.search(r"(threading\.py|/scoop/broker/\w+\.py|\bzmq/.*|_zmq\.py)$", file) for file in files
    )
    return threads == ["run"] and errors.count("Traceback") == 1 and is_foreign


BROKER = """Exception in thread Thread-2 (run):
Traceback (most recent call last):
  File "/lib/threading.py", line 982, in run
[06:20:56,874] launcher  (127.0.0.1:44197) INFO    Finished cleaning spawned subprocesses.
  File "/lib/site-packages/scoop/broker/brokerzmq.py", line 272, in run
"""


def test_the_broker_s_traceback_excuses_no_other():
    assert is_only_the_broker_s(BROKER)
    assert not is_only_the_broker_s(
        BROKER + '  File "/src/modeco/parallel/scoop/workers.py", line 1, in close'
    )
    assert not is_only_the_broker_s(BROKER + "Traceback (most recent call last):")
    assert not is_only_the_broker_s(BROKER.replace("(run)", "(watch)"))
    assert not is_only_the_broker_s(BROKER.partition("\n")[2])


def ended(launcher, root_was_killed=False):
    errors = launcher.communicate(timeout=120)[1]
    assert "Traceback" not in errors or (root_was_killed and is_only_the_broker_s(errors)), errors
    return launcher.returncode, errors


def test_the_stock_launcher_runs_in_a_network_of_its_own_with_only_loopback():
    Path("script.py").write_text(
        "import os, psutil\nup = [name for name, link in psutil.net_if_stats().items() if link.isup]\n"
        "print(os.readlink('/proc/self/ns/net'), *up)"
    )
    namespace, *links = python(*stock("script.py", processes=1)).stdout.split()
    assert links == ["lo"]
    assert namespace != str(Path("/proc/self/ns/net").readlink())


@launches
def test_every_process_works_and_the_bytes_are_the_serial_run_s(launch, serial):
    with running(*command(launch), *RUN) as (launcher, root, workers):
        status, errors = ended(launcher)
    parallel = described("out")["parallel"]
    assert (status, results_in("out"), parallel["backend"]) == (0, serial, "scoop")
    assert {int(name.split("/")[1]) for name in parallel["tasks"]} == {
        root.pid,
        *(worker.pid for worker in workers),
    }
    assert list(parallel["hosts"].values()) == [sum(parallel["tasks"].values())]
    assert errors.count("lets anyone on the network run code") == (launch == "stock")


def test_a_thesis_preset_gives_the_same_bytes_on_every_back_end():
    arguments = [write_cities("a.tsp", 400, 1), write_cities("b.tsp", 400, 2), "--algorithm", "modeco9"]
    arguments += ["--seed", "1", "--generations", "30"]
    modeco_command("solve", *arguments, "--out", "serial")
    modeco_command("solve", *arguments, "--out", "threads", "--jobs", "2")
    python(*stock(processes=2), *arguments, "--out", "scoop")
    assert results_in("scoop") == results_in("threads") == results_in("serial")
    assert len(described("scoop")["parallel"]["tasks"]) > 1


@launches
def test_with_one_worker_killed_and_one_frozen_the_run_ends_with_the_same_bytes(launch, serial):
    with running(*command(launch), *RUN) as (launcher, _, (killed, frozen)):
        killed.kill()
        frozen.suspend()
        wait_until(Path("out/run.json").exists)
        frozen.resume()
        status, errors = ended(launcher)
    assert (status, results_in("out")) == (0, serial)
    assert errors.count("the others take over its tasks") == 2


def test_islands_outlive_their_worker_and_give_the_serial_run_s_bytes():
    modeco_command("solve", *RUN, "--islands", 4, "--out", "serial")
    with running(*command("own"), *RUN, "--islands", 4, generation=2) as (launcher, _, (killed, _)):
        killed.kill()
        status, errors = ended(launcher)
    assert (status, results_in("out")) == (0, results_in("serial"))
    assert errors.count("the others take over its tasks") == 1
    assert len(described("out")["parallel"]["tasks"]) == 3


def test_a_worker_killed_while_idle_does_no_harm(serial):
    with running(*stock(), *RUN) as (launcher, root, workers):
        root.suspend()
        wait_until(lambda: workers[0].cpu_percent(0.3) == 0)
        workers[0].kill()
        root.resume()
        assert ended(launcher)[0] == 0
    assert results_in("out") == serial


@pytest.mark.parametrize(
    ("launch", "victim", "number"),
    [
        ("stock", "launcher", signal.SIGKILL),
        ("stock", "root", signal.SIGKILL),
        ("stock", "group", signal.SIGINT),
        ("own", "root", signal.SIGKILL),
        ("own", "group", signal.SIGINT),
    ],
)
def test_a_signal_leaves_no_process_and_a_run_that_can_be_resumed(launch, victim, number, serial):
    with running(*command(launch, processes=2), *RUN) as (launcher, root, _):
        os.kill({"launcher": launcher.pid, "root": root.pid, "group": -launcher.pid}[victim], number)
        assert ended(launcher, root_was_killed=(launch, victim) == ("stock", "root"))[0] != 0
    if victim == "root":
        assert not Path("out/run.json").exists()
    else:
        assert described("out")["stop_reason"] == "interrupted"
    assert modeco_command("resume", "out", "--jobs", "2").status == 0
    assert results_in("out") == serial


@pytest.mark.parametrize(
    ("arguments", "text"), [(["missing.tsp"], "modeco: missing.tsp: no such"), (["--help"], "--seed")]
)
def test_bad_input_fails_the_launch_and_help_does_not_and_neither_has_a_traceback(arguments, text):
    done = python(*stock(), *arguments)
    assert (done.returncode == 0) == (arguments == ["--help"])
    assert text in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr


def script(worker_code):
    """Write a launch script whose workers first run some code."""
    indented = "".join(f"    {line}\n" for line in worker_code.splitlines())
    header = "import os, scoop\nfrom modeco.cli import solve_script\nif not scoop.IS_ORIGIN:\n"
    Path("script.py").write_text(f"{header}{indented}else:\n    solve_script()\n")
    return "script.py"


def test_a_worker_s_error_fails_the_launch_with_its_traceback_and_leaves_a_checkpoint():
    code = "from modeco.operators import mutation\nmutation.mutated_sets = lambda *_: 1 / 0"
    done = python(*stock(script(code), processes=2), "--out", "out")
    assert done.returncode != 0
    assert all(part in done.stderr for part in ("on worker", "in set_mutation", "ZeroDivisionError"))
    assert saved_generations("out") >= 0


def test_the_instance_reaches_each_worker_once():
    code = "from modeco.problems.tsp.problem import TravellingSalesman as T\n"
    code += "T.__setstate__ = lambda self, state: [print('arrived', flush=True), vars(self).update(state)]"
    done = python(*stock(script(code)), *RUN, "--out", "out")
    assert done.stdout.count("arrived") == 2 < min(described("out")["parallel"]["tasks"].values())


def test_a_worker_that_never_answers_is_an_error():
    file = Path(script("os._exit(1)"))
    impatient = "from modeco.parallel.scoop import workers; workers.START_SECONDS = 1; solve_script()"
    file.write_text(file.read_text().replace("solve_script()", impatient))
    done = python(*stock("script.py"), "--out", "out")
    assert done.returncode != 0
    assert "modeco: 2 of 3 workers did not answer within 1 s" in done.stderr
    assert saved_generations("out") == 0


def handshake(port, key=None):
    """Return how an attempt to connect to a port on loopback ends."""
    with zmq.Context() as context, context.socket(zmq.DEALER) as client:
        client.linger, client.rcvtimeo = 0, 10_000
        if key:
            client.curve_publickey, client.curve_secretkey = key.public.encode(), key.secret.encode()
            client.curve_serverkey = key.public.encode()
        with client.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED) as monitor:
            monitor.rcvtimeo = 10_000
            client.connect(f"tcp://127.0.0.1:{port}")
            client.send_multipart([b"I", pickle.dumps({})])
            return recv_monitor_message(monitor)["event"]


def test_our_own_launch_listens_on_loopback_only_and_drops_a_client_without_the_key():
    with zmq.Context() as context, context.socket(zmq.ROUTER) as unguarded:
        assert handshake(unguarded.bind_to_random_port("tcp://127.0.0.1")) == zmq.EVENT_HANDSHAKE_SUCCEEDED
    with running(*command("own"), "--time-limit", "100", "--checkpoint-every", "0") as (
        launcher,
        root,
        workers,
    ):
        listening = [
            link.laddr
            for member in (root, *workers)
            for link in member.net_connections()
            if link.status == "LISTEN"
        ]
        assert {address.ip for address in listening} == {"127.0.0.1"}
        assert len(listening) == 5
        assert {handshake(address.port, key) for address in listening for key in (None, new_key())} == {
            zmq.EVENT_DISCONNECTED
        }
        assert workers[0].cmdline()[1:] == ["-P", "-m", "modeco.parallel.scoop_node"]
        launcher.terminate()
        assert ended(launcher)[0] == 128 + signal.SIGTERM


@pytest.mark.parametrize("works", [True, False])
def test_a_hostfile_s_hosts_are_reached_by_ssh_and_one_that_fails_is_an_error(
    works, serial, monkeypatch, tmp_path
):
    Path("ssh").write_text('#!/bin/bash\nexec bash -c "${@: -1}"\n' if works else "#!/bin/bash\nexit 255\n")
    Path("ssh").chmod(0o755)
    Path("hosts").write_text("localhost 1\nfar 1\n")
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("MODECO_ADDRESS", "127.0.0.1")
    done = python("-m", "modeco", "solve", *RUN, "--scoop", "--hostfile", "hosts", "--out", "out", "--quiet")
    if works:
        assert (results_in("out"), len(described("out")["parallel"]["tasks"])) == (serial, 2)
    else:
        assert (done.returncode, done.stderr) == (
            1,
            "modeco: the workers on far did not start (exit status 255)\n",
        )
