"""The scheduler, on tables of toy searches, and what users see of it."""

import logging

import numpy as np
import pytest

import owasched as ow
from owasched.runtime.searches import Search, SearchTable, growing, never
from owasched.solver import new_run

SHOP = ow.generate.standard(20, 6, seed=1)


def order_of_turns(*rows):
    """Each row is a name, the work of each of its turns, and the options of its `Search`."""
    taken = []

    def search(name, works):
        for work in works:
            taken.append(name)
            yield work

    table = SearchTable(
        *(
            Search(name, lambda _, n=name, w=works: search(n, w), **more)
            for name, works, more in rows
        )
    )
    table.solve(new_run(SHOP, "total_tardiness", "max", False, None))
    return "".join(taken)


def test_rows_run_alone_or_share_the_work():
    shared = ("b", [1] * 2, {"share": 1}), ("c", [1] * 4, {"share": 2})
    assert order_of_turns(("a", [1] * 2, {}), *shared, ("d", [1], {})) == "aabccbccd"


def test_a_delayed_row_waits_and_one_that_does_not_apply_never_runs():
    late, absent = ("a", [1], {"share": 1, "delay": 2}), ("c", [1], {"share": 1, "applies": never})
    assert order_of_turns(late, ("b", [1] * 3, {"share": 1}), absent) == "bbab"


def test_only_overrides_when_but_not_applies():
    ran = []
    table = SearchTable(
        Search("seldom", lambda _: ran.append("seldom"), when=never),
        Search("wrong", lambda _: ran.append("wrong"), applies=never),
    )
    table.only("seldom", "wrong").solve(new_run(SHOP, "total_tardiness", "max", False, None))
    assert ran == ["seldom"]
    with pytest.raises(KeyError, match="typo"):
        table.only("typo")


def test_work_grows_only_as_far_as_an_integer_holds():
    assert max(work for work, _ in zip(growing(1, 2.5), range(2000), strict=False)) < 2**62


def test_local_search_ends_on_a_single_job():
    instance = ow.Instance([1000000.1], due=[1000000])
    result = ow.solve(instance, "total_tardiness", method="local_search", time_limit=1)
    assert (result.status, result.method) == ("optimal", "local_search")


def test_the_log_tells_what_each_search_did_and_the_result_names_the_last(caplog):
    with caplog.at_level(logging.INFO, logger="owasched"):
        result = ow.solve(SHOP, "total_tardiness", "average", threads=1)
    lines = dict(message.split(": ", 1) for message in caplog.messages)
    assert "first value" in lines["dispatching"] and "value lowered by" in lines["annealing"]
    assert result.method == "branch_and_bound"
    assert lines[result.method].endswith(f"to {result.lower_bound:.10g}")


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
@pytest.mark.parametrize(
    "changes",
    [
        {"release": np.zeros(20)},
        {"release": -np.ones(20)},
        {"release": np.eye(20)[1] * SHOP.processing[:, :1]},
        {"setup": 0, "first_setup": 0},
        {"setup": np.eye(20)},
        {"setup": 5, "family": ["one"] * 20},
    ],
)
def test_releases_and_setups_that_change_nothing_keep_the_dedicated_engine(objective, changes):
    plain = SHOP.replace(precedence=[(0, 1)])
    own, same = (
        ow.solve(x, objective, "average", threads=1) for x in (plain, plain.replace(**changes))
    )
    assert (same.value, same.status, same.method) == (own.value, "optimal", own.method)


def test_a_release_just_after_its_predecessors_end_still_counts():
    instance = ow.Instance([2, 3], release=[0, 2.5], precedence=[(0, 1)])
    assert ow.solve(instance, "weighted_completion").value == 7.5


def test_a_method_of_the_general_engine_still_takes_releases_of_zero():
    instance = ow.Instance([2, 1], release=[0, 0])
    assert ow.solve(instance, "weighted_completion", method="branch_and_bound").value == 4
