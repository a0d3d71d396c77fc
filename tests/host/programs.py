"""Host programs, each run as ``python programs.py NAME`` in a process of its own."""

import multiprocessing
import os
import random
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import owasched as ow

T, C = "max_tardiness", "weighted_completion"
REQUESTS = [
    (30, T, "hurwicz:0.5", "breakpoints"),
    (30, T, "kth:2", "subsets"),
    (12, T, "average", "thresholds"),
    (60, T, "average", "auto"),
    (12, C, "max", "auto"),
    (7, C, "max", "mip"),
]


def values(threads=2):
    return [
        ow.solve(ow.generate.standard(n, 4), objective, spec, method=method, threads=threads).value
        for n, objective, spec, method in REQUESTS
    ]


def default_threads(_=None):
    from owasched.host.threads import thread_count

    return thread_count(None)


def in_pools():
    """The parent solves in parallel, and then has workers of every kind do the same."""
    from distributed import Client, LocalCluster

    expected = values()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(values, [2, 2, None, 2] * 2)) == [expected] * 8
        assert pool.submit(default_threads).result() == 1
    for start in sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())):
        with multiprocessing.get_context(start).Pool(2) as pool:
            assert pool.map_async(values, [2, None]).get(120) == [expected] * 2
            assert pool.map(default_threads, [0]) == [1]
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
        Client(cluster) as client,
    ):
        assert client.gather(client.map(values, [2, 2, None], pure=False)) == [expected] * 3
        assert client.submit(default_threads).result() == 1
    assert values() == expected


def beside_a_parallel_host():
    """The host runs its own parallel kernel on another thread, and keeps its settings."""
    import numba

    @numba.njit(parallel=True, nogil=True)
    def total(n):
        result = 0.0
        for i in numba.prange(n):
            result += i**0.5
        return result

    @numba.njit
    def draw(seed):
        if seed:
            np.random.seed(seed)
        return np.random.random()

    def settings():
        config = {name: value for name, value in vars(numba.config).items() if name.isupper()}
        rest = multiprocessing.get_start_method(allow_none=True), signal.getsignal(signal.SIGINT)
        streams = random.getstate(), np.random.get_state()[1].tolist()
        return config, dict(os.environ), np.geterr(), rest, streams

    draw(1)
    second = draw(0)
    draw(1)
    before = settings()
    expected = values()
    assert settings() == before
    assert draw(0) == second

    numba.set_num_threads(1)
    assert default_threads() == 1
    assert values() == expected
    assert numba.get_num_threads() == 1

    total(1)
    finished = threading.Event()

    def churn():
        while not finished.is_set():
            total(100_000)

    threading.Thread(target=churn, daemon=True).start()
    assert values() == expected
    finished.set()


def forked_beside_the_compiler():
    """A child that is forked while another thread compiles keeps its limits, and loads kernels."""
    import numba

    from owasched.kernels.support.jit import kernel

    inside = threading.Event()

    def slow():
        pass

    @numba.extending.overload(slow)
    def _():
        inside.set()
        time.sleep(1)
        return lambda: None

    def child():
        result = ow.solve(ow.generate.standard(300, 60), T, "average", time_limit=0.2)
        sys.exit(result.status != "feasible")

    threading.Thread(target=kernel(lambda: slow()), daemon=True).start()
    inside.wait()
    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(300)
    assert process.exitcode == 0


def interrupted():
    """Ctrl-C reaches every method in the middle of work that would take far longer."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
    standard = ow.generate.standard
    times = {"uncertain": ("processing",)}
    hard = standard(120, 30)
    tangled = standard(400, 10, precedence="random:0.01", **times)
    cases = [
        (standard(60_000, 16), T, "max", "lawler"),
        (standard(4000, 30), T, "hurwicz:0.5", "breakpoints"),
        (standard(60_000, 16), T, "hurwicz:0.5", "auto"),
        (hard, T, "median", "subsets"),
        (hard, T, "average", "thresholds"),
        (hard, T, "median", "quantile_approx"),
        (hard, T, "average", "branch_and_bound"),
        (standard(2000, 50), T, "average", "local_search"),
        (hard, C, "max", "auto"),
        (hard, C, "max", "mip"),
        (standard(5000, 50), C, "max", "local_search"),
        (tangled, C, "max", "lp_rounding"),
        (standard(50_000, 4, precedence="random:0.0001"), C, "max", "aggregate"),
    ]
    for instance, objective, spec, method in cases:
        ow.solve(instance, objective, spec, method=method, time_limit=0.1)  # loads the kernels
        sent = []

        def press(state, sent=sent):
            if state.runtime > 0.1 and not sent:
                sent.append(time.monotonic())
                signal.raise_signal(signal.SIGINT)

        try:
            result = ow.solve(
                instance, objective, spec, method=method, time_limit=600, progress=press
            )
        except KeyboardInterrupt as interrupt:
            result = interrupt.result
        else:
            assert not sent, method
        if result is not None:
            assert ow.evaluate(instance, result.order, objective, spec).value == result.value
        for thread in threading.enumerate():
            if thread is not threading.current_thread():
                thread.join(20)
                assert not thread.is_alive(), method
        print(method, bool(sent))


if __name__ == "__main__":
    globals()[sys.argv[1]]()
