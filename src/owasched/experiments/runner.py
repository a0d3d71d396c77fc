"""The door: runs what a plan still lacks, and sums up."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from owasched.batch.bar import progress_bar
from owasched.batch.cluster import checked_client, run_on_cluster
from owasched.batch.pool import checked_threads, run_on_threads
from owasched.errors import InputError
from owasched.experiments import trials
from owasched.experiments.journal import Journal
from owasched.experiments.plan import load_plan
from owasched.experiments.summary import Summary, summarise


def run_experiment(
    plan: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    *,
    client: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Summary:
    """Do every run of a plan that has no row in the results file yet.

    Parameters
    ----------
    plan
        A TOML file, or a dictionary with the same keys.
    output
        The results file, a CSV. By default it has the plan's name and lies beside it.
    client
        A ``distributed.Client`` whose workers do the runs.
    threads
        How many runs this machine does at once, without a client. The default is all cores.
    progress
        Whether to show a bar on standard error. By default it shows on a terminal.

    Raises
    ------
    InputError
        The plan is wrong, or `output` holds something else. A run that fails is only a row.
    """
    source = plan if isinstance(plan, Mapping) else _path("plan", plan)
    if output is not None:
        path = _path("output", output)
    elif isinstance(source, Path) and source.name:
        path = source.with_suffix(".csv")
    else:
        raise InputError("a plan that is not a file needs an output, such as 'results.csv'")
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: results are a CSV, so the name must end in .csv")
    lanes = checked_threads(threads)
    if client is not None:
        checked_client(client)
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    grid = load_plan(source, path)

    with Journal(path, grid, trials.columns(grid)) as journal:
        todo = trials.tickets(grid.trial(at) for at in range(grid.size) if not journal.done[at])
        with progress_bar(grid.size, int(journal.done.sum()), shown=progress) as advance:

            def collect(ticket: trials.Ticket, outcome: dict[str, Any] | Exception) -> None:
                journal.append(ticket.number, trials.row(grid.trial(ticket.number), outcome))
                advance()

            if client is None:
                run_on_threads(trials.Worker(), todo, collect, lanes)
            else:
                run_on_cluster(trials.Worker(), todo, collect, client)
        return summarise(journal)


def _path(name: str, given: object) -> Path:
    if not isinstance(given, (str, os.PathLike)):
        raise InputError(f"{name} must be the path of a file, not {given!r:.60}")
    return Path(given).expanduser()
