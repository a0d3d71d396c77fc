"""The engines for maximum tardiness, at few scenarios."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import median

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Run, Section
from benchmarks.instances import AWKWARD
from benchmarks.peers.running import CPSAT, HIGHS, RULES
from benchmarks.sections import kinds
from benchmarks.sections.kinds import TARDINESS, peer, proof

_solve = partial(kinds.solve, TARDINESS)
_HEADING = "Maximum tardiness"


def sections() -> Iterator[Section]:
    yield Section("tardiness.peers", [*_peers()], _HEADING)
    yield Section("tardiness.search", [*_search()], _HEADING)
    yield Section("tardiness.annealing", [*_annealing()], _HEADING)
    yield Section("tardiness.minmax", [*_minmax()], _HEADING)
    yield Section("tardiness.paper", [*_paper()])
    yield Section("tardiness.threads", [*_threads()])
    yield Section("tardiness.prange", [*_prange()])
    yield Section("tardiness.ties", [*_ties()])


def _peers() -> Iterator[Row]:
    for criterion in "average", "median", "linear":
        run = _solve(criterion, 40, 10, 30, 0.1)
        yield kinds.race(run, [peer(run, CPSAT), peer(run, HIGHS)], ahead=3000, shown=True)


def _search() -> Iterator[Row]:
    yield proof(_solve("hurwicz:0.5", 1000, 20, 5, 0.2), 2, shown=True)
    sizes = (100, 10, 2), (500, 5, 10), (40, 50, 10)
    for (n, k, within), criterion in product(sizes, ("average", "median", "linear")):
        expect = 0.1 if criterion == "median" else 3 if k == 50 else 0.8
        yield proof(_solve(criterion, n, k, max(within, 5), expect), within, criterion == "average")
    yield proof(_solve("cvar:0.9", 50, 30, 5, 0.1, probability="random"), 5)


def _annealing() -> Iterator[Row]:
    def against_release(ours: Records, release: Records) -> Finding:
        gain = -median(kinds.excesses(ours, release))
        return Finding(f"value {gain:.2%} below the baseline's", "", "1.5% below", gain >= 0.015)

    for n, k in (200, 200), (1000, 100):
        run = _solve("average", n, k, 10, 10)
        work = f"{words.work(run.options)}, against the baseline"
        yield Row(work, [run, kinds.baseline(run)], against_release)
        yield kinds.best_value(run, [peer(run, RULES)], shown=True)


def _faster(fast: Run, slow: Run, name: str, ahead: float | None, shown: bool = False) -> Row:
    def judge(ours: Records, other: Records) -> Finding:
        ratio = median(kinds.speed_ratios(ours, other))
        measured = f"{words.outcome(ours)}: {words.number(ratio)}× as fast"
        goal = (f"{ahead}×", ratio >= ahead) if ahead else ()
        return Finding(measured, f"{name} {words.outcome(other)}", *goal)

    return Row(f"{words.work(fast.options)}, against {name}", [fast, slow], judge, shown)


def _minmax() -> Iterator[Row]:
    def against_lawler(run: Run, expect: float, ahead: float, shown: bool = False) -> Row:
        return _faster(run, run.but(expect, method="lawler"), "`lawler`", ahead, shown)

    yield against_lawler(_solve("max", 20_000, 32, 30, 0.2), 2.3, 30, shown=True)
    runs = [_solve("max", n, 16, 30, 0.1 + n / 4e5) for n in (10_000, 100_000, 1_000_000)]
    yield proof(runs[2], 4, shown=True)
    yield kinds.extra_memory(runs[2], 2)
    yield kinds.growth(runs[0], runs[1], 15)
    yield kinds.growth(runs[1], runs[2], 15)
    for plain in runs[1], runs[1].but(threads=1):
        yield kinds.growth(plain, plain.but(regret=True), 3)
    for twist in AWKWARD:
        n = 2000 if twist == "dense order" else 5000
        yield against_lawler(_solve("max", n, 16, 30, 0.2, twist=twist), 0.2, 0.5)


def _paper() -> Iterator[Row]:
    n, k = 10_000, 32
    lawler = _solve("max", n, k, 30, 0.5, method="lawler", threads=1)

    def rate(ours: Records) -> Finding:
        costs = k * n * (n + 1) / 2 / ours.median()
        return Finding(f"{costs:.2g} costs a second", "", "3e9", costs >= 3e9)

    yield Row(words.work(lawler.options), [lawler], rate)
    request = {"objective": TARDINESS, "criterion": "max", "n": n, "k": k}
    yield _faster(
        lawler, replace(lawler, probe="numpy_lawler", options=request, expect=1.4), "NumPy", None
    )
    for method, criterion, jobs, scenarios, within in [
        ("breakpoints", "hurwicz:0.5", 200, 10, 1),
        ("subsets", "kth:5", 100, 20, 0.3),
        ("thresholds", "average", 40, 3, 1),
    ]:
        auto = _solve(criterion, jobs, scenarios, 5, 0.1)
        yield proof(auto.but(method=method), within)
        yield proof(auto)


def _ties() -> Iterator[Row]:
    """Min-max takes milliseconds, and breaking ties may add a tenth of the limit of 10 s."""
    for n, k in (8, 10), (100, 10), (5000, 20):
        run = _solve("max", n, k, 10, 1, tie_break="total_tardiness")
        yield kinds.duration(f"max tardiness, n = {n:,}, K = {k}, with ties broken", run, 1.1)


def _prange() -> Iterator[Row]:
    for method, criterion, n, k in [
        ("subsets", "kth:5", 450, 20),
        ("thresholds", "average", 40, 5),
    ]:
        options = _solve(criterion, n, k, 10, 5, method=method).options
        options = {name: value for name, value in options.items() if name != "budget"}
        work = f"{words.work(options, n='')}, under `prange`"
        yield kinds.two_threads(Run("prange_speedup", options, 6), 1.7, work)


def _threads() -> Iterator[Row]:
    for method, criterion, n, k in [
        ("breakpoints", "hurwicz:0.5", 600, 10),
        ("subsets", "kth:5", 450, 20),
        ("thresholds", "average", 40, 5),
        ("branch_and_bound", "average", 100, 10),
    ]:
        yield kinds.search_on_two_threads(_solve(criterion, n, k, 10, 5, method=method), 1.7)
