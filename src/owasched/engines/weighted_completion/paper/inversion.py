"""The transform that swaps times and weights."""

from owasched.errors import InputError
from owasched.instance import Instance


def invert(instance: Instance) -> Instance:
    """Swap the processing times with the weights, and reverse the precedence constraints.

    In each scenario, the weighted completion time of an order equals that of the reversed order
    in the inverted instance. Names, probabilities and due dates are kept, so inverting twice gives
    the instance back. Tardiness is not preserved.

    Parameters
    ----------
    instance
        An instance with no release dates and no setups.

    Returns
    -------
    Instance
        The inverted instance.

    Raises
    ------
    InputError
        The instance has release dates, or setups that take time.

    Examples
    --------
    >>> import owasched as ow
    >>> inverted = ow.invert(ow.Instance([3, 1], weight=[2, 5], precedence=[(0, 1)]))
    >>> inverted.processing.tolist(), inverted.precedence.tolist()
    ([[2.0, 5.0]], [[1, 0]])
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an Instance, not {type(instance).__name__}")
    if instance.release is not None:
        raise InputError(
            "invert cannot take release dates: with them, the reversed order has other costs. "
            "solve and evaluate take them, and instance.replace(release=None) drops them"
        )
    if instance._setups is not None:
        raise InputError(
            "invert cannot take setups: with them, the reversed order has other costs. solve and "
            "evaluate take them, and instance.replace(setup=None, first_setup=None) drops them"
        )
    return instance.replace(
        processing=instance.weight,
        weight=instance.processing,
        precedence=instance.precedence[:, ::-1],
    )
