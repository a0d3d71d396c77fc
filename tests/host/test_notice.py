"""What a terminal shows while a kernel compiles."""

import io
import sys
import time
from types import SimpleNamespace

import pytest

from owasched.host import notice as module
from owasched.host.clock import Timer
from owasched.host.notice import notice
from owasched.host.supervisor import supervise


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def lines(self):
        shown = []
        for written in self.getvalue().split("\n"):
            line = ""
            for part in written.split("\r"):
                line = part + line[len(part) :]
            shown.append(line.rstrip())
        return shown


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(notice, "count", 0)
    return Terminal()


def test_a_long_compile_counts_its_seconds(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(module, "time", clock := SimpleNamespace(perf_counter=lambda: 10.0))

    def compile_slowly():
        with notice:
            notice.compiling()
            clock.perf_counter = lambda: 13.5
            for _ in range(3000):
                if terminal.lines()[-1] != "compiling kernel 1":
                    break
                time.sleep(0.01)
            assert terminal.lines()[-1] == "compiling kernel 1, 3 s"

    supervise(compile_slowly, Timer(), None)
    notice.tick()
    assert terminal.lines()[-1] == ""


def test_the_notice_takes_over_a_line_of_progress(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    for _ in range(2):
        terminal.write("\r    0.0 s  value inf  bound 0  gap 100%")
        with notice:
            notice.compiling()
            first, second = terminal.lines()
    assert first == "owasched: compiling kernels; later runs reuse them"
    assert second == "compiling kernel 2"
