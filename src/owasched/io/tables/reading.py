"""An instance together with where its numbers came from, which the last steps of reading need."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from owasched.instance import Instance
from owasched.io.names import names_in
from owasched.io.options import TableOptions
from owasched.io.tables.layout import Layout
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.table import Table, as_texts, distinct, is_blank
from owasched.io.times.scale import Scale
from owasched.model.arrays import Ints


@dataclass
class JobRows:
    """The rows of a table that hold jobs to be planned."""

    table: Table
    layout: Layout
    numbers: NumberReader
    options: TableOptions
    with_finished: Table  # the same, and the rows of the jobs that are done
    jobs: list[str]
    job: Ints  # the index in `jobs` of each row's job

    def unused_columns(self) -> list[int]:
        """Return the columns that hold something and have no role."""
        used = self.layout.roles().keys() | self.layout.consulted | {*self.layout.keys.values()}
        return [
            at
            for at, header in enumerate(self.table.headers)
            if at not in used and (header or not all(map(is_blank, self.table.columns[at])))
        ]

    def labels(self, column: int) -> list[str]:
        """Return each job's label in a column. It is in one of the job's rows, or in several."""
        table = self.table
        table.check_cells(column)
        cells, codes = distinct(table.columns[column])
        texts, merged = distinct(["", *names_in(as_texts(cells))])
        label = merged[1:][codes]  # 0 where the cell is empty
        of_job = np.zeros(len(self.jobs), np.int64)
        np.maximum.at(of_job, self.job, label)
        for row in np.flatnonzero(of_job[self.job] == 0)[:1]:
            cause = f"the cell is empty, and job {self.jobs[self.job[row]]!r} needs a name here"
            raise table.error(row, column, cause)
        for row in np.flatnonzero((label > 0) & (label != of_job[self.job]))[:1]:
            job = self.job[row]
            other = int(((self.job == job) & (label == of_job[job])).argmax())
            cause = (
                f"job {self.jobs[job]!r} has {texts[label[row]]!r:.60} here, but "
                f"{texts[of_job[job]]!r:.60} in {table.row(other)}"
            )
            raise table.error(row, column, cause)
        return [texts[at] for at in of_job.tolist()]


@dataclass
class Estimated:
    """Times that are distributions. The instance holds typical values in their place."""

    columns: str  # which columns became what
    time_of: Callable[[int], str]  # a job's time, in words
    result: Callable[[Instance], Any]  # the `Estimates`, given all else about the jobs


@dataclass
class Reading:
    instance: Instance
    scale: Scale
    trusted: bool  # it is as `write` left it, or from a published benchmark set
    rows: JobRows | None = None  # None unless it came from a table
    estimated: Estimated | None = None
    setups_from: str = "in the file"  # how any setups were read
    setups_unit: str | None = None  # their own, if they state one
