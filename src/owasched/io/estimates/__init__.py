"""Reading tables of estimates, through the readers of ordinary tables."""

import os
from functools import partial
from typing import Any

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.estimates.build import build
from owasched.io.estimates.forms import DISTRIBUTIONS, header_options, named_parts
from owasched.io.files import NoTable, read_with
from owasched.io.options import one_of
from owasched.io.tables.layout import NoTimes
from owasched.sampling.estimates import Estimates


def read_estimates(path: str | os.PathLike[str] | Any, **options: Any) -> Estimates:
    """Read estimates from a table: a CSV, TSV, xlsx or JSON file, or a data frame.

    The times are a low, likely and high value, a low and high, a mean with an sd, cv or variance,
    or a row for each past observation. All other columns are as in `read`.

    Parameters
    ----------
    distribution
        "pert", "triangular", "uniform", "lognormal" or "observed". By default the columns tell,
        and three values are PERT.
    correlation
        As in `Estimates`.
    columns
        As in `read`. It also takes "low", "mode", "high", "mean", "sd", "cv" and "variance".
    options
        The others of `read`.
    """
    distribution, correlation = options.pop("distribution", None), options.pop("correlation", None)
    if distribution is not None:
        spelling = distribution.casefold() if isinstance(distribution, str) else distribution
        distribution = one_of("distribution", spelling, DISTRIBUTIONS)
    if isinstance(options.get("sheet"), (list, tuple)) and len(options["sheet"]) > 1:
        raise InputError("estimates are read from one sheet, since several would be scenarios")
    parts, others = named_parts(options.get("columns"))
    options["columns"] = header_options(parts, others)
    builder = partial(build, parts, "processing" in others, distribution)
    try:
        found = read_with(builder, path, options)
    except NoTable:  # the columns option is always given here
        raise InputError(f"{path}: it holds scenarios, not a table of estimates") from None
    except NoTimes as error:
        low = spelled(columns={"low": "Best", "mode": "Usual", "high": "Worst"})
        raise InputError(f"{error}. The parts of an estimate are named as in {low}") from None
    assert isinstance(found, Estimates)
    return found if correlation is None else found.replace(correlation=correlation)
