"""Writes `fixtures/` with the owasched that Python finds, which must be the release to pin:

git worktree add ../release 0d8301b
PYTHONPATH=../release/src python -m tests.release.record
"""

import json
import math
import pickle
from contextlib import chdir
from pathlib import Path

import owasched as ow
from owasched.io import write_table
from tests.release import answers, surface
from tests.release.draws import DRAWS, FORMULA
from tests.release.recorded import FIXTURES, plain

FULL = ow.Instance(
    processing=[[4, 0, 0.1 + 0.2, 1e-7, 1234.5], [5, 2, 1 / 3, 1e12, 1.234]],
    due=[[6, -2, math.inf, 9, 2.5], [5, 0, math.inf, 8, 1e3]],
    weight=[[2, 0, 1.5, 1, 7], [3, 1, 0.25, 1, 7]],
    precedence=[(3, 0), (1, 0), (2, 4)],
    job_names=["007", "=SUM(A1)", 'a|b, "c"', "Total", " Łódź\n"],
    scenario_names=["NA", "rush; late"],
    probability=[0.7, 0.3],
)
BARE = ow.Instance([3, 1, 2])
# Files that the release reads but does not write, and the options that they need.
TYPED = {
    "wide.csv": "job,processing normal,processing rush,due,weight,predecessors\n"
    "cut,4,5,6,2,\nweld,3,4,9,1,cut\n",
    "export.csv": "Part;Takes;Weight\nFräse;4,5;\nFräse;6;2\nLack;1,25;3\n",
    "three.txt": "4 3 6\n2 1 5\n6 9 12\n7 2 8\n1 1 3\n5 9 10\n",
    "network.rcp": "4 1\n5\n0 0 2 2 3\n7 2 1 4\n3 1 1 4\n0 0 0\n",
    "network.sm": """\
************************************************************************
projects                      :  1
jobs (incl. supersource/sink ):  4
horizon                       :  10
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  0   N
  - doubly constrained        :  0   D
************************************************************************
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      2      0        7        1        7
************************************************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
************************************************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1
------------------------------------------------------------------------
  1      1     0       0
  2      1     7       2
  3      1     3       1
  4      1     0       0
************************************************************************
RESOURCEAVAILABILITIES:
  R 1
    5
************************************************************************
""",
}
OPTIONS = {
    "export.csv": {
        "columns": {"job": "Part", "processing": "Takes"},
        "fill": {"weight": 0},
        "repeats": "max",
        "encoding": "cp1252",
    },
    "three.txt": {"n_jobs": 3, "number": [1, 2]},
}
PLAN = """\
objectives = "max_tardiness"
criteria = ["max", "min"]

[[instances]]
generator = "standard"
n_jobs = 4
n_scenarios = 2
spread = [0.3, 0.5]
seeds = 2

[[instances]]
files = "shop.csv"
methods = "lawler"

[[instances]]
generator = "around"
files = "shop.csv"
n_scenarios = 3
"""


def write_instances():
    """Return the options and the instance of each file."""
    files = {}
    for stem, instance in ("full", FULL), ("bare", BARE):
        for name in (f"{stem}.{kind}" for kind in ("csv", "tsv", "xlsx", "json", "npz")):
            ow.write(instance, name)
            files[name] = {"options": {}, "instance": instance}
    write_table("records.json", {"job": ["cut", "weld"], "processing": [4, 2.5], "due": [3, 6]})
    for name, text in TYPED.items():
        Path(name).write_bytes(text.encode("cp1252"))
    for name in "records.json", *TYPED:
        options = OPTIONS.get(name, {})
        files[name] = {"options": options, "instance": ow.read(name, **options)}
    return files


def write_inputs_of_commands():
    """Return the summary of the experiment, whose results are then cut off inside a row."""
    ow.write(answers.SHOP, "shop.csv")
    Path("formula.cnf").write_text("p cnf 3 3\n1 -2 0\n2 3 0\n-1 -3 0\n")
    Path("solved.json").write_text(answers.printed("solve shop.csv --json -o schedule.csv"))
    answers.printed("solve shop.csv -o schedule.json")
    Path("plan.toml").write_text(PLAN)
    results = Path("plan.csv")
    results.unlink(missing_ok=True)
    summary = ow.run_experiment("plan.toml", threads=1)
    lines = results.read_bytes().splitlines(keepends=True)
    results.write_bytes(b"".join(lines[:6]) + lines[6][:40])
    return summary


def raised(function, *arguments):
    try:
        function(*arguments)
    except Exception as error:
        return error
    raise AssertionError(f"{function} did not fail")


def held_objects(summary):
    """An object of every class that a user can hold."""
    shop, tardiness = answers.SHOP, "max_tardiness"
    result = ow.solve(shop, tardiness, "average", method="quantile_approx")
    objects = [
        *(ow.Max(), ow.Min(), ow.Average(), ow.Median(), ow.Linear(), ow.KthLargest(2)),
        *(ow.Hurwicz(0.7), ow.OWA([3, 1]), ow.VaR(0.9), ow.CVaR(0.25)),
        *(FULL, result, summary, summary.groups[0], ow.Progress(4.0, 3.0, 0.25, 0.5)),
        ow.evaluate(shop, [0, 1, 2], tardiness, regret=True),
        ow.evaluate_many(shop, [[0, 1, 2], [2, 1, 0]], tardiness),
        ow.solve_stacked([shop.processing] * 2, [shop.due] * 2, objective=tardiness),
        ow.staircase(shop, 0)[0],
        ow.hurwicz_intervals(shop)[0],
        ow.generate.from_formula(FORMULA, "theorem10", at_most=1),
        ow.InputWarning("a column was left out"),
        ow.BatchError({1: MemoryError("too large")}, [result, None]),
        raised(ow.Instance, [-1]),
        raised(ow.read, "absent.csv"),
        raised(ow.solve_many, [shop, BARE], tardiness),
        raised(ow.extras.require, "absent", "plot"),
    ]
    return {type(each).__name__: each for each in objects} | {"Instance, bare": BARE}


def save(name, entries):
    """Write JSON with a line for each entry."""
    lines = [f"{json.dumps(key)}: {json.dumps(plain(value))}" for key, value in entries.items()]
    (FIXTURES / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    (FIXTURES / "files").mkdir(parents=True, exist_ok=True)
    with chdir(FIXTURES / "files"):
        save("files", write_instances())
        objects = held_objects(write_inputs_of_commands())
    pickles = {name: pickle.dumps(each) for name, each in objects.items()}
    (FIXTURES / "objects.pickle").write_bytes(pickle.dumps(pickles))
    described = {
        name: {"state": each, "bases": surface.bases(type(each))} for name, each in objects.items()
    }
    save("objects", described)
    public = {path: surface.find(path) for path in surface.public_names()}
    save("signatures", {path: surface.signatures(thing) for path, thing in public.items()})
    save("flags", {command: surface.flags(command) for command in surface.COMMANDS})
    save("draws", {name: draw() for name, draw in DRAWS.items()})
    observed = answers.observe()
    assert not [case for case in observed.values() if isinstance(case, str)], observed
    save("answers", observed)


if __name__ == "__main__":
    main()
