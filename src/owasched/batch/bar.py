"""A progress bar for a known number of steps."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, done: int = 0, *, shown: bool) -> Iterator[Callable[..., object]]:
    """Yield the function to call after a step, or with a number of them. It draws on stderr."""
    if not shown or sys.stderr is None:
        yield lambda steps=1: None
        return
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # no thread that outlives the bar

    Bar.set_lock(threading.RLock())  # tqdm's own would fix multiprocessing's start method
    every = 0.1 if sys.stderr.isatty() else 5.0
    with Bar(total=total, initial=done, mininterval=every, miniters=1, unit="") as bar:
        yield bar.update
