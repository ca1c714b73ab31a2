"""Whatever stops the command, it says so in one line and leaves no process behind."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

PATIENCE = 120  # seconds; only a failure waits so long


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def running(tmp_path):
    """Start a run of many stations in a session of its own, and give it once it has two workers."""
    table = np.column_stack([range(1981, 2021), np.random.default_rng(0).gumbel(9, 1, (40, 400))])
    header = ",".join(["year", *(f"s{i}" for i in range(400))])
    np.savetxt(tmp_path / "a.csv", table, "%g", ",", header=header, comments="")
    (tmp_path / "events.csv").write_text("earlier")
    words = [
        tmp_path / "a.csv",
        "--all-columns",
        "--workers=2",
        "--events",
        tmp_path / "events.csv",
    ]
    command = psutil.Popen(
        [sys.executable, "-m", "weibull_lib", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run in the background inherits a shell's order to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )

    def both_workers():
        with suppress(psutil.NoSuchProcess):
            found = [each for each in command.children() if "spawn_main" in str(each.cmdline())]
            return len(found) == 2 and all(each.cpu_times().user > 0.03 for each in found) and found

    try:
        workers = eventually(both_workers)
        children = command.children()
        yield command, workers
        eventually(lambda: not any(map(alive, children)))
    finally:
        if command.poll() is None:
            os.killpg(command.pid, signal.SIGKILL)
    assert sorted(os.listdir(tmp_path)) == ["a.csv", "events.csv"]
    assert (tmp_path / "events.csv").read_text() == "earlier"


@pytest.mark.parametrize(
    ("send", "name", "status", "cause"),
    [
        ("killpg", "SIGINT", 130, "Ctrl-C"),  # a terminal signals the workers too
        ("kill", "SIGTERM", 143, "SIGTERM"),
        ("killpg", "SIGTERM", 143, "SIGTERM"),
    ],
)
def test_a_signal_ends_the_run(running, send, name, status, cause):
    command, _ = running
    getattr(os, send)(command.pid, getattr(signal, name))
    assert command.communicate(timeout=PATIENCE) == ("", f"weibull-tail: Stopped by {cause}.\n")
    assert command.returncode == status


def test_a_killed_worker_ends_the_run(running):
    command, workers = running
    workers[0].kill()
    out, err = command.communicate(timeout=PATIENCE)
    assert (command.returncode, out, err.count("\n")) == (1, "", 1)
    assert "A worker process ended" in err and "--workers" in err


def test_the_workers_do_not_outlive_a_killed_command(running):
    command, _ = running
    command.kill()
    assert command.communicate(timeout=PATIENCE) == ("", "")


def test_ctrl_c_during_the_imports_gives_one_line(tmp_path):
    # This hook sends the signal at the moment when the package first asks for NumPy.
    (tmp_path / "sitecustomize.py").write_text(
        "import signal, sys\n"
        "def hook(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'numpy':\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(hook)\n"
    )
    path = os.pathsep.join([str(tmp_path), *sys.path])

    def started(*words):
        return subprocess.run(
            [sys.executable, *words],
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    (tmp_path / "weibull-tail").write_text("from weibull_lib._cli import main\nmain()\n")
    for result in (started("-m", "weibull_lib", "--example"), started(tmp_path / "weibull-tail")):
        assert (result.returncode, result.stderr) == (130, "weibull-tail: Stopped by Ctrl-C.\n")
    assert "KeyboardInterrupt" in started("-c", "import weibull_lib").stderr
