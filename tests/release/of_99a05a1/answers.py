"""All that needs a solver: release dates, the new objectives, estimates, and an experiment.

`observe` runs this module in a process with the compiler off, where these tiny instances are
solved in less time than kernels take to load.
"""

import csv
import io
import json
import os
import shlex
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
from tests.release.of_99a05a1.recorded import FILES, described
from tests.release.recorded import plain

OBJECTIVES = ("max_tardiness", "weighted_completion", "total_tardiness", "late_jobs")
# Except for late jobs, one order is the only best one in each scenario. `record.py` checks this.
SHOP = ow.Instance(
    processing=[[6, 2, 4], [7, 1, 3]],
    due=[9, 1, 4],
    weight=[1, 5, 3],
    job_names=["cut", "weld", "paint"],
    release=[10, 1, 0],
)
_CALENDAR = "--unit hours --start '2027-01-08 08:00' --working-hours 'Mon-Fri 08:00-16:00'"
_CALENDAR += " --date-order dmy"
_ESTIMATES = "pert.csv --estimates --objective total_tardiness --threads 1"
JSON_COMMANDS = (
    "solve shop.csv",
    "solve shop.csv --objective total_tardiness --criterion cvar:0.5 --regret",
    "compare shop.csv --objective total_tardiness --criteria max average",
    "evaluate shop.csv --objective total_tardiness --order paint,cut,weld",
    "evaluate shop.csv --order-file solved.json",
    "evaluate shop.csv --order-file schedule.csv",
    f"solve week.csv {_CALENDAR}",
)
# Each writes the file that it names last.
WRITING_COMMANDS = (
    "solve shop.csv --output out.csv",
    f"solve week.csv {_CALENDAR} --output out.csv",
    f"convert week.csv {_CALENDAR} out.json",
    "convert totals.csv --totals keep out.json",
    "convert totals.csv --totals drop out.json",
    "generate standard --n-jobs 4 --n-scenarios 2 --seed 7 --release-range 0.4 out.json",
)
# The figures of these depend on the draws and the clock, so only their keys and columns are pinned.
SAMPLING_COMMANDS = (
    f"evaluate {_ESTIMATES} --scenarios 50 --confidence 0.9 --correlation 0.3",
    f"evaluate {_ESTIMATES} --scenarios 50 --distribution triangular {_CALENDAR}",
    "evaluate --example boatyard --scenarios 50 --criterion cvar:0.5",
    f"solve {_ESTIMATES} --scenarios 8 --time-limit 0.2",
)
# Fields that a better solver may change. Only their presence is pinned.
_FREE = ("runtime", "mean_runtime", "method", "engine", "guarantee")


def printed(command):
    with redirect_stdout(io.StringIO()) as out:
        code = main(shlex.split(command))
    assert code == 0, f"owasched {command} ended with {code}"
    return out.getvalue()


def _steady(fields):
    return {key: "any" if key in _FREE else value for key, value in fields.items()}


def _keys(fields):
    return {key: _keys(value) if isinstance(value, dict) else None for key, value in fields.items()}


def _rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _method(objective, method):
    return ow.solve(SHOP, objective, "average", method=method, threads=1, time_limit=0.1).value


def _stacked(objective):
    stack = [SHOP.processing, 2 * SHOP.processing], SHOP.due, SHOP.weight
    return ow.solve_stacked(*stack, release=SHOP.release, objective=objective, threads=1).value


def _held_out(criterion):
    validation = described(ow.validate(SHOP, [2, 0, 1], "total_tardiness", criterion))
    del validation["interval"], validation["to_dict"]["interval"]
    return validation


def _extremes():
    estimates = ow.read_estimates("pert.csv")
    return [
        ow.validate(estimates, [0, 1], each, "max", n_scenarios=50).value for each in OBJECTIVES
    ]


def _json(command):
    return json.loads(printed(f"{command} --json"), object_hook=_steady)


def _written(command):
    printed(command)
    path = command.split()[-1]
    return json.loads(Path(path).read_text("utf-8")) if path.endswith(".json") else _rows(path)


def _keys_and_columns(command):
    keys = _keys(_json(f"{command} --output out.csv"))
    return {"keys": keys, "columns": _keys(_rows("out.csv")[0])}


def _resumed():
    whole_rows = Path("plan.csv").read_bytes().rpartition(b"\n")[0]
    summary = ow.run_experiment("plan.toml", threads=1)
    rows = map(_steady, sorted(_rows("plan.csv"), key=lambda row: int(row["run"])))
    return {
        "kept its whole rows": Path("plan.csv").read_bytes().startswith(whole_rows),
        "resumed, runs, failed": [summary.resumed, summary.runs, summary.failed],
        "rows": [{key: row[key] for key in row if "_version" not in key} for row in rows],
    }


CASES = {"a half-finished experiment": _resumed, "the worst case of estimates": _extremes}
for objective in OBJECTIVES:
    CASES[f"{objective}, stacked"] = partial(_stacked, objective)
    for method in "auto", "local_search", "branch_and_bound":
        CASES[f"{objective} by {method}"] = partial(_method, objective, method)
CASES |= {f"{each} on held-out scenarios": partial(_held_out, each) for each in ("average", "max")}
CASES |= {f"{command} --json": partial(_json, command) for command in JSON_COMMANDS}
CASES |= {command: partial(_written, command) for command in WRITING_COMMANDS}
CASES |= {command: partial(_keys_and_columns, command) for command in SAMPLING_COMMANDS}


def observe():
    """What each case gives, or the text of its traceback."""
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(FILES, folder, dirs_exist_ok=True)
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
