"""``owasched warmup``."""

import argparse
import sys
import time

import owasched as ow

HELP = "compile all kernels now, so that no later run has to wait for them"
EXAMPLES = """\
owasched warmup
NUMBA_CACHE_DIR=/shared/kernels owasched warmup
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none."""


def run(args: argparse.Namespace) -> int:
    started = time.perf_counter()
    ow.warmup(progress=sys.stderr is not None and sys.stderr.isatty())
    print(f"all kernels are ready ({time.perf_counter() - started:.1f} s)")
    return 0
