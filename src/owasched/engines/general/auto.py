"""The quickest route to a proof: a special case, the small search, or else everything in rounds."""

from owasched.engines.general import late_jobs, small, time_indexed
from owasched.engines.general.rounds import begin, take_rounds
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    if late_jobs.applies(run) and run.instance.n_scenarios == 1:
        late_jobs.solve(run)
    if not run.done:
        small.solve(run)
    if not run.done or run.order is None:
        task = begin(run)
        if not run.done and time_indexed.applies(run):
            take_rounds(task, most=time_indexed.rounds_before(run))
            time_indexed.solve(task)
        take_rounds(task)
