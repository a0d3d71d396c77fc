"""`run_experiment`: does the runs of a plan that have no result yet, and summarises all."""

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from owasched.batch.bar import progress_bar
from owasched.batch.cluster import checked_client, run_on_cluster
from owasched.batch.pool import checked_threads, run_on_threads
from owasched.errors import InputError
from owasched.experiments import slices, trials
from owasched.experiments.journal import Journal
from owasched.experiments.plan import load_plan
from owasched.experiments.summary import Summary
from owasched.experiments.tally import Tally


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

    Returns
    -------
    Summary
        The figures of all rows in the results file, including those of earlier calls.

    Raises
    ------
    InputError
        The plan is wrong, or `output` holds something else. A run that fails raises nothing: its
        row has the status ``failed``.

    Examples
    --------
    >>> import tempfile
    >>> import owasched as ow
    >>> table = {"generator": "standard", "n_jobs": 5, "n_scenarios": 3}
    >>> plan = {"objectives": "max_tardiness", "seeds": 4, "instances": [table]}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     summary = ow.run_experiment(plan, f"{folder}/results.csv")
    >>> summary.runs, summary.failed
    (4, 0)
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
    n_threads = checked_threads(threads)
    if client is not None:
        checked_client(client)
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    grid = load_plan(source, path)

    tally = Tally(grid)
    with Journal(path, grid, trials.columns(grid), tally.add) as journal:
        resumed = int(np.count_nonzero(journal.done))
        with progress_bar(grid.size, resumed, shown=progress) as advance:
            recorder = _Recorder(journal, tally, advance)
            # Slices come first, so that a run which they leave unproved holds up no easy one.
            pieces = slices.slices(grid, journal.done, n_threads)
            tickets = trials.tickets(map(grid.trial, journal.missing()))
            if client is None:
                run_on_threads(slices.solve, pieces, recorder.add_slice, n_threads, turns=True)
                run_on_threads(trials.Worker(), tickets, recorder.add_run, n_threads)
            else:
                run_on_cluster(slices.solve, pieces, recorder.add_slice, client)
                run_on_cluster(trials.Worker(), tickets, recorder.add_run, client)
    return Summary(path, tally.groups(), resumed)


@dataclass
class _Recorder:
    """Records outcomes in the results file, the summary and the progress bar."""

    journal: Journal
    tally: Tally
    advance: Callable[..., object]

    def add_run(self, ticket: trials.Ticket, outcome: dict[str, Any] | Exception) -> None:
        row = trials.row(self.journal.plan.trial(ticket.number), outcome)
        self.journal.append(ticket.number, row)
        self.tally.add(ticket.number, row)
        self.advance()

    def add_slice(self, _: slices.Slice, outcome: list[slices.Proved] | Exception) -> None:
        if isinstance(outcome, Exception):
            return  # each of its runs is tried alone, so that only those at fault fail
        for numbers, seeds, values, cells in outcome:
            trial = self.journal.plan.trial(numbers[0])
            row = trials.row(trial, cells)
            self.journal.extend(numbers, row, seed=seeds, value=values, lower_bound=values)
            self.tally.add_proved(trial, values, cells["runtime"])
            self.advance(len(numbers))


def _path(name: str, given: object) -> Path:
    if not isinstance(given, (str, os.PathLike)):
        raise InputError(f"{name} must be the path of a file, not {given!r:.60}")
    return Path(given).expanduser()
