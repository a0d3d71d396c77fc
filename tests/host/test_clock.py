import threading
import time
from contextlib import contextmanager

import owasched as ow
from owasched.host import clock
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_map


@contextmanager
def another_thread_compiling():
    inside, leave = threading.Event(), threading.Event()

    def compile_on():
        with clock.compiling():
            inside.set()
            leave.wait(200)

    thread = threading.Thread(target=compile_on)
    thread.start()
    inside.wait()
    try:
        yield
        assert thread.is_alive()
    finally:
        leave.set()
        thread.join()


def test_another_threads_compiling_does_not_stop_a_time_limit():
    with another_thread_compiling():
        result = ow.solve(ow.generate.standard(300, 60), "max_tardiness", "average", time_limit=0.1)
    assert result.runtime >= 0.1


def test_a_solves_own_threads_stop_its_clock():
    def load(lane):
        with clock.compiling():
            before = timer.remaining
            time.sleep(0.05)
            readings.append((before, timer.remaining))

    timer, readings = clock.Timer(100), []
    supervise(lambda: thread_map(load, range(2), 2), timer, None)
    assert [before == after for before, after in readings] == [True, True]


def test_a_worker_left_in_the_compiler_does_not_stop_later_solves():
    inside, leave = threading.Event(), threading.Event()

    def compile_on():
        with clock.compiling():
            inside.set()
            leave.wait(200)

    def interrupt():
        if inside.is_set():
            raise KeyboardInterrupt

    try:
        supervise(compile_on, clock.Timer(), interrupt)
    except KeyboardInterrupt:
        timer = clock.Timer(0.01)
        time.sleep(0.02)
    leave.set()
    assert not timer.remaining
