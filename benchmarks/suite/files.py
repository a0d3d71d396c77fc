"""Reading an instance of 100,000 rows."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import owasched as ow

from .base import _Timed


class Read(_Timed):
    param_names, params = ("format",), (["csv", "json"],)

    def prepare(self, kind: str) -> Callable[[], object]:
        self.folder = tempfile.TemporaryDirectory()  # removed with this object
        ow.write(ow.generate.standard(10_000, 10), path := Path(self.folder.name, f"jobs.{kind}"))
        return partial(ow.read, path)
