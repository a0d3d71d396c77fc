"""Writes `fixtures/` with the owasched that Python finds, which must be the release to pin:

git worktree add ../release 99a05a1
PYTHONPATH=../release/src python -m tests.release.of_99a05a1.record
"""

import json
import pickle
from contextlib import chdir
from itertools import permutations
from pathlib import Path

import owasched as ow
from tests.release import surface
from tests.release.of_99a05a1 import answers
from tests.release.of_99a05a1.draws import ALL_UNCERTAIN, DISTRIBUTIONS, DRAWS
from tests.release.of_99a05a1.recorded import FILES, FIXTURES, described
from tests.release.record import FULL

RELEASED = FULL.replace(release=[[0, 1.5, 0.1 + 0.2, 7, 1e9], [2, 0, 1 / 3, 7, 0]])
# Release dates that change nothing are still a part of the instance.
ZEROS = ow.Instance([3, 1, 2], release=[0, 0, 0])
# Files that the release reads but does not write.
TABLES = {
    "wide.csv": "job,processing normal,processing rush,ready time,due\ncut,4,5,0,6\nweld,3,4,2,9\n",
    "week.csv": "job,duration,due,not before\n"
    "cut,1:30,08/01/2027 09:00,08/01/2027\nweld,2 days,11/01/2027 12:00,08/01/2027 10:00\n",
    "totals.csv": "job,processing,weight\ncut,14,3\nweld,23,4\npaint,8,2\nTotal,45,9\n",
}
ESTIMATES = {
    "pert.csv": "job,optimistic,most likely,pessimistic,due\ncut,2,3,7,4\nweld,1,2,4,9\n",
    "range.csv": "job,low,high,weight,release,predecessors\ncut,2,7,2,1,\nweld,1,4,1,0,cut\n",
    "spread.csv": "job,mean,cv\ncut,4,25%\nweld,2.5,50%\n",
    "history.csv": "job,duration,due\ncut,3,8\ncut,5,\nweld,2,4\ncut,4,\nweld,2.5,\n",
    "named.csv": "Part,Quick,Usual,Slow\ncut,2,3,7\nweld,1,2,4\n",
}
OPTIONS = {
    "week.csv": {
        "unit": "hours",
        "start": "2027-01-08 08:00",
        "working_hours": "Mon-Fri 08:00-12:00,13:00-17:00",
        "date_order": "dmy",
    },
    "totals.csv": {"totals": "keep"},
    "named.csv": {
        "columns": {"job": "Part", "low": "Quick", "mode": "Usual", "high": "Slow"},
        "distribution": "triangular",
        "correlation": 0.4,
    },
}
# The first table is solved in slices, and the second run by run.
PLAN = """\
objectives = ["total_tardiness", "late_jobs"]

[[instances]]
generator = "standard"
n_jobs = 4
n_scenarios = 2
release_range = 0.5
seeds = 8

[[instances]]
files = "shop.csv"
regret = [false, true]
"""


def write_instances():
    """Return the reader, the options and the contents of each file."""
    files = {}
    for stem, instance in ("released", RELEASED), ("zeros", ZEROS):
        for name in (f"{stem}.{kind}" for kind in ("csv", "tsv", "xlsx", "json", "npz")):
            ow.write(instance, name)
            files[name] = {"reader": "read", "options": {}, "contents": described(instance)}
    for reader, texts in ("read", TABLES), ("read_estimates", ESTIMATES):
        for name, text in texts.items():
            Path(name).write_bytes(text.encode())
            options = OPTIONS.get(name, {})
            contents = described(getattr(ow, reader)(name, **options))
            files[name] = {"reader": reader, "options": options, "contents": contents}
    return files


def check_that_one_order_is_best():
    orders = list(permutations(range(3)))
    for objective in set(answers.OBJECTIVES) - {"late_jobs"}:
        costs = ow.evaluate_many(answers.SHOP, orders, objective).costs
        best = orders.index((1, 2, 0))
        assert (costs > costs[best]).sum() == costs.size - len(costs[best]), objective


def write_inputs_of_commands():
    """The experiment's results are cut off inside a row."""
    ow.write(answers.SHOP, "shop.csv")
    Path("solved.json").write_text(answers.printed("solve shop.csv --json -o schedule.csv"))
    Path("plan.toml").write_text(PLAN)
    results = Path("plan.csv")
    results.unlink(missing_ok=True)
    ow.run_experiment("plan.toml", threads=1)
    lines = results.read_bytes().splitlines(keepends=True)
    results.write_bytes(b"".join(lines[:6]) + lines[6][:40])


def held_objects():
    """An object of every new class, and of the old ones that have gained something."""
    tardiness = "total_tardiness"
    return DISTRIBUTIONS | {
        "Estimates": ALL_UNCERTAIN,
        "Estimates, bare": ow.Estimates(DISTRIBUTIONS["Lognormal"]),
        "Validation": ow.validate(ALL_UNCERTAIN, [0, 1, 2], tardiness, "cvar:0.9", n_scenarios=999),
        "Validation, held out": ow.validate(answers.SHOP, [2, 0, 1], "weighted_completion"),
        "SampledResult": ow.solve_sampled(ALL_UNCERTAIN, tardiness, n_scenarios=16, threads=1),
        "Instance": RELEASED,
        "Result": ow.solve(answers.SHOP, "late_jobs", regret=True),
    }


def save(name, entries):
    """Write JSON with a line for each entry."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    (FIXTURES / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    check_that_one_order_is_best()
    FILES.mkdir(parents=True, exist_ok=True)
    with chdir(FILES):
        save("files", write_instances())
        write_inputs_of_commands()
    objects = held_objects()
    pickles = {name: pickle.dumps(each) for name, each in objects.items()}
    (FIXTURES / "objects.pickle").write_bytes(pickle.dumps(pickles))
    save("objects", {name: described(each) for name, each in objects.items()})
    public = {path: surface.find(path) for path in surface.public_names()}
    save("signatures", {path: surface.signatures(thing) for path, thing in public.items()})
    save("flags", {command: surface.flags(command) for command in surface.COMMANDS})
    save("draws", {name: described(draw()) for name, draw in DRAWS.items()})
    observed = answers.observe()
    failures = [case for case in observed.values() if isinstance(case, str)]
    assert not failures, failures
    save("answers", observed)


if __name__ == "__main__":
    main()
