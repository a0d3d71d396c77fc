"""Runs a quick part of the tests on the newest Python here, and on the lowest versions allowed.

Each gets a new environment and an empty kernel cache in a temporary folder, and they run side by
side. Name one to run it alone: ``python .ci/platforms.py lowest``.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = ("plot", "xlsx", "psplib", "pandas")  # Dask's tests are not quick.
TEST_TOOLS = ("pytest", "pytest-xdist", "hypothesis")
QUICK_TESTS = (
    "tests/release",
    "tests/host/test_platform.py",
    "tests/host/test_first_call.py",
    "tests/host/test_locks.py",
)

Version = tuple[int, int]
Outcome = tuple[bool, str]  # whether CI may go on, and what to print


def installed_pythons() -> dict[Version, str]:
    """One working interpreter for each minor version that is on the PATH or in pyenv."""
    candidates = [shutil.which(f"python3.{minor}") for minor in range(11, 30)]
    if shutil.which("pyenv"):
        versions = Path(run("pyenv", "root").stdout.strip(), "versions")
        candidates += map(str, sorted(versions.glob("3.*/bin/python3")))
    found = {sys.version_info[:2]: sys.executable}
    for python in filter(None, candidates):
        # A shim of pyenv's fails here if its version is not selected.
        if match := re.fullmatch(r"Python 3\.(\d+)\.\d+\s*", run(python, "-V").stdout):
            found.setdefault((3, int(match[1])), python)
    return found


def requirements() -> list[str]:
    extras = PROJECT["optional-dependencies"]
    return [*PROJECT["dependencies"], *(each for name in EXTRAS for each in extras[name])]


def at_lower_bound(requirement: str) -> str:
    """Turn ``numpy>=2.0`` into ``numpy==2.0``."""
    if ">=" not in requirement:
        raise SystemExit(f"pyproject.toml gives no lowest version for {requirement}")
    return requirement.replace(">=", "==", 1)


def run(*command: str | Path, **variables: str) -> subprocess.CompletedProcess[str]:
    both = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, cwd=ROOT, env=os.environ | variables, text=True, **both)


def run_quick_tests(python: str, packages: list[str]) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        inside = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        variables = {"PYTHONPATH": str(ROOT / "src"), "NUMBA_CACHE_DIR": f"{folder}/kernels"}
        install = ("install", "-q", "--no-compile", "--disable-pip-version-check")
        for command in (
            (python, "-m", "venv", folder),
            (inside, "-m", "pip", *install, "--prefer-binary", *packages, *TEST_TOOLS),
            (inside, "-m", "pytest", "-q", "-p", "no:cacheprovider", *QUICK_TESTS),
        ):
            if (done := run(*command, **variables)).returncode:
                break
        return not done.returncode, done.stdout


def newest(pythons: dict[Version, str]) -> Outcome:
    version = max(pythons)
    if version <= sys.version_info[:2]:
        return True, f"NOT TESTED: no Python newer than 3.{sys.version_info.minor} is installed."
    passed, output = run_quick_tests(pythons[version], requirements())
    return passed, f"Python 3.{version[1]}\n{output}"


def lowest(pythons: dict[Version, str]) -> Outcome:
    minor = int(PROJECT["requires-python"].removeprefix(">=3."))
    if (3, minor) not in pythons:
        return True, f"NOT TESTED: Python 3.{minor}, the lowest allowed, is not installed."
    packages = [*map(at_lower_bound, requirements())]
    passed, output = run_quick_tests(pythons[3, minor], packages)
    return passed, f"Python 3.{minor} with {' '.join(packages)}\n{output}"


def main() -> int:
    platforms, pythons = {"newest": newest, "lowest": lowest}, installed_pythons()
    names = sys.argv[1:] or list(platforms)
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(lambda name: platforms[name](pythons), names))
    for name, (_, text) in zip(names, outcomes, strict=True):
        print(f"== The {name} versions: {text}")
    return int(not all(passed for passed, _ in outcomes))


if __name__ == "__main__":
    sys.exit(main())
