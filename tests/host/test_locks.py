"""Locks on files: where there are none, and on Windows, for which a stand-in serves."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest

import owasched as ow
from owasched.host.locks import exclusive

PLAN = {
    "objectives": "max_tardiness",
    "instances": {"generator": "standard", "n_jobs": 3, "n_scenarios": 2, "seeds": 2},
}


def test_a_second_holder_is_refused_until_the_first_has_left(tmp_path):
    with open(tmp_path / "lock", "a") as first, open(tmp_path / "lock", "a") as second:
        with exclusive(first) as locked:
            assert locked
            with pytest.raises(BlockingIOError), exclusive(second):
                pass
        with exclusive(second) as locked:
            assert locked


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_an_experiment_runs_and_resumes_on_a_file_system_without_locks(code, tmp_path, monkeypatch):
    def fail_with(number):
        def fail(*_):
            raise OSError(number, os.strerror(number))

        return fail

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", fail_with(code))
    monkeypatch.setattr(os, "fsync", fail_with(errno.EINVAL))
    for resumed in 0, 2:
        with pytest.warns(RuntimeWarning, match="results.csv is on a file system without locks"):
            summary = ow.run_experiment(PLAN, tmp_path / "results.csv", threads=1)
        assert (summary.runs, summary.resumed, summary.failed) == (2, resumed, 0)


def test_on_windows_a_byte_past_the_contents_is_locked(tmp_path, monkeypatch):
    holders = {}

    def locking(descriptor, mode, length):
        place = os.lseek(descriptor, 0, os.SEEK_CUR)
        if mode == "lock" and place not in holders:
            holders[place] = descriptor
        elif mode == "unlock" and holders.get(place) == descriptor:
            del holders[place]
        else:
            raise PermissionError(errno.EACCES, "Permission denied")

    path = tmp_path / "results.csv"
    path.write_bytes(b"run,plan")
    with open(path, "r+b") as first, open(path, "r+b") as second, monkeypatch.context() as patch:
        msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
        patch.setitem(sys.modules, "msvcrt", msvcrt)
        patch.setattr(sys, "platform", "win32")
        with exclusive(first) as locked:
            assert locked and min(holders) > 2**30
            assert first.read() == b"run,plan"
            with pytest.raises(BlockingIOError), exclusive(second):
                pass
        assert not holders
