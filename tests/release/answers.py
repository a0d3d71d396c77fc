"""All that needs a solver: each method, the commands, and resuming an experiment.

`observe` runs this module in a process with the compiler off, where these tiny instances are
solved in less time than kernels take to load.
"""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import traceback
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import owasched as ow
from owasched.cli import main
from tests.release.recorded import FIXTURES, plain

# One order is best in every scenario, so that approximations too have only one right answer.
SHOP = ow.Instance([[6, 2, 4], [7, 1, 3]], [9, 1, 4], [1, 5, 3], job_names=["cut", "weld", "paint"])
METHODS = {
    "max_tardiness": {
        "auto": "max",
        "lawler": "max",
        "breakpoints": "hurwicz:0.5",
        "subsets": "kth:2",
        "thresholds": "average",
        "quantile_approx": "linear",
        "branch_and_bound": "average",
        "local_search": "average",
    },
    "weighted_completion": {
        "auto": "average",
        "aggregate": "max",
        "lp_rounding": "max",
        "mip": "max",
        "local_search": "max",
    },
}
_SEARCH = "--objective max_tardiness --time-limit inf --gap 0 --threads 1 --seed 1 --no-progress"
JSON_COMMANDS = (
    "solve shop.csv",
    "solve shop.csv --criterion min --method lawler --initial cut,weld,paint",
    f"solve shop.csv --regret --initial-file solved.json {_SEARCH}",
    f"compare shop.csv --criteria max min regret:max {_SEARCH}",
    f"evaluate shop.csv --order paint,cut,weld --criterion min {_SEARCH}",
    "evaluate shop.csv",
    "evaluate shop.csv --order-file solved.json",
    "evaluate shop.csv --order-file schedule.csv",
    "evaluate shop.csv --order-file schedule.json",
)
# Each writes the file that it names last.
WRITING_COMMANDS = (
    "solve shop.csv --output out.csv",
    "solve shop.csv -o out.json",
    "evaluate shop.csv --output out.tsv",
    "convert shop.csv out.json",
    "convert three.txt --format orlib --n-jobs 3 --number 1-2 out.json",
    "convert export.csv --column job=Part --column processing=Takes --fill weight=0 "
    "--repeats max --decimal , --delimiter ; --encoding cp1252 out.json",
    "generate standard --n-jobs 4 --n-scenarios 2 --seed 7 --precedence chains:2 out.json",
    "generate around shop.csv --n-scenarios 2 --uncertain processing --no-rounded out.json",
    "generate formula formula.cnf --construction theorem1_median --at-most 1 out.json",
    "generate min_sat --construction corollary4 --n-variables 3 --n-clauses 3 --at-most 2 out.json",
    "generate theorem7_tight --n-scenarios 2 out.json",
)
# Fields that a better solver may change. Only their presence is pinned.
_FREE = ("runtime", "mean_runtime", "method", "engine", "guarantee")


def printed(command):
    with redirect_stdout(io.StringIO()) as out:
        code = main(command.split())
    assert code == 0, f"owasched {command} ended with {code}"
    return out.getvalue()


def _steady(fields):
    return {key: "any" if key in _FREE else value for key, value in fields.items()}


def _rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t" if path.endswith(".tsv") else ","))


def _method(objective, method, criterion):
    result = ow.solve(SHOP, objective, criterion, method=method, threads=1, time_limit=0.3)
    return {"value": result.value, "to_dict": dict.fromkeys(result.to_dict())}


def _json(command):
    return json.loads(printed(f"{command} --json"), object_hook=_steady)


def _written(command):
    printed(command)
    path = command.split()[-1]
    return json.loads(Path(path).read_text("utf-8")) if path.endswith(".json") else _rows(path)


def _resumed():
    before = Path("plan.csv").read_bytes()
    summary = ow.run_experiment("plan.toml", threads=1)
    rows = sorted(_rows("plan.csv"), key=lambda row: int(row["run"]))
    return {
        "kept its whole rows": Path("plan.csv")
        .read_bytes()
        .startswith(before.rpartition(b"\n")[0]),
        "resumed, runs, failed": [summary.resumed, summary.runs, summary.failed],
        "rows": [
            {key: row[key] for key in row if "_version" not in key} for row in map(_steady, rows)
        ],
    }


def _fresh_columns():
    printed("experiment plan.toml --output fresh.csv --threads 1 --no-progress")
    return dict.fromkeys(_rows("fresh.csv")[0])


CASES = {"a half-finished experiment": _resumed, "an experiment's columns": _fresh_columns}
for objective, table in METHODS.items():
    for method, criterion in table.items():
        CASES[f"{objective} by {method}"] = partial(_method, objective, method, criterion)
CASES |= {f"{command} --json": partial(_json, command) for command in JSON_COMMANDS}
CASES |= {command: partial(_written, command) for command in WRITING_COMMANDS}


def observe():
    """What each case gives, or the text of its traceback."""
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(FIXTURES / "files", folder, dirs_exist_ok=True)
        subprocess.run([sys.executable, "-m", __name__], env=env, cwd=folder, check=True)
        return json.loads(Path(folder, "observed.json").read_text("utf-8"))


if __name__ == "__main__":
    observed = {}
    for name, case in CASES.items():
        try:
            observed[name] = plain(case())
        except Exception:
            observed[name] = traceback.format_exc()
    Path("observed.json").write_text(json.dumps(observed), "utf-8")
