"""A counter from which threads draw their next piece of work."""

import threading
from typing import Any

import numba
from numba import extending

from owasched.model.arrays import Ints

_lock = threading.Lock()


def claim(counter: Ints) -> int:
    """Return ``counter[0]`` and add one to it, as one step."""
    with _lock:
        counter[0] += 1
        return int(counter[0]) - 1


@extending.intrinsic
def _fetch_and_increment(typing_context: Any, counter: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.atomic_rmw(
            "add", array.data, context.get_constant(numba.int64, 1), "seq_cst"
        )

    return numba.int64(counter), emit


@extending.overload(claim, jit_options={"forceinline": True, "_nrt": False})
def _claim(counter):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda counter: _fetch_and_increment(counter)
