"""What a results file says, in a line for each method on each kind of problem."""

import math
from dataclasses import dataclass
from pathlib import Path

from owasched.plot.text import printable

_LONGEST_LABEL = 32


@dataclass
class Group:
    """The runs of one ``[[instances]]`` table that share a request.

    A ratio is a run's value over the best lower bound that any method gave on the same problem.
    It is the ratio to the optimum where some method proved one, and an upper estimate elsewhere.
    The figures leave out failed runs, and are NaN if there are no others.

    Attributes
    ----------
    instances
        The table's name.
    objective, criterion, regret, method
        The request, as `solve` takes it.
    runs, failed
        The number of runs, and of those that ended in an error.
    mean_value, mean_ratio, worst_ratio, mean_runtime
        The figures of the runs, with times in seconds.
    optimal
        The number of runs whose ratio is 1.
    guarantee
        The least of the ratios that the method's theorem promised.
    error
        The message of one failed run, or None.
    """

    instances: str
    objective: str
    criterion: str
    regret: bool
    method: str
    runs: int = 0
    failed: int = 0
    optimal: int = 0
    mean_value: float = math.nan
    mean_ratio: float = math.nan
    worst_ratio: float = math.nan
    guarantee: float = math.nan
    mean_runtime: float = math.nan
    error: str | None = None


@dataclass(frozen=True, repr=False)
class Summary:
    """The outcome of an experiment. It prints as a table.

    Attributes
    ----------
    path
        The results file.
    groups
        A `Group` of figures for each table of the plan and each request.
    resumed
        The number of runs that the file held already.
    """

    path: Path
    groups: list[Group]
    resumed: int

    @property
    def runs(self) -> int:
        """The number of rows in the results file."""
        return sum(group.runs for group in self.groups)

    @property
    def failed(self) -> int:
        """The number of runs that ended in an error."""
        return sum(group.failed for group in self.groups)

    def __repr__(self) -> str:
        lines, heading = [], None
        titles = "criterion,method,runs,failed,optimal,mean value,mean ratio,worst ratio,guarantee"
        table = [[*titles.split(","), "seconds"], *map(_cells, self.groups)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        header, *rows = (
            "  ".join(
                cell.ljust(width) if at < 2 else cell.rjust(width)
                for at, (cell, width) in enumerate(zip(cells, widths, strict=True))
            )
            for cells in table
        )
        for group, line in zip(self.groups, rows, strict=True):
            if heading != (heading := f"{printable(group.instances)}: {group.objective}"):
                lines += ["", heading, header]
            lines.append(line)
        total = f"{self.runs:,} runs in {printable(str(self.path))}"
        total += f", {self.resumed:,} of them from before" * bool(self.resumed)
        if error := next((group.error for group in self.groups if group.error), None):
            total += f"\n{self.failed:,} failed, such as: {printable(error, 300)}"
        return "\n".join([*lines[1:], "", total])


def _cells(group: Group) -> list[str]:
    figures = (
        (group.mean_value, ".6g"),
        (group.mean_ratio, ".4f"),
        (group.worst_ratio, ".4f"),
        (group.guarantee, ".4g"),
        (group.mean_runtime, ".2g"),
    )
    return [
        printable("regret:" * group.regret + group.criterion, _LONGEST_LABEL),
        group.method,
        *map(str, (group.runs, group.failed, group.optimal)),
        *("-" if math.isnan(figure) else format(figure, form) for figure, form in figures),
    ]
