import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

PROGRAMS = Path(__file__).with_name("programs.py")


def run(*args, **env):
    done = subprocess.run(
        [sys.executable, *map(str, args)],
        env=os.environ | env,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_solving_inside_pools():
    run(PROGRAMS, "in_pools")


@pytest.mark.parametrize("layer", ["omp", "workqueue"])
def test_solving_beside_a_parallel_host(layer):
    try:
        import_module(f"numba.np.ufunc.{'omppool' if layer == 'omp' else layer}")
    except ImportError:
        pytest.skip(f"Numba has no {layer} layer here")
    run(PROGRAMS, "beside_a_parallel_host", NUMBA_THREADING_LAYER=layer)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_fork_while_another_thread_compiles():
    run(PROGRAMS, "forked_beside_the_compiler")


def test_threads_overrides_numbas_limit():
    code = """
import threading, owasched as ow
from owasched.host import threads
threads.cores = lambda: 2
most, start = [0], threading.Thread.start
def counted(thread):
    start(thread)
    most[0] += 1
threading.Thread.start = counted
for asked in (None, None, 2):  # the first solve also loads modules on threads
    most[0] = 0
    ow.solve(ow.generate.standard(60, 8), "max_tardiness", "kth:3", method="subsets", threads=asked)
    print(most[0])
"""
    _, alone, two = map(int, run("-c", code, NUMBA_NUM_THREADS="1").split())
    assert alone == 1 < two


def test_ctrl_c_stops_every_method():
    lines = run(PROGRAMS, "interrupted").splitlines()
    assert [line for line in lines if not line.endswith("True")] == []
    assert len(lines) == 13


def test_importing_loads_only_numpy():
    code = "import sys, owasched; print(*{name.partition('.')[0] for name in sys.modules})"
    heavy = {"numba", "highspy", "pandas", "matplotlib", "scipy", "dask", "openpyxl", "psplib"}
    loaded = set(run("-c", code).split())
    assert "numpy" in loaded
    assert not loaded & heavy


def test_the_threading_layer_is_left_unstarted():
    # Once GNU OpenMP or TBB has started, the host's own parallel kernels die in forked children.
    code = """
import owasched as ow
ow.solve(ow.generate.standard(60, 8), "max_tardiness", "average", threads=2)
ow.solve(ow.generate.standard(14, 4), "weighted_completion", threads=2)
ow.solve(ow.generate.standard(60, 8), "max_tardiness", "kth:3", method="subsets", threads=2)
import numba
try:
    print(numba.threading_layer())
except ValueError:
    print("unstarted")
"""
    assert run("-c", code).strip() == "unstarted"
