"""The error of a batch in which some instances failed."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from owasched.errors import InputError

_LISTED = 5
_Arguments = ParamSpec("_Arguments")
_Out = TypeVar("_Out")


class BatchError(Exception):
    """Some instances failed. It is also an `InputError` if bad input was the only cause.

    Attributes
    ----------
    errors
        The exception of each failed instance, by its index.
    results
        What the call would have returned, with gaps for the failed instances.
    """

    def __init__(self, errors: dict[int, Exception], results: Any) -> None:
        super().__init__(errors, results)
        self.errors = errors
        self.results = results

    def __str__(self) -> str:
        failed = list(self.errors.items())
        lines = [f"instance {at}: {describe(error)}" for at, error in failed[:_LISTED]]
        if len(failed) > _LISTED:
            lines.append(f"and {len(failed) - _LISTED} more")
        head = f"{len(failed)} of {len(self.results)} instances failed; .results holds the others"
        return "\n  ".join([head, *lines])

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"


class BatchInputError(BatchError, InputError):
    """Some instances failed, all because of bad input."""


def interrupts_have_results(batch: Callable[_Arguments, _Out]) -> Callable[_Arguments, _Out]:
    """Give ``results = None`` to a Ctrl-C that comes before the batch has begun to solve."""

    @wraps(batch)
    def guarded(*args: _Arguments.args, **options: _Arguments.kwargs) -> _Out:
        try:
            return batch(*args, **options)
        except KeyboardInterrupt as interrupt:
            vars(interrupt).setdefault("results", None)
            raise

    return guarded


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def raise_for(errors: dict[int, Exception], results: Any) -> None:
    """Raise `BatchError` if there are any errors."""
    if errors:
        bad_input = all(isinstance(error, InputError) for error in errors.values())
        kind = BatchInputError if bad_input else BatchError
        raise kind(dict(sorted(errors.items())), results) from errors[min(errors)]
