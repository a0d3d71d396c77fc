"""Reading tables of estimates, through the readers of ordinary tables."""

import os
from functools import partial
from typing import Any

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.estimates.build import build
from owasched.io.estimates.forms import DISTRIBUTIONS, header_options, named_parts
from owasched.io.estimates.history import from_history
from owasched.io.files import NoTable, read_with
from owasched.io.options import one_of
from owasched.io.tables.layout import NoTimes
from owasched.sampling.estimates import Estimates


def read_estimates(path: str | os.PathLike[str] | Any, **options: Any) -> Estimates:
    """Read estimates from a table: a CSV, TSV, xlsx or JSON file, or a data frame.

    The times are a low, likely and high value, a low and high, three percentiles such as P10, P50
    and P90, a mean with an sd, cv or variance, or a row for each past observation. Or they come
    from a history. All other columns are as in `read`.

    Parameters
    ----------
    path
        A file, or a pandas or Polars data frame.
    distribution
        "pert", "triangular", "uniform", "lognormal", "percentiles" or "observed". By default the
        columns tell, and a low, likely and high value are PERT.
    history, by
        A table of past times, and the header of a column that both tables have. Each job's times
        are the past ones that share its value in that column. The history is a file, a data frame
        or the name of a sheet in the same workbook.
    correlation
        As in `Estimates`.
    columns
        As in `read`. It also takes "low", "mode", "high", "mean", "sd", "cv", "variance", and
        percentiles such as "p90". With a history, "processing" names the column of past times.
    options
        The others of `read`, such as `setups`.

    Returns
    -------
    Estimates
        For `solve_sampled` and `validate`. Errors and warnings are as in `read`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import owasched as ow
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "jobs.csv").write_text("job,P10,P50,P90\\ncut,2,3,6\\nweld,4,5,7\\n")
    >>> ow.read_estimates(folder / "jobs.csv").processing.high.tolist()
    [6.0, 7.0]

    Tomorrow's list, with the times that each procedure has taken before:

    >>> _ = (folder / "list.csv").write_text("Patient,Procedure\\nP1,hernia\\nP2,hernia\\n")
    >>> _ = (folder / "past.csv").write_text("Procedure,Minutes\\nhernia,55\\nhernia,70\\n")
    >>> ow.read_estimates(folder / "list.csv", history=folder / "past.csv", by="Procedure")
    <Estimates: 2 jobs, processing Observed, 0 arcs>
    """
    distribution, correlation = options.pop("distribution", None), options.pop("correlation", None)
    if distribution is not None:
        spelling = distribution.casefold() if isinstance(distribution, str) else distribution
        distribution = one_of("distribution", spelling, DISTRIBUTIONS)
    if isinstance(options.get("sheet"), (list, tuple)) and len(options["sheet"]) > 1:
        raise InputError("estimates are read from one sheet, since several would be scenarios")
    parts, others = named_parts(options.get("columns"))
    if options.get("history") is None and options.get("by") is None:
        options["columns"] = header_options(parts, others)
        builder = partial(build, parts, "processing" in others, distribution)
    elif options.get("history") is None or options.get("by") is None:
        raise InputError(
            "a history needs a table of past times, and the column that joins it to the jobs, as "
            f"in {spelled(history='past.csv', by='Procedure')}"
        )
    elif parts or distribution not in (None, "observed"):
        raise InputError("a history gives observed times, so no other estimate can be asked for")
    else:
        options["columns"] = {"scenario": None} | others
        builder = partial(from_history, path, options)
    try:
        found = read_with(builder, path, options)
    except NoTable:  # the columns option is always given here
        raise InputError(f"{path}: it holds scenarios, not a table of estimates") from None
    except NoTimes as error:
        low = spelled(columns={"low": "Best", "mode": "Usual", "high": "Worst"})
        raise InputError(f"{error}. The parts of an estimate are named as in {low}") from None
    assert isinstance(found, Estimates)
    return found if correlation is None else found.replace(correlation=correlation)
