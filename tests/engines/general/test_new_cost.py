"""The example in the contributors' guide, applied to a copy of the package that runs as Python."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import owasched as ow

GUIDE = Path(__file__).parents[3] / "docs" / "contributing.md"
PROGRAM = """
from itertools import permutations
import numpy as np
import owasched as ow
from owasched.engines.general import annealing, bounds, rounds
from owasched.solver import new_run
from tests import naive

instance = ow.generate.standard(5, 3, release_range=0.3)
table = np.array([
    (instance.weight[:, o] * (naive.finish_times(instance, o) - instance.due[:, o]).clip(0) ** 2)
    for o in permutations(range(5))
]).sum(axis=2)
for regret in (False, True):
    result = ow.solve(instance, "squared_tardiness", "max", regret=regret)
    assert result.value == (table - regret * table.min(axis=0)).max(axis=1).min()
    assert result.status == "optimal"

task = rounds.begin(new_run(instance, "squared_tardiness", "max", False, None))
bounds.Pricing(task).improve(100)
assert (task.floors <= table.min(axis=0)).all() and task.floors.any()
annealing.Annealer(task).round(20_000)
assert task.run.value == table.max(axis=1).min()
"""


def test_the_guides_lines_give_a_working_solver(tmp_path):
    shutil.copytree(
        Path(ow.__file__).parent,
        tmp_path / "owasched",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    costs = tmp_path / "owasched" / "kernels" / "general" / "costs.py"
    source = costs.read_text("utf-8")
    for hunk in re.search(r"```diff\n(.*?)```", GUIDE.read_text("utf-8"), re.S)[1].split("@@\n"):
        lines = hunk.splitlines(keepends=True)
        old = "".join(line[1:] for line in lines if line[0] == " ")
        assert source.count(old) == 1
        source = source.replace(old, "".join(line[1:] for line in lines))
    costs.write_text(source, "utf-8")
    paths = os.pathsep.join(map(str, (tmp_path, GUIDE.parents[1])))
    environment = os.environ | {"PYTHONPATH": paths, "NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", PROGRAM], env=environment, cwd=tmp_path, check=True)
