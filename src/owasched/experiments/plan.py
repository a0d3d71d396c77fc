"""Reading a plan, and refusing a wrong one before anything runs."""

import glob
import hashlib
import inspect
import os
import tomllib
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from owasched.criteria import as_criterion
from owasched.engines.table import find_engine, has_method
from owasched.errors import InputError, real_number, seconds, whole_number
from owasched.experiments.grid import OPTIONS_WITH_FILES, Block, File, Plan
from owasched.generate.catalog import REQUIRED, defaults
from owasched.generate.parameters import QUANTITIES, checked, flag
from owasched.io import read

# What the top of a plan sets for all blocks, and a block for itself.
_SHARED: dict[str, Any] = {
    "objectives": None,
    "criteria": "max",
    "regret": False,
    "methods": "auto",
    "seeds": 1,
    "time_limit": 60.0,
    "gap": 0.0,
}
_MOST_RUNS = 10**9


def load_plan(source: Path | Mapping[str, Any], output: Path) -> Plan:
    """Check a plan, given as a TOML file or as its tables. `output` is never taken for an input."""
    if isinstance(source, Mapping):
        return _plan(source, Path(), output)
    try:
        return _plan(tomllib.loads(source.read_text("utf-8-sig")), source.parent, output)
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{source} is not TOML: {error}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _plan(tables: Mapping[str, Any], folder: Path, output: Path) -> Plan:
    _check_keys(tables, [*_SHARED, "instances"])
    listed = tables.get("instances")
    listed = [listed] if isinstance(listed, Mapping) else listed
    if not isinstance(listed, (list, tuple)) or not listed:
        raise InputError("a plan needs at least one [[instances]] table")
    shared = {key: tables.get(key, default) for key, default in _SHARED.items()}
    blocks: dict[str, Block] = {}
    for number, table in enumerate(listed, 1):
        try:
            if not isinstance(table, Mapping):
                raise InputError(f"it must be a table, not {table!r:.60}")
            name = table.get("name", f"{table.get('generator', 'files')}-{number}")
            if not isinstance(name, str) or not name or name in blocks:
                raise InputError(f"name must be text that no other table has, not {name!r:.60}")
            blocks[name] = _block(name, shared | dict(table), folder, output)
        except InputError as error:
            raise InputError(f"[[instances]] number {number}: {error}") from None
    plan = Plan(list(blocks.values()))
    if plan.size > _MOST_RUNS:
        raise InputError(f"the plan has {plan.size:,} runs, and the most is {_MOST_RUNS:,}")
    return plan


def _block(name: str, table: dict[str, Any], folder: Path, output: Path) -> Block:
    generator = table.get("generator")
    if generator is None and "files" not in table:
        raise InputError('it needs a generator, such as generator = "standard", or files')
    usual = {} if generator is None else defaults(generator)
    usual.pop("seed", None)
    from_files = generator in (None, "around")
    _check_keys(table, [*_SHARED, "name", "generator", *usual, *["files", "read"] * from_files])
    needed = [key for key, default in usual.items() if default is REQUIRED]
    for key in ("objectives", *needed, *["files"] * from_files):
        if table.get(key) is None:
            raise InputError(f"{key} is missing")

    objectives = _axis(
        "objectives", table["objectives"], lambda name: find_engine(name).objective.name
    )
    return Block(
        name=name,
        generator=generator,
        files=_files(table["files"], folder, output) if from_files else (),
        read=_read_options(table.get("read", {}), folder),
        parameters={
            key: _axis(key, table.get(key, usual[key]), partial(checked, key)) for key in usual
        },
        seeds=_seeds(table["seeds"]),
        objectives=objectives,
        criteria=_axis("criteria", table["criteria"], lambda value: str(as_criterion(value))),
        regret=_axis("regret", table["regret"], partial(flag, "regret")),
        methods=_axis("methods", table["methods"], partial(_method, objectives)),
        time_limit=seconds("time_limit", _or_forever(table["time_limit"])),
        gap=real_number("gap", table["gap"]),
    )


