"""Real processes for the tests: scripts, Ctrl-C and a Dask cluster on loopback."""

import signal
import subprocess
import sys
import textwrap
import time
from contextlib import contextmanager

HARD = (300, 60)  # jobs and scenarios at which no search proves the average tardiness
PATIENCE = 300  # seconds, enough to compile on a busy machine


@contextmanager
def started(script, folder):
    path = folder / "script.py"
    head = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    path.write_text(head + "import owasched as ow\n" + textwrap.dedent(script))
    command = [sys.executable, path]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def output_of(process):
    printed, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    return printed.strip()


def run_script(script, folder):
    with started(script, folder) as process:
        return output_of(process)


def interrupt(script, folder):
    """Send Ctrl-C once the script has printed "ready", and return what it prints next."""
    with started(script, folder) as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGINT)
        return output_of(process)


def wait_until(condition):
    give_up = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.01)


@contextmanager
def cluster_client():
    import dask
    import distributed

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
