"""The engines for weighted completion time, at few scenarios."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import median

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Section
from benchmarks.instances import JOB_TYPES, UNRELATED, rise_and_fall
from benchmarks.peers.running import CPSAT, HIGHS
from benchmarks.sections import kinds
from benchmarks.sections.kinds import BOTH, COMPLETION, TIMES, peer, proof, to_gap

_solve = partial(kinds.solve, COMPLETION)
_HEADING = "Weighted completion time"
_NETWORKS = ("psplib/j120_10_1.rcp", "psplib/RG300_1.rcp")
# Where the optimum of the test history is known to lie, and the gap to prove.
_HISTORY = {"linear": ([3164653795, 3164653823], 1e-4), "max": ([5917835719, 5918526954], 1e-3)}
_DATA = (
    "RG300_1.rcp is a project network by Debels and Vanhoucke, with weights drawn from 1 to 10. "
    "iofrol.csv is ABB's [test history](files.md), published by Spieker and others: 1,941 tests in "
    "94 cycles."
)


def sections() -> Iterator[Section]:
    yield Section("completion.peers", [*_peers()], _HEADING)
    yield Section("completion.gaps", [*_gaps()], _HEADING)
    yield Section("completion.data", [*_data()], _HEADING, _DATA)
    yield Section("completion.hard", [*_hard()], _HEADING)
    yield Section("completion.nine_jobs", [*_nine_jobs()])
    yield Section("completion.arcs", [*_arcs()], _HEADING)
    yield Section("completion.threads", [*_threads()])
    yield Section("completion.paper", [*_paper()])


def _peers() -> Iterator[Row]:
    races = []
    for n, family, criterion in product((40, 100), (TIMES, BOTH), ("max", "average", "linear")):
        run = _solve(criterion, n, 10, 30, 0.2, **family)
        expect = 1 if n == 40 else {"max": 25, "average": 3, "linear": 11}[criterion]
        peers = [peer(run, solver, expect=expect) for solver in (CPSAT, HIGHS)]
        races.append(kinds.race(run, peers, ahead=1, shown=family is BOTH and criterion == "max"))
    yield from races
    yield kinds.mean_ratio("completion time, n = 40 and 100, K = 10", races, 10)


def _gaps() -> Iterator[Row]:
    for uncertain, criterion in product(("processing", "weight"), ("max", "linear")):
        run = _solve(criterion, 100_000, 20, 10, 0.8, uncertain=uncertain, gap=1e-5)
        yield to_gap(run, (uncertain, criterion) == ("processing", "max"), 1000)
    yield to_gap(_solve("linear", 2000, 20, 10, 0.2, gap=1e-3, **BOTH), True, 1000)
    run = _solve("cvar:0.9", 1000, 200, 10, 0.2, gap=1e-3, probability="random", **TIMES)
    yield to_gap(run, megabytes=1000)


def _data() -> Iterator[Row]:
    for file, family in product(_NETWORKS, (TIMES, BOTH)):
        run = _solve("linear", 0, 10, 10, 0.2, file=file, gap=0.01, **family)
        yield to_gap(run, "RG300" in file and family is BOTH, 1000)
    for criterion, (known, gap) in _HISTORY.items():
        run = _solve(criterion, 0, 0, 5, 1.5, file="iofrol.csv", gap=gap, known=known)
        yield to_gap(run, criterion == "max", 1000)


def _hard() -> Iterator[Row]:
    """Small instances on which a plain search stalls."""
    yield proof(_solve("max", 0, 0, 5, 0.5, file="hard/job_types.json"), 1)
    yield proof(_solve(rise_and_fall(8), 0, 0, 5, 0.5, file="hard/middle_weights.json"), 1)
    top_three, uneven = "owa:1,1,2" + ",0" * 253, "owa:0,3,2,0,1,1,2,2,3,2,3,3,0"
    run = _solve(top_three, 0, 0, 5, 1, file="hard/nine_jobs.json")
    yield proof(run, 2, work=words.work(run.options, criterion="owa:1,1,2,0,…"))
    yield proof(_solve("cvar:0.9", 0, 0, 5, 0.3, file="hard/regret_with_arcs.json", regret=True), 2)
    yield proof(_solve(uneven, 0, 0, 5, 1.5, file="hard/uneven_weights.json"), 2)
    for criterion, n in ("max", 26), ("cvar:0.5", 26), ("max", 32):
        yield proof(_solve(criterion, n, 6, 3, 0.4, twist=JOB_TYPES), 1)
    for n, k in (24, 8), (20, 10):
        yield proof(replace(_solve(rise_and_fall(k), n, k, 3, 0.6, **BOTH), toy={"k": k}), 1)


def _nine_jobs() -> Iterator[Row]:
    """Where little beats trying every order, for each objective."""
    for objective, criterion in product(kinds.OBJECTIVES, ("cvar:0.9", "median", "linear")):
        run = kinds.solve(objective, criterion, 9, 1000, 10, 1.5, twist=UNRELATED)
        yield proof(replace(run, seeds=1), 2)


def _arcs() -> Iterator[Row]:
    for n, each in product((1000, 10_000, 100_000), (1, 3)):
        expect = 10 if each > 1 else 0.1 + n / 16_000
        run = _solve("average", n, 10, 10, expect, precedence=f"random:{2 * each / n}", **TIMES)
        work = f"{words.work(run.options)}, {each * n:,} random arcs"
        yield proof(run, shown=n == 10_000, work=work)
    for file, expect in zip(_NETWORKS, (0.3, 4), strict=True):
        yield to_gap(_solve("linear", 0, 10, 10, expect, file=file, regret=True, gap=0.05, **TIMES))


def _threads() -> Iterator[Row]:
    yield kinds.search_on_two_threads(_solve("max", 34, 20, 10, 6, **BOTH), 1.6)


def _paper() -> Iterator[Row]:
    def judge(ours: Records, auto: Records) -> Finding:
        measured = f"{words.outcome(ours)} after {words.time(ours.median())}"
        return Finding(measured, f"{median(kinds.excesses(ours, auto)):.4%} above `auto`")

    methods = "mip", "lp_rounding", "aggregate"
    for n, criterion, method in product((40, 100), ("max", "linear"), methods):
        auto = _solve(criterion, n, 10, 30, 0.2, **TIMES)
        expect = 5 if (n, method) == (100, "mip") else 0.2
        run = auto.but(expect, method=method, time_limit=10)
        yield Row(words.work(run.options), [run, auto], judge)
