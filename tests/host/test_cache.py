import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import owasched

# One tiny kernel, which copies in a constant from another file, keeps cold runs short.
KERNEL = """
from owasched.kernels.constant import VALUE
from owasched.kernels.support.jit import inner_kernel, kernel

@inner_kernel
def halved(x):
    return x / 2

@kernel
def constant():
    return halved(VALUE) + halved(2) * halved(VALUE)
"""
SCORE = """
import owasched as ow
from owasched.kernels.tiny import constant
print(ow.__file__, constant())
"""
# Nothing is read-only to root, so writes are refused where Python makes them.
READ_ONLY = """
import os, sys
def refuse(event, args):
    writes = event == "os.mkdir" or event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR)
    if writes and str(args[0]).startswith({!r}):
        raise PermissionError(13, "Read-only file system", args[0])
sys.addaudithook(refuse)
"""


@pytest.fixture
def site(tmp_path):
    """A fresh installation with nothing compiled."""
    source = Path(owasched.__file__).parent
    shutil.copytree(
        source, tmp_path / "site/owasched", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "site/owasched/kernels/tiny.py").write_text(KERNEL)
    set_value(tmp_path / "site", 5.0)
    return tmp_path / "site"


def set_value(site, value):
    (site / "owasched/kernels/constant.py").write_text(f"VALUE = {value}")


def launch(site, code=SCORE, **variables):
    home = str(site.parent / "home")
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env |= {"PYTHONPATH": str(site), "HOME": home, "XDG_CACHE_HOME": home} | variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-B", "-c", code], env=env, text=True, **pipes)


def compiled(process, value=5.0):
    """Check the answer, and return whether the process said that it was compiling."""
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    assert Path(out.split()[0]).parents[1].stem == "site"
    assert float(out.split()[1]) == value
    return "compiling" in err


def test_several_processes_fill_the_cache_and_it_heals(site):
    assert any([compiled(process) for process in [launch(site) for _ in range(3)]])
    assert not compiled(launch(site))
    entry = next(site.rglob("tiny.constant.*.nbc"))
    entry.write_bytes(entry.read_bytes()[:-100])
    assert compiled(launch(site))
    assert not compiled(launch(site, READ_ONLY.format(str(site)) + SCORE))

    # An edit to an imported file must reach the cached kernel that copied its value in.
    set_value(site, 7.0)
    assert compiled(launch(site), value=7.0)


def test_a_kernel_is_compiled_by_one_process_while_the_others_wait(site):
    code = SCORE + "print(sum(constant.stats.cache_misses.values()))"
    outputs = [each.communicate(timeout=300)[0] for each in [launch(site, code) for _ in range(3)]]
    assert sorted(out.split()[1:] for out in outputs) == [["5.0", "0"], ["5.0", "0"], ["5.0", "1"]]


def test_compiling_never_turns_the_garbage_collector_off(site):
    code = """
import gc, numba
from owasched.kernels.support.jit import kernel

def probe():
    pass

@numba.extending.overload(probe)
def _():
    assert gc.isenabled()
    return lambda: None

kernel(lambda: probe())()
"""
    assert compiled(launch(site, code + SCORE))


def test_a_later_numba_gets_the_usual_compiler(site):
    code = "import numba; numba.version_info = numba.version_info._replace(short=(9, 0))"
    check = "assert constant._compiler.pipeline_class is numba.core.compiler.Compiler"
    assert compiled(launch(site, code + SCORE + check))


def test_a_read_only_installation_caches_in_the_users_folder(site):
    code = READ_ONLY.format(str(site)) + SCORE
    assert [compiled(launch(site, code)) for _ in range(2)] == [True, False]
    assert not list(site.rglob("*.nbc"))


def test_a_read_only_numba_cache_dir_is_read_and_new_kernels_go_elsewhere(site):
    chosen = site.parent / "chosen"
    assert compiled(launch(site, NUMBA_CACHE_DIR=str(chosen)))
    assert not list(site.rglob("*.nbc"))

    def read_only():
        return launch(site, READ_ONLY.format(str(chosen)) + SCORE, NUMBA_CACHE_DIR=str(chosen))

    assert not compiled(read_only())
    set_value(site, 7.0)
    assert [compiled(read_only(), value=7.0) for _ in range(2)] == [True, False]
    # One that can be written is the only place, which lets a benchmark start from nothing.
    assert compiled(launch(site, NUMBA_CACHE_DIR=str(site.parent / "empty")), value=7.0)


def test_with_nowhere_to_write_it_works_and_promises_no_reuse(site):
    out, err = launch(site, READ_ONLY.format(str(site.parent)) + SCORE).communicate(timeout=300)
    assert out.split()[1] == "5.0"
    assert "no cache folder can be written" in err
    assert "reuse" not in err
    assert not list(site.parent.rglob("*.nbc"))


def test_compiling_does_not_use_up_the_time_limit(site):
    code = """
import owasched as ow
result = ow.solve(ow.generate.standard(200, 400), "max_tardiness", method="lawler", time_limit=1)
print(ow.__file__, result.gap)
"""
    assert compiled(launch(site, code), value=0.0)


def test_an_edit_inside_a_zip_is_seen(site):
    def from_a_zip():
        return launch(Path(shutil.make_archive(str(site), "zip", site)))

    assert [compiled(from_a_zip()) for _ in range(2)] == [True, False]
    set_value(site, 10.0)
    assert compiled(from_a_zip(), value=10.0)


def test_numbas_own_cache_serves_where_its_internals_have_moved(site):
    code = "from numba.core.caching import NullCache as C; C.load_overload.__wrapped__ = id"
    code += SCORE
    compiled(launch(site, code))
    assert list((site.parent / "home").rglob("*.nbi"))
    set_value(site, 7.0)
    compiled(launch(site, code), value=7.0)


def test_a_cache_that_breaks_in_use_costs_only_a_compile(site):
    code = "from numba.core.compiler import CompileResult as R; R._reduce = lambda: 0" + SCORE
    out, err = launch(site, code).communicate(timeout=300)
    assert out.split()[1] == "5.0"
    assert err.count("cannot cache its kernels") == 1
