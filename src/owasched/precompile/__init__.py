"""Compiling every kernel ahead of time, on all cores.

Numba compiles one kernel at a time in a process. So other processes go through the same steps from
other places in the list, and this one finds their kernels in the cache when it gets there.
"""

from contextlib import ExitStack

from owasched.batch.bar import progress_bar
from owasched.host.clock import Timer
from owasched.host.compilers import name_of, other_process
from owasched.host.notice import notice
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_count
from owasched.precompile.steps import all_steps

_MOST_PROCESSES = 4


def warmup(*, progress: bool = False) -> None:
    """Compile all kernels into the on-disk cache, so that no later call waits for the compiler.

    Call it once after installing or upgrading. Up to three other processes share the work, and end
    with the call.

    Parameters
    ----------
    progress
        Whether to show a bar on standard error.
    """
    with ExitStack() as stack:
        steps, others = all_steps(), min(thread_count(None), _MOST_PROCESSES) - 1
        names = [*map(name_of, reversed(steps))]
        for number in range(others):
            stack.enter_context(other_process(names[number * len(names) // (others + 1) :]))
        advance = stack.enter_context(progress_bar(len(steps), shown=progress))
        stack.callback(setattr, notice, "silent", notice.silent)
        notice.silent = progress
        for step in steps:
            supervise(step, Timer(), None)  # so that Ctrl-C need not wait for the compiler
            advance()
