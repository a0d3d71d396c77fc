"""Plans whose instances have setups, and options of `read` that name further files."""

import csv
import shutil

import pytest

import owasched as ow
from tests import naive

T = "total_tardiness"


def values(plan, output=None):
    summary = ow.run_experiment(plan, output, threads=1)
    with open(summary.path, encoding="utf-8") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: int(row["run"]))
    assert [row["error"] for row in rows if row["error"]] == []
    return [float(row["value"]) for row in rows]


def test_generated_setups_count_where_there_are_seeds_enough_for_a_slice(tmp_path):
    options = {"n_jobs": 4, "n_scenarios": 2, "families": 2, "setup_range": 1.0}
    ow.write(nominal := ow.generate.standard(**options), tmp_path / "nominal.json")
    tables = [
        {"generator": "standard", **options},
        {"generator": "around", "files": tmp_path / "nominal.json", "n_scenarios": 2},
    ]
    instances = [ow.generate.standard(**options, seed=seed) for seed in range(8)]
    instances += [ow.generate.around(nominal, 2, seed=seed) for seed in range(8)]
    found = values({"objectives": T, "seeds": 8, "instances": tables}, tmp_path / "out.csv")
    assert found == [naive.close(naive.optimum(each, T, "max")) for each in instances]


def test_files_that_options_name_lie_beside_the_plan_and_are_a_part_of_it(tmp_path):
    (folder := tmp_path / "first").mkdir()
    (folder / "jobs.csv").write_text(
        "job,family,duration,due\ncut,A,8,2027-01-05 12:00\nweld,B,1,2027-01-04 08:00\n"
    )
    (folder / "setups.csv").write_text("from,to,time\nA,B,2\nB,A,5\n")
    (folder / "closed.txt").write_text("2027-01-05\n")
    (folder / "plan.toml").write_text(f"""
objectives = "{T}"
[[instances]]
files = "jobs.csv"
[instances.read]
unit = "hours"
start = "2027-01-04 08:00"
working_hours = "Mon-Fri 08:00-16:00"
setups = "setups.csv"
closed = ["closed.txt"]
""")
    # Weld is 1 hour late. Cut ends at 1 + 5 + 8, and is due after the 8 hours of Monday.
    assert values(folder / "plan.toml") == [7]
    for name, text in ("setups.csv", "from,to,time\nA,B,2\nB,A,6\n"), ("closed.txt", "2027-01-06"):
        moved = shutil.copytree(folder, tmp_path / f"with another {name}")
        assert ow.run_experiment(moved / "plan.toml").resumed == 1
        (moved / name).write_text(text)
        with pytest.raises(ow.InputError, match="results of another plan"):
            ow.run_experiment(moved / "plan.toml")


def test_a_mapping_of_setups_resumes_in_any_order_of_its_pairs(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,family,processing,due\ncut,A,8,0\nweld,B,1,0\n")

    def plan(*pairs):
        table = {"files": tmp_path / "jobs.csv", "read": {"setups": dict(pairs)}}
        return {"objectives": T, "instances": table}

    there, back = (("A", "B"), 2), (("B", "A"), 5)
    assert values(plan(there, back), tmp_path / "out.csv") == [15]
    assert ow.run_experiment(plan(back, there), tmp_path / "out.csv").resumed == 1
