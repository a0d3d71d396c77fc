"""What the benchmarks share.

The install step in asv.conf.json compiles the kernels, so only `first_call` runs the compiler.
"""

from collections.abc import Callable, Mapping
from functools import partial
from inspect import signature
from typing import Any

import owasched as ow

from . import memory


def require(objective: str, release: bool = False) -> None:
    """Make asv skip a benchmark where the commit lacks the objective or release dates."""
    try:
        ow.evaluate(ow.Instance([1], [1]), [0], objective)
    except ow.InputError:
        raise NotImplementedError(objective) from None
    if release and "release_range" not in signature(ow.generate.standard).parameters:
        raise NotImplementedError("release dates")


class _Timed:
    """Times the call that `prepare` returns for the parameters. asv passes over private names."""

    timeout = 120
    repeat = (3, 10, 1.0)
    warmup_time = 0
    _prepared_for: tuple[Any, ...] | None = None

    def prepare(self, *params: Any) -> Callable[[], object]:
        raise TypeError(f"{type(self).__name__} prepares no call")

    def setup(self, *params: Any) -> None:
        if params != self._prepared_for:  # asv sets up again before each sample
            self.call, self._prepared_for = self.prepare(*params), params
            self.call()  # loads the kernels from disk

    def time_call(self, *params: Any) -> None:
        self.call()


class _Peak(_Timed):
    """Also takes the peak memory of the process during the call, on Linux.

    asv reads the peak of the process's whole life, which would be that of building the input.
    """

    def peakmem_call(self, *params: Any) -> None:
        if not memory.restart_peak():
            from asv_runner.benchmarks.mark import SkipNotImplemented

            raise SkipNotImplemented("only Linux can restart the peak")
        self.call()


class _Solve(_Timed):
    """`ow.solve` on the standard family. A parameter overrides the entry of its name in `case`."""

    case: Mapping[str, Any]
    param_names: tuple[str, ...] = ()

    def prepare(self, *params: Any) -> Callable[[], object]:
        case = {"threads": 2, **self.case, **dict(zip(self.param_names, params, strict=True))}
        require(case["objective"], "release_range" in case)
        own = case.keys() & signature(ow.solve).parameters.keys()
        request = {name: case.pop(name) for name in own}
        instance = ow.generate.standard(case.pop("n"), case.pop("K"), **case)
        return partial(ow.solve, instance, **request)


def case(objective: str, criterion: str = "max", **options: Any) -> Mapping[str, Any]:
    return {"objective": objective, "criterion": criterion, **options}
