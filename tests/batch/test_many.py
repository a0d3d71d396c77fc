import multiprocessing
import pickle
import threading

import numpy as np
import pytest

import owasched as ow
from owasched.generate import standard
from owasched.host.threads import cores
from tests import naive
from tests.batch.processes import HARD, interrupt, run_script

MIXED = [standard(6 - seed % 4, 2 + seed % 3, seed=seed, probability="random") for seed in range(8)]


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
@pytest.mark.parametrize(("spec", "regret"), [("max", False), ("cvar:0.5", False), ("max", True)])
def test_results_are_optimal_and_in_input_order(objective, spec, regret):
    results = ow.solve_many(iter(MIXED), objective, spec, regret=regret)
    for instance, result in zip(MIXED, results, strict=True):
        naive.check(instance, objective, spec, result, regret)


def test_no_instances_give_no_results():
    assert ow.solve_many([], "max_tardiness") == []


def test_a_failure_is_named_and_the_rest_is_kept():
    instances = [MIXED[0], ow.Instance([1, 2]), MIXED[1], "jobs.csv"]
    with pytest.raises(ow.BatchError, match=r"instance 1: .*needs due dates") as caught:
        ow.solve_many(instances, "max_tardiness")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert isinstance(error, ow.InputError)
        assert list(error.errors) == [1, 3]
        assert error.results[1] is None and error.results[3] is None
        naive.check(MIXED[1], "max_tardiness", "max", error.results[2])


def test_a_fault_is_not_called_bad_input():
    with pytest.raises(ow.BatchError, match=r"ZeroDivisionError(.|\n)*and 3 more") as caught:
        ow.solve_many(MIXED, "max_tardiness", progress=lambda state: 1 / 0)
    assert not isinstance(caught.value, ow.InputError)


@pytest.mark.parametrize(
    "bad",
    [
        {"criterion": "worst"},
        {"method": "mip"},
        {"time_limit": -1},
        {"gap": "small"},
        {"seed": 0.5},
        {"regret": 1},
        {"threads": 0},
        {"progress": "yes"},
        {"client": "127.0.0.1"},
        {"instances": MIXED[0]},
    ],
)
def test_a_wrong_request_is_refused_once(bad):
    with pytest.raises(ow.InputError, match=next(iter(bad))) as caught:
        ow.solve_many(**({"instances": MIXED, "objective": "max_tardiness"} | bad))
    assert not isinstance(caught.value, ow.BatchError)


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="timelimit"):
        ow.solve_many(MIXED, "max_tardiness", timelimit=1)


def test_the_time_limit_and_a_first_schedule_hold_for_each_instance():
    instances = [standard(*HARD, seed=seed) for seed in range(3)]
    first = iter(range(HARD[0]))
    results = ow.solve_many(instances, "max_tardiness", "average", time_limit=0.05, initial=first)
    for instance, result in zip(instances, results, strict=True):
        naive.check_schedule(instance, "max_tardiness", "average", result)
        assert result.status == "feasible"


@pytest.mark.skipif(cores() < 2, reason="needs two cores")
def test_instances_are_solved_side_by_side():
    together = threading.Barrier(2, timeout=60)
    met = set()

    def meet(state):
        if threading.get_ident() not in met:
            together.wait()
            met.add(threading.get_ident())

    ow.solve_many(MIXED[:2], "max_tardiness", progress=meet, threads=2)
    assert len(met) == 2


def test_the_bar_counts_instances(capsys):
    ow.solve_many(MIXED, "max_tardiness", progress=True)
    lines = [line for line in capsys.readouterr().err.splitlines() if "%|" in line]
    assert "0/8" in lines[0] and "8/8" in lines[-1]


def test_it_needs_no_main_guard_and_works_in_a_daemon_process(tmp_path):
    if "fork" not in multiprocessing.get_all_start_methods():
        pytest.skip("needs fork")
    script = """
        import multiprocessing
        def values(threads):
            instances = [ow.generate.standard(6, 3, seed=seed) for seed in range(4)]
            return [r.value for r in ow.solve_many(instances, "max_tardiness", threads=threads)]
        here = values(None)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.map(values, [None, 2]) == [here, here]
        print(*here)
    """
    expected = [naive.optimum(standard(6, 3, seed=s), "max_tardiness", "max") for s in range(4)]
    assert np.array(run_script(script, tmp_path).split(), float).tolist() == expected


def test_ctrl_c_stops_the_solves_in_flight_and_keeps_the_finished(tmp_path):
    script = f"""
        import threading, time
        instances = [ow.generate.standard(3, 2)] * 2 + [ow.generate.standard(*{HARD})] * 4
        ow.solve_many(instances[1:3], "max_tardiness", "average", time_limit=0.2)
        try:
            threading.Timer(0.5, print, ["ready"], dict(flush=True)).start()
            ow.solve_many(instances, "max_tardiness", "average")
        except KeyboardInterrupt as stop:
            for thread in threading.enumerate()[1:]:
                thread.join()
            print([result and result.status for result in stop.results])
    """
    assert interrupt(script, tmp_path) == str(["optimal"] * 2 + [None] * 4)
