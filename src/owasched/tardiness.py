"""Keeps `Step` and `HurwiczInterval` importable under the names that older pickles hold."""

import sys

from owasched.result import HurwiczInterval, Step

__all__ = ["HurwiczInterval", "Step"]

breakpoints = hurwicz = sys.modules[__name__]
sys.modules[f"{__name__}.breakpoints"] = sys.modules[f"{__name__}.hurwicz"] = hurwicz