def _check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            near = get_close_matches(str(key), known, 1)
            hint = f"Did you mean {near[0]!r}?" if near else f"Choose from: {', '.join(known)}"
            raise InputError(f"unknown key {key!r:.60}. {hint}")


def _axis(key: str, given: Any, check: Callable[[Any], Any]) -> tuple[Any, ...]:
    """The checked values of a key, which holds one value or a list of them."""
    values = list(given) if isinstance(given, (list, tuple, range)) else [given]
    if isinstance(given, np.ndarray) and given.ndim:
        values = given.tolist()
    # Two keys have single values that are lists: OWA weights, and the uncertain parameters.
    if key == "criteria" and values and all(isinstance(value, Real) for value in values):
        values = [values]
    if key == "uncertain" and all(value in QUANTITIES for value in values):
        values = [values]
    if not values:
        raise InputError(f"{key} is an empty list")
    axis = tuple(map(check, values))
    value, count = Counter(axis).most_common(1)[0]
    if count > 1:
        raise InputError(f"{key} has {value!r:.60} more than once")
    return axis


def _seeds(given: Any) -> Sequence[int]:
    if isinstance(given, Integral):
        return range(min(whole_number("seeds", given, 1), _MOST_RUNS + 1))
    seeds = _axis("seeds", given, partial(checked, "seed"))
    return range(len(seeds)) if seeds == tuple(range(len(seeds))) else seeds


def _method(objectives: Sequence[str], name: Any) -> str:
    if not any(has_method(one, name) for one in objectives):
        known = dict.fromkeys(method for one in objectives for method in find_engine(one).methods)
        raise InputError(f"unknown method {name!r:.60}. Choose from: {', '.join(known)}")
    return name


def _or_forever(seconds: Any) -> Any:
    return np.inf if seconds is None else seconds


def _read_options(options: Any, folder: Path) -> dict[str, Any]:
    if not isinstance(options, Mapping):
        raise InputError(f"read must be a table of options for reading files, not {options!r:.60}")
    _check_keys(options, list(inspect.signature(read).parameters)[1:])
    return {
        key: _with_files(value, folder) if key in OPTIONS_WITH_FILES else value
        for key, value in options.items()
    }


def _with_files(value: Any, folder: Path) -> Any:
    """Return an option's value, with a `File` for each name in it of a file beside the plan."""
    if isinstance(value, list):
        return [_with_files(each, folder) for each in value]
    if isinstance(value, (str, os.PathLike)):
        name = os.path.expanduser(value)
        if os.path.isfile(folder / name):
            return _file(Path(name).as_posix(), folder / name)
    return value


def _file(name: str, path: Path) -> File:
    with path.open("rb") as file:
        return File(name, path, hashlib.file_digest(file, "sha256").hexdigest())


def _files(patterns: Any, folder: Path, output: Path) -> tuple[File, ...]:
    found: dict[str, File] = {}
    for pattern in _axis("files", patterns, _file_name):
        spelled = os.path.expanduser(pattern)
        if (folder / spelled).is_file():
            names = [spelled]
        else:
            names = sorted(glob.glob(spelled, root_dir=folder, recursive=True))
        paths = {Path(name).as_posix(): folder / name for name in names}
        paths = {
            name: path
            for name, path in paths.items()
            if path.is_file() and not (output.exists() and output.samefile(path))
        }
        if not paths:
            besides = f", other than the results file {output}" if names else ""
            raise InputError(f"files: nothing in {folder.resolve()} matches {pattern!r}{besides}")
        found |= {name: _file(name, path) for name, path in paths.items()}
    return tuple(found.values())


def _file_name(name: Any) -> str:
    if not isinstance(name, (str, os.PathLike)):
        raise InputError(f"files must hold names or patterns, not {name!r:.60}")
    return os.fspath(name)
