import itertools

import numpy as np
import pytest

import owasched as ow

JOBS = "job,p,due,after\ncut,2,3,\nweld,3,5,cut\npaint,1,4,weld\ndrill,2,9,\npack,1,2,\n"
SHOP = ow.Instance(
    [[1, 2, 3, 4], [4, 3, 2, 1]],
    [2, 4, 6, 8],
    precedence=[("a", "b"), ("b", "d")],
    job_names=["a", "b", "c", "d"],
    release=[0, 1, 0, 2],
)


def links(built):
    return {(built.job_names[a], built.job_names[b]) for a, b in built.precedence}


def feasible_orders(instance):
    orders = itertools.permutations(instance.job_names)
    return {o for o in orders if all(o.index(a) < o.index(b) for a, b in links(instance))}


@pytest.mark.parametrize("first", [["drill"], ["cut", "drill"], ["pack", "cut", "weld"]])
def test_first_keeps_exactly_the_orders_that_begin_so(load, first):
    wanted = {order for order in feasible_orders(load(JOBS)) if list(order[: len(first)]) == first}
    assert feasible_orders(load(JOBS, first=first)) == wanted
    assert load(JOBS, first=", ".join(first)) == load(JOBS, first=first)


def test_done_jobs_are_left_out_whatever_their_rows_hold(load):
    rest = load("job,p,due,after\nweld,3,5,\npaint,1,4,weld\ndrill,2,9,\npack,1,2,\n")
    assert load(JOBS, done="cut") == rest
    assert load(JOBS.replace("cut,2,3,", "cut,,shipped,gone"), done=["cut"]) == rest
    assert load(JOBS.replace("cut,2,3,\n", ""), done={"cut"}) == rest


def test_links_by_id_to_a_done_job_are_met(load):
    text = "ID,Name,Duration,Predecessors\n1,cut,2,\n2,weld,3,1FS\n3,paint,1,1;2\n"
    assert links(load(text, done="cut")) == {("weld", "paint")}
    assert links(load(text.replace("1,cut,2,\n", ""), done=[1])) == {("weld", "paint")}


def test_no_names_change_nothing(load):
    assert load(JOBS, first=",", done=[]) == load(JOBS, first=[], done="") == load(JOBS)


def test_a_name_may_hold_a_comma(load):
    text = 'job,p\n"a,b",1\na,2\nb,3\nc,4'
    assert load(text, done="a,b").job_names == ("a", "b", "c")
    assert load(text, done='"a,b",c').job_names == ("a", "b")


def test_a_done_row_still_shows_the_order_of_day_and_month(load):
    text = "job,p (h),due\na,8,22/03/2027\nb,8,02/04/2027"
    assert load(text, start="2027-04-01", done="a").due.tolist() == [[48]]


@pytest.mark.parametrize("kind", ["csv", "json", "npz", "xlsx"])
def test_every_format_is_replanned_alike(tmp_path, kind):
    ow.write(SHOP, tmp_path / f"shop.{kind}")
    assert ow.read(tmp_path / f"shop.{kind}", done=["a"], first=["c"]) == ow.Instance(
        [[2, 3, 4], [3, 2, 1]],
        [4, 6, 8],
        precedence=[("b", "d"), ("c", "b")],
        job_names=["b", "c", "d"],
        release=[1, 0, 2],
    )


@pytest.mark.parametrize(
    "text",
    [
        "job,low,likely,high,after\na,1,2,3,\nb,2,3,4,a\nc,3,4,5,",
        "job,mean,sd,after\na,2,1,\nb,3,1,a\nc,4,1,",
        "job,duration,after\na,1,\na,2,\nb,2,a\nb,4,a\nc,3,\nc,5,",
    ],
)
def test_estimates_are_replanned(tmp_path, text):
    (tmp_path / "jobs.csv").write_text(text)
    estimates = ow.read_estimates(tmp_path / "jobs.csv", done=["a"], first=["c"])
    assert (estimates.job_names, links(estimates)) == (("b", "c"), {("c", "b")})
    assert np.allclose(estimates.sample(2000).processing.mean(axis=0), [3, 4], atol=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"done": "Cut"}, "the done option names 'Cut', which is no job here. Did you mean 'cut'?"),
        ({"first": "saw"}, "the first option names 'saw', which is no job"),
        ({"first": "cut", "done": "cut"}, "both as first and as done"),
        ({"first": ["cut", "cut"]}, "names job 'cut' twice"),
        ({"first": "weld"}, "'cut' must come before it. Put that ahead of it, or if it is fini"),
        ({"first": ["weld", "cut"]}, "job 'weld' cannot run first"),
        ({"first": {"cut", "pack"}}, "in order"),
        ({"done": [None]}, "done must be a list of job names"),
        ({"done": "cut,weld,paint,drill,pack"}, "every job is done"),
    ],
)
def test_a_fault_is_named(refusal, options, message):
    assert message in refusal(JOBS, **options)


def test_an_unknown_predecessor_may_be_finished(refusal):
    assert "If it is finished, use `done=['cut']`" in refusal(JOBS.replace("cut,2,3,\n", ""))
