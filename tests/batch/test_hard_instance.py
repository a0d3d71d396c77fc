"""An instance that fits the compiled path, but that no search proves, among easy ones."""

import sys

import numpy as np
import pandas as pd

import owasched as ow
from owasched.batch.compiled import TABLES
from owasched.experiments import slices
from owasched.generate import standard
from tests.batch.processes import run_script

REQUEST = {"objective": "weighted_completion", "criterion": "median"}
HARD = standard(44, 32, spread=1.0)
INSTANCES = [HARD, *[HARD.replace(weight=np.zeros(44))] * 9]
ARRAYS = [np.array([getattr(each, name) for each in INSTANCES]) for name in TABLES[:3]]
SHAPES = [
    {"generator": "standard", "n_jobs": n, "n_scenarios": k, "spread": 1.0}
    for n, k in [(44, 32), (3, 2)]
]
PLAN = {"objectives": "weighted_completion", "criteria": "median", "seeds": 8, "instances": SHAPES}


def test_it_keeps_to_the_time_limit_in_a_stack_and_in_a_list():
    stacked = ow.solve_stacked(*ARRAYS, **REQUEST, time_limit=0.05)
    results = ow.solve_many(INSTANCES, **REQUEST, time_limit=0.05)
    expected = ["feasible"] + ["optimal"] * 9
    assert stacked.status.tolist() == [result.status for result in results] == expected
    assert [result.method == "stacked" for result in results] == [False] + [True] * 9


def test_it_keeps_to_the_time_limit_in_an_experiment(tmp_path, monkeypatch):
    monkeypatch.setattr(slices, "_LEAST_TIME_LIMIT", 0)
    rows = pd.read_csv(ow.run_experiment(PLAN | {"time_limit": 0.02}, tmp_path / "out.csv").path)
    assert rows.status.tolist() == ["optimal"] * 8 + ["feasible"] * 8


def test_ctrl_c_stops_it_and_finds_the_others_done(tmp_path):
    script = f"""
        import os, signal, sys, threading
        from owasched.batch.request import Request
        sys.path[:0] = {sys.path!a}
        from tests.batch.test_hard_instance import ARRAYS, INSTANCES, PLAN, REQUEST

        def interrupted(self, instance, timer, *arguments, solve=Request.solve, **options):
            if first.pop("solve", False):
                os.kill(os.getpid(), signal.SIGINT)
            return solve(self, instance, timer, *arguments, **options)

        def stopped(call, *arguments, **options):
            first["solve"] = True
            try:
                call(*arguments, **options)
            except KeyboardInterrupt as stop:
                for thread in threading.enumerate()[1:]:
                    thread.join()
                return stop

        first, Request.solve = dict(), interrupted
        print(*stopped(ow.solve_stacked, *ARRAYS, **REQUEST).results.status)
        results = stopped(ow.solve_many, INSTANCES, **REQUEST).results
        print(*(result.status if result else "failed" for result in results))
        stopped(ow.run_experiment, PLAN | dict(time_limit=None), "out.csv")
    """
    assert run_script(script, tmp_path).split() == (["failed"] + ["optimal"] * 9) * 2
    assert pd.read_csv(tmp_path / "out.csv").n_jobs.tolist() == [3] * 8
