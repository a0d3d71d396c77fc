"""Local search, time limits, repeatability, and life inside other programs."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, solve, standard


@pytest.mark.kernels
@given(st.data(), strategies.instances(probabilities=True), st.booleans())
def test_local_search_is_never_worse_than_its_start(data, instance, regret):
    criterion = data.draw(strategies.criteria(instance.n_scenarios))
    initial = naive.orders(instance)[-1]
    result = solve(instance, criterion, method="local_search", initial=initial, regret=regret)
    naive.check(instance, NAME, criterion, result, regret, exact=False)
    assert result.value <= ow.evaluate(instance, initial, NAME, criterion, regret=regret).value


@pytest.mark.kernels
@pytest.mark.parametrize("criterion", ["max", "average", "median"])
def test_local_search_ends_where_no_insertion_helps(criterion):
    instance = standard(25, 5)
    result = solve(instance, criterion, method="local_search", initial=range(25))
    score = naive.criterion(criterion, instance.probability)
    for at, to in np.ndindex(25, 25):
        order = result.order.tolist()
        order.insert(to, order.pop(at))
        assert score(naive.costs(instance, order, NAME)) >= result.value * (1 - 1e-12)


@pytest.mark.parametrize(("method", "gap"), [("auto", 0), ("auto", 1e-3), ("local_search", 0)])
def test_a_seeded_run_repeats(method, gap):
    instance = standard(45, 6, density=0.02)
    first, second = (solve(instance, method=method, gap=gap, seed=5, threads=t) for t in (1, 2))
    assert first.order.tolist() == second.order.tolist()
    assert first.lower_bound == second.lower_bound


@pytest.mark.parametrize("method", ["auto", "aggregate", "lp_rounding", "mip", "local_search"])
@pytest.mark.parametrize("seconds", [0, 0.15])
def test_a_stopped_method_hands_in_a_schedule(method, seconds):
    instance = standard(200, 5, uncertain=["weight"], density=0.02)
    result = solve(instance, method=method, time_limit=seconds)
    naive.check_schedule(instance, NAME, "max", result)
    assert result.status == "feasible"


def test_mip_refuses_a_model_too_large_for_memory():
    with pytest.raises(ow.InputError, match=r"could exhaust memory\. These do: auto"):
        solve(standard(5000, 3), method="mip")


def test_threads_solve_side_by_side(capfd):
    instance, methods = standard(14, 4, density=0.1), ["auto", "mip"] * 2
    expected = [solve(instance, method=method).value for method in methods]
    capfd.readouterr()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda m: solve(instance, method=m).value, methods)) == expected
    assert capfd.readouterr() == ("", "")


HOST = """
import os, sys
import owasched as ow
from owasched.engines.weighted_completion.paper.model13_mip import SEARCHES
from owasched.solver import carry_out, new_attempt
instance = ow.generate.standard(12, 4)
best = ow.solve(instance, "weighted_completion").value
assert "highspy" not in sys.modules

import highspy
host = highspy.Highs()
host.silent()
host.setOptionValue("threads", 3)
x = host.addIntegral(0, 5)
host.maximize(x)

def solved():
    attempt = new_attempt(instance, "weighted_completion", "max")
    attempt.searches = SEARCHES.only("first_order", "highs")  # HiGHS alone must prove it
    result = carry_out(attempt, 1, False)
    return (result.status, result.value) == ("optimal", best)

assert solved()
assert host.run() == highspy.HighsStatus.kOk
if hasattr(os, "fork"):
    if not (child := os.fork()):
        os._exit(not solved())
    assert os.waitpid(child, 0)[1] == 0
"""


def test_highs_loads_late_and_lives_with_the_hosts_own_and_with_fork():
    subprocess.run([sys.executable, "-c", HOST], check=True, timeout=300)
