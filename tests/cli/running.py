"""Running the command line, in this process or in another."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from owasched.cli import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    def field(self, label):
        """The text after a label of the summary."""
        (line,) = (line for line in self.out.splitlines() if line.startswith(f"{label}  "))
        return line.removeprefix(label).strip()


def run(*argv):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main([str(word) for word in argv])
    return Ran(code, out.getvalue(), err.getvalue())


def run_json(*argv):
    def reject(constant):
        raise AssertionError(f"{constant} is not JSON")

    ran = run(*argv, "--json")
    assert ran.code == 0, ran.err
    return json.loads(ran.out, parse_constant=reject)


def refusal(*argv):
    """The message of a command that must end with exit code 2 and no output."""
    ran = run(*argv)
    assert (ran.code, ran.out) == (2, "")
    return ran.err


def start(*argv, env=(), **options):
    return subprocess.Popen(
        [sys.executable, "-m", "owasched", *map(str, argv)],
        env=os.environ | dict(env),
        **({"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options),
    )
