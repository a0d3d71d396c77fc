"""The transform that swaps times and weights."""

from owasched.errors import InputError
from owasched.instance import Instance


def invert(instance: Instance) -> Instance:
    """Swap the processing times with the weights, and reverse the precedence constraints.

    In each scenario, the weighted completion time of an order equals that of the reversed order
    in the inverted instance. Names, probabilities and due dates are kept, so inverting twice gives
    the instance back. Tardiness is not preserved, and release dates are refused.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an Instance, not {type(instance).__name__}")
    if instance.release is not None:
        raise InputError(
            "invert cannot take release dates: with them, the reversed order has other costs. "
            "solve and evaluate take them, and instance.replace(release=None) drops them"
        )
    return instance.replace(
        processing=instance.weight,
        weight=instance.processing,
        precedence=instance.precedence[:, ::-1],
    )
