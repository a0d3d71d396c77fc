"""Where the enumerations run under `prange`. Each test has a process of its own."""

import os
from importlib import import_module

import numba
import pytest

from owasched.host.threads import cores
from tests.host.test_hosts import run

pytestmark = pytest.mark.skipif(
    cores() < 2 or numba.config.DISABLE_JIT, reason="prange needs two cores and the compiler"
)

PRELUDE = """
import os, signal, sys, time, numba

def solve_all(threads=2):
    import owasched as ow
    requests = [("subsets", "kth:2"), ("thresholds", "average"), ("quantile_approx", "median")]
    instance = ow.generate.standard(20, 4, precedence="random:0.05")
    problem = instance, "max_tardiness"
    results = [ow.solve(*problem, c, method=m, threads=threads) for m, c in requests]
    return [(result.value, result.lower_bound, result.guarantee) for result in results]

def used_prange():
    from owasched.kernels.max_tardiness.paper import prange
    return bool(prange.parallel_subsets.signatures), bool(prange.parallel_thresholds.signatures)

def in_fork(work):
    if not (child := os.fork()):
        os._exit(0 if work() else 1)
    assert os.waitpid(child, 0)[1] == 0
"""


def run_on(layer, code):
    try:
        import_module("numba.np.ufunc.omppool" if layer == "omp" else "numba.np.ufunc.workqueue")
    except ImportError:
        pytest.skip(f"Numba has no {layer} layer here")
    return run("-c", PRELUDE + code, NUMBA_THREADING_LAYER=layer, NUMBA_NUM_THREADS="2")


def test_a_host_that_has_started_the_layer_gets_the_same_from_prange():
    run_on(
        "omp",
        """
import owasched as ow
from concurrent.futures import ThreadPoolExecutor
expected = solve_all()
assert used_prange() == (False, False)
numba.set_num_threads(1)
assert solve_all() == expected and used_prange() == (True, True)
assert numba.get_num_threads() == 1
with ThreadPoolExecutor(3) as pool:
    assert list(pool.map(solve_all, [2] * 3)) == [expected] * 3
if hasattr(os, "fork"):
    in_fork(lambda: solve_all() == expected)

signal.signal(signal.SIGINT, signal.default_int_handler)
for method, criterion in ("subsets", "median"), ("thresholds", "average"):
    request = ow.generate.standard(120, 30), "max_tardiness", criterion
    assert ow.solve(*request, method=method, threads=2, time_limit=0.1).status == "feasible"
    def press(state):
        if state.runtime > 0.1:
            signal.raise_signal(signal.SIGINT)
    try:
        ow.solve(*request, method=method, threads=2, time_limit=500, progress=press)
        sys.exit("Ctrl-C was lost")
    except KeyboardInterrupt as interrupt:
        assert interrupt.result.status == "feasible"
""",
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_child_that_was_forked_before_the_import_keeps_to_plain_threads():
    code = "numba.set_num_threads(2)\nin_fork(lambda: solve_all() and not any(used_prange()))"
    run_on("omp", code)


def test_a_host_on_workqueue_keeps_to_plain_threads():
    run_on("workqueue", "numba.set_num_threads(2)\nassert solve_all() and not any(used_prange())")


def test_our_own_process_starts_the_layer_and_lets_one_caller_at_a_time_use_workqueue():
    run_on(
        "workqueue",
        """
from concurrent.futures import ThreadPoolExecutor
from owasched.host.threading_layer import allow_start
expected = solve_all()
allow_start()
with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(solve_all, [2] * 12)) == [expected] * 12
assert used_prange() == (True, True)
""",
    )
