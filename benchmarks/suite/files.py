"""Reading an instance of 100,000 rows, and a table with calendar dates."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import owasched as ow

from .base import _Timed


class Read(_Timed):
    param_names, params = ("format",), (["csv", "json"],)

    def prepare(self, kind: str) -> Callable[[], object]:
        self.folder = tempfile.TemporaryDirectory()  # removed with this object
        ow.write(ow.generate.standard(10_000, 10), path := Path(self.folder.name, f"jobs.{kind}"))
        return partial(ow.read, path)


class ReadDates(_Timed):
    """Jobs that each have a due date of their own, under working hours."""

    param_names, params = ("n_jobs",), ([10, 10_000],)

    def prepare(self, n: int) -> Callable[[], object]:
        self.folder = tempfile.TemporaryDirectory()
        dates = np.datetime64("2027-01-04T09:00") + np.arange(n) * np.timedelta64(250, "m")
        rows = "".join(f"J{job},1,{date}\n" for job, date in enumerate(dates))
        (path := Path(self.folder.name, "jobs.csv")).write_text(f"job,duration (h),due\n{rows}")
        return partial(ow.read, path, start="2027-01-04 08:00", working_hours="Mon-Fri 08:00-16:00")
