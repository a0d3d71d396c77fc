"""All that needs Dask, on one cluster of two worker processes."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Future

import owasched as ow
from owasched.batch import cluster
from owasched.cli import main
from owasched.generate import standard
from tests import naive
from tests.batch.processes import HARD, cluster_client, wait_until

PLAN = """
objectives = "max_tardiness"
criteria = ["max", "cvar:0.5"]
regret = [false, true]
[[instances]]
generator = "standard"
n_jobs = 8
n_scenarios = 3
probability = "random"
seeds = {seeds}
[[instances]]
files = "jobs.json"
"""


@pytest.fixture(scope="module")
def client():
    with cluster_client() as client:
        yield client


@pytest.fixture
def plan(tmp_path):
    def write(seeds):
        ow.write(standard(5, 2), tmp_path / "jobs.json")
        (tmp_path / "plan.toml").write_text(PLAN.format(seeds=seeds))
        return tmp_path / "plan.toml"

    return write


def values(path):
    rows = pd.read_csv(path).set_index("run").sort_index()
    return rows[["instances", "seed", "criterion", "regret", "status", "value"]]


def test_solve_many_keeps_the_order_and_names_a_failure(client):
    instances = [standard(5, 3, seed=seed, probability="random") for seed in range(20)]
    instances[11] = ow.Instance([1])
    with pytest.raises(ow.BatchError, match=r"instance 11: InputError: .*due dates") as caught:
        ow.solve_many(instances, "max_tardiness", "average", regret=True, client=client)
    for at in {*range(20)} - {11}:
        naive.check(instances[at], "max_tardiness", "average", caught.value.results[at], True)


def test_the_command_takes_a_scheduler(client, plan):
    path = plan(2)
    assert main(["experiment", str(path), "--scheduler", client.scheduler.address]) == 0
    local = ow.run_experiment(path, path.with_name("local.csv"))
    assert values(path.with_suffix(".csv")).equals(values(local.path))


def test_workers_draw_and_solve_slices(client, tmp_path):
    ow.write(standard(6, 1, precedence="in_tree"), tmp_path / "jobs.json")
    drawn = {"generator": "around", "files": str(tmp_path / "jobs.json"), "n_scenarios": 3}
    tables = [{"generator": "standard", "n_jobs": 8, "n_scenarios": 3}, drawn]
    plan = {"objectives": "max_tardiness", "seeds": 100, "instances": tables}
    there = ow.run_experiment(plan, tmp_path / "there.csv", client=client).path
    assert set(pd.read_csv(there).engine) == {"stacked"}
    assert values(there).equals(values(ow.run_experiment(plan, tmp_path / "here.csv").path))


def test_a_worker_killed_midway_changes_no_value(client, plan):
    path = plan(300)
    output = path.with_suffix(".csv")
    victim = min(client.run(os.getpid).values())
    with ThreadPoolExecutor(1) as background:
        running = background.submit(ow.run_experiment, path, client=client)
        wait_until(lambda: output.exists() and output.read_text().count("\n") > 20)
        os.kill(victim, signal.SIGKILL)
        assert not running.done()
        summary = running.result()
    assert (summary.runs, summary.failed) == (1204, 0)
    assert values(output).equals(values(ow.run_experiment(path, path.with_name("l.csv")).path))


def test_items_are_drawn_only_as_chunks_return(client):
    drawn, ahead = [], []

    def items():
        for item in range(20_000):
            drawn.append(item)
            yield item

    def collect(item, outcome):
        assert outcome == -item
        ahead.append(len(drawn) - len(ahead))

    cluster.run_on_cluster(lambda item, timer: -item, items(), collect, client)
    assert len(ahead) == 20_000 and max(ahead) <= 4 * 256


def test_stopping_reaches_the_solves_on_the_workers(client):
    def stop(item, outcome):
        wait_until(busy)
        raise KeyboardInterrupt

    def busy():
        return any(client.run(lambda: len(cluster._running)).values())

    def task(size, timer):
        from owasched.batch.request import Request

        return Request("max_tardiness", "average").solve(standard(*size), timer)

    client.wait_for_workers(2)
    with pytest.raises(KeyboardInterrupt):
        cluster.run_on_cluster(task, [(2, 2), HARD], stop, client)
    wait_until(lambda: not busy())


def test_only_the_item_that_kills_its_worker_fails(client):
    def task(item, timer):
        return os._exit(1) if item == 25 else item

    outcomes = {}
    cluster.run_on_cluster(task, range(40), outcomes.__setitem__, client)
    assert type(outcomes.pop(25)).__name__ == "KilledWorker"
    assert outcomes == {item: item for item in range(40) if item != 25}


def test_work_that_the_cluster_cancels_is_not_blamed_on_the_items(client):
    outcomes = {}

    def collect(item, outcome):
        outcomes[item] = outcome
        client.cancel([Future(key, client) for key in list(client.futures)])

    def task(item, timer):
        time.sleep(0.05)
        return item

    with pytest.raises(ConnectionError, match="the cluster failed"):
        cluster.run_on_cluster(task, range(1000), collect, client)
    assert outcomes and all(item == outcome for item, outcome in outcomes.items())


def test_a_callback_stays_here_and_can_stop_a_solve(client):
    seen, unpicklable = [], threading.Lock()

    def watch(state):
        with unpicklable:
            seen.append(state)
        return state.runtime > 0.2

    instances = [standard(4, 2), standard(300, 60)]
    results = ow.solve_many(instances, "max_tardiness", "average", client=client, progress=watch)
    assert [result.status for result in results] == ["optimal", "feasible"]
    assert {result.runtime for result in results} < {state.runtime for state in seen}


def test_setups_and_ties_reach_the_workers(client):
    instances = [standard(5, 2, seed=seed, families=3, setup_range=2) for seed in range(2)]
    results = ow.solve_many(instances, "max_tardiness", client=client, tie_break="late_jobs")
    here = ow.solve_many(instances, "max_tardiness", tie_break="late_jobs")
    for instance, result, own in zip(instances, results, here, strict=True):
        naive.check(instance, "max_tardiness", "max", result)
        assert result.order.tolist() == own.order.tolist()


def test_chunks_are_bounded_in_bytes(client, monkeypatch):
    sizes, submit = [], client.submit

    def spy(call, **options):
        sizes.append(len(call.args[1]))
        return submit(call, **options)

    monkeypatch.setattr(client, "submit", spy)
    monkeypatch.setattr(cluster, "_MOST_BYTES", 3.5 * cluster._bytes(standard(20, 4)))
    instances = [standard(20, 4, seed=seed) for seed in range(60)]
    assert len(ow.solve_many(instances, "max_tardiness", client=client)) == 60
    assert max(sizes) == 3
