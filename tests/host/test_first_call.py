"""A fork or Ctrl-C in the middle of the imports of a first call, each in a process of its own."""

import os
import sys

import pytest

from tests.host.test_hosts import run

# `during_import_of` calls `act` on the importing thread, and then holds that import up a little.
PRELUDE = """
import os, signal, sys, threading, time
import owasched as ow

def during_import_of(module, act):
    class Finder:
        @staticmethod
        def find_spec(name, *_):
            if name == module:
                sys.meta_path.remove(Finder)
                import importlib.util
                spec = importlib.util.find_spec(name)
                execute = spec.loader.exec_module
                spec.loader.exec_module = lambda each: (act(), time.sleep(0.5), execute(each))
                return spec
    assert module not in sys.modules
    sys.meta_path.insert(0, Finder)

def solve():
    instance = ow.Instance([[3, 2, 1], [1, 2, 3]], [2, 2, 3])
    return ow.solve(instance, "max_tardiness", method="lawler", threads=1).value
"""
# In Numba's own import, in a method's, and in one that NumPy makes by itself.
MOMENTS = [
    "numba.core.decorators",
    "owasched.engines.max_tardiness.paper.algorithm1_lawler",
    "numpy.ma.extras",
]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
@pytest.mark.parametrize("module", MOMENTS)
def test_a_child_forked_during_another_threads_first_solve_can_solve(module):
    code = f"""
inside = threading.Event()
during_import_of({module!r}, inside.set)
thread = threading.Thread(target=lambda: print(solve(), flush=True))
thread.start()
while thread.is_alive() and not inside.wait(0.01):
    pass
assert inside.is_set()
if not (child := os.fork()):
    signal.alarm(60)
    os._exit(solve() != 3)
thread.join()
print(os.waitpid(child, 0)[1])
"""
    assert run("-c", PRELUDE + code).split() == ["3.0", "0"]


@pytest.mark.parametrize("module", MOMENTS[:2])
def test_ctrl_c_during_a_first_solve_has_a_result_and_spoils_no_later_one(module):
    code = f"""
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
during_import_of({module!r}, lambda: signal.raise_signal(signal.SIGINT))
try:
    solve()
except KeyboardInterrupt as interrupt:
    print(interrupt.result is None or isinstance(interrupt.result, ow.Result))
print(solve())
"""
    assert run("-c", PRELUDE + code).split() == ["True", "3.0"]


def test_ctrl_c_lets_a_compile_run_to_its_end():
    code = """
import numba
from owasched.kernels.support.jit import kernel
signal.signal(signal.SIGINT, signal.default_int_handler)

def probe():
    pass

@numba.extending.overload(probe)
def _():
    if not pressed:
        pressed.append(signal.raise_signal(signal.SIGINT))
        time.sleep(0.5)
        print("went on")
    return lambda: 7

pressed, compiled = [], kernel(lambda: probe())
try:
    compiled()
except KeyboardInterrupt:
    print(compiled())
"""
    assert run("-c", PRELUDE + code).splitlines() == ["went on", "7"]


def test_no_other_package_is_imported_where_ctrl_c_could_leave_it_half_done():
    code = """
def note(event, args):
    if event == "import" and threading.current_thread() is threading.main_thread():
        print(args[0].partition(".")[0])

instance = ow.generate.standard(4, 2)
sys.addaudithook(note)
for objective in "max_tardiness", "weighted_completion", "total_tardiness":
    ow.solve(instance, objective, "average", threads=1)
assert "numba" in sys.modules
"""
    assert set(run("-c", PRELUDE + code).split()) <= {"owasched", *sys.stdlib_module_names}


def test_a_first_solve_needs_no_thread():
    code = """
def refuse(thread):
    raise RuntimeError("can't create new thread at interpreter shutdown")

threading.Thread.start = refuse
print(solve())
"""
    assert run("-c", PRELUDE + code).split() == ["3.0"]


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        ("del numba.core.base.BaseContext.make_array", "BaseContext.make_array"),
        ("del numba.core.cgutils; sys.modules['numba.core.cgutils'] = None", "cgutils"),
        ("del numba.core.cpu.CPUTargetOptions.__base__._nrt", "the option _nrt"),
    ],
)
def test_a_numba_without_the_private_names_gets_a_clear_error(change, missing):
    code = f"""
import numba
{change}
for objective in "total_tardiness", "max_tardiness":
    try:
        ow.solve(ow.Instance([1, 2], [1, 1]), objective, "average")
    except ImportError as error:
        print(error)
"""
    first, second = run("-c", PRELUDE + code).splitlines()
    assert first == second
    assert missing in first
    assert "works with Numba 0.61 to 0.68" in first
