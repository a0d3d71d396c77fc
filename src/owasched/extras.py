"""Import of the packages that only some features need."""

from importlib import import_module
from types import ModuleType


class MissingExtra(ImportError):
    """A package is missing, or its version cannot serve. The message says what to install."""


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, which owasched's extra called `extra` installs."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        if (error.name or package).partition(".")[0] != package:
            raise  # the package is there, and one of its own imports failed
        raise MissingExtra(
            f"this needs the package {package}, which comes with the extra owasched[{extra}]. "
            f'Install it with: pip install ".[{extra}]" (in a clone of owasched)',
            name=package,
        ) from None
