"""The options `first` and `done`, which carry a plan over from one day to the next."""

from typing import Any

from owasched.errors import InputError
from owasched.io.options import TableOptions


def replanned(built: Any, options: TableOptions, notes: list[str]) -> Any:
    """Return the instance or estimates that were `built`, under those two options."""
    if options.first is not None or options.done is not None:
        raise InputError("the options first and done are not available")
    return built
