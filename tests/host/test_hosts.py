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


@pytest.mark.parametrize("layer", ["omp", "workqueue"])
@pytest.mark.parametrize("program", ["in_pools", "beside_a_parallel_host"])
def test_solving_inside_a_host(program, layer):
    try:
        import_module(f"numba.np.ufunc.{'omppool' if layer == 'omp' else layer}")
    except ImportError:
        pytest.skip(f"Numba has no {layer} layer here")
    run(PROGRAMS, program, NUMBA_THREADING_LAYER=layer)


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


def test_auto_leaves_the_threading_layer_unstarted():
    # Once GNU OpenMP has started, the host's own parallel kernels die in forked children.
    code = """
import owasched as ow
ow.solve(ow.generate.standard(60, 8), "max_tardiness", "average", threads=2)
ow.solve(ow.generate.standard(14, 4), "weighted_completion", threads=2)
import numba
try:
    print(numba.threading_layer())
except ValueError:
    print("unstarted")
"""
    assert run("-c", code).strip() == "unstarted"
