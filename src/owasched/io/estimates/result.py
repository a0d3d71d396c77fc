"""What all kinds of estimates share: their other columns come from an ordinary instance."""

import copy
from collections.abc import Callable
from typing import Any

from owasched.instance import Instance
from owasched.io.options import PARAMETERS, TableOptions
from owasched.io.tables.reading import Estimated, Reading
from owasched.model.setups import SETUP_FIELDS
from owasched.sampling.estimates import Estimates


def changed(options: TableOptions, **changes: Any) -> TableOptions:
    options = copy.copy(options)
    vars(options).update(changes)
    return options


def with_estimates(
    reading: Reading, times: Any, columns: str, time_of: Callable[[int], str]
) -> Reading:
    """Let a reading end as estimates with the distribution `times`. See `Estimated`."""
    assert reading.rows is not None
    roles = [role for role in PARAMETERS[1:] if reading.rows.layout.columns(role)]

    def result(instance: Instance) -> Estimates:
        given = {role: getattr(instance, role)[0] for role in roles}
        given |= {name: x for name in SETUP_FIELDS if (x := getattr(instance, name)) is not None}
        return Estimates(
            times, precedence=instance.precedence, job_names=instance.job_names, **given
        )

    reading.estimated = Estimated(columns, time_of, result)
    return reading
