"""Bounds and plans on the shop family, where the times are uncertain."""

from collections.abc import Iterator
from itertools import product
from statistics import median
from typing import Any

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Run, Section
from benchmarks.peers.running import CPSAT, HIGHS
from benchmarks.sections import kinds
from benchmarks.sections.kinds import COMPLETION, LATE_JOBS, TARDINESS, TOTAL_TARDINESS, peer, solve

_HEADING = "Scenarios drawn from estimates"
_NOTE = (
    "These are of the shop family: PERT times with a likely value of 2 to 40, weights of 1 to 10, "
    "and due dates within 0.3 of 1 − TF times the mean total time. Release dates spread over 0.4 "
    "of that time. Beside the peers, which need whole numbers, the data is rounded to tenths."
)
_FACTORS, _CRITERIA = (0.4, 0.6), ("average", "cvar:0.9")
_GAPS = {30: (0.005, 2), 50: (0.02, 5), 100: (0.05, 10)}  # for n jobs, and the seconds allowed
_GAP_LIMITS = {
    (TOTAL_TARDINESS, 50): 0.02,
    (TOTAL_TARDINESS, 100): 0.06,
    (LATE_JOBS, 30): 0.02,
    (LATE_JOBS, 50): 0.2,
    (LATE_JOBS, 100): 0.35,
}


def sections() -> Iterator[Section]:
    parts = {
        "peers": _beside_peers(),
        "proofs": _proofs(),
        "gaps": _gaps(10_000, 1),
        "larger": _gaps(100_000, 3),
        "correlated": _gaps(10_000, 3, correlation=0.3),
        "releases": _releases(),
        "limits": _gap_limits(),
        "plans": _plans(),
    }
    for name, rows in parts.items():
        yield Section(f"estimates.{name}", [*rows], _HEADING, _NOTE)


def _beside_peers() -> Iterator[Row]:
    for criterion in _CRITERIA:
        run = solve(TOTAL_TARDINESS, criterion, 20, 40, 5, 0.1, shop=0.6, tenths=True)
        yield kinds.race(run, [peer(run, CPSAT), peer(run, HIGHS)], shown=True)


def _proofs() -> Iterator[Row]:
    for shop in _FACTORS:
        for criterion in _CRITERIA:
            run = solve(TOTAL_TARDINESS, criterion, 20, 10_000, 5, 0.5, shop=shop)
            yield kinds.proof(run, 2, shown=shop == 0.6)
        yield kinds.proof(solve(TOTAL_TARDINESS, "average", 30, 10_000, 15, 1, shop=shop), 10, True)
    yield kinds.proof(solve(LATE_JOBS, "cvar:0.9", 14, 1000, 6, 1), 3, shown=True)


def _gaps(k: int, slower: float, **family: Any) -> Iterator[Row]:
    for (n, (gap, seconds)), shop, criterion in product(_GAPS.items(), _FACTORS, _CRITERIA):
        limit = slower * seconds
        run = solve(
            TOTAL_TARDINESS, criterion, n, k, limit, limit / 8, gap=gap, shop=shop, **family
        )
        yield kinds.to_gap(run.but(budget=0), shown=n > 30 and shop == 0.6 and not family)


def _releases() -> Iterator[Row]:
    objectives = TOTAL_TARDINESS, TARDINESS, COMPLETION
    for objective, shop, criterion in product(objectives, _FACTORS, _CRITERIA):
        if objective != COMPLETION or shop == 0.6:  # it has no due dates
            family = {"shop": shop, "release_range": 0.4}
            run = solve(objective, criterion, 20, 10_000, 5, 1, gap=0.02, budget=0, **family)
            yield kinds.to_gap(run, shown=shop == 0.6 and criterion == "average")


def _sampled(objective: str, n: int, shop: float) -> Run:
    options = {"objective": objective, "criterion": "average", "n": n, "shop": shop}
    return Run("solve_sampled", options | {"time_limit": 10}, 10)


def _gap_limits() -> Iterator[Row]:
    for ((objective, n), most), shop in product(_GAP_LIMITS.items(), _FACTORS):

        def judge(ours: Records, most: float = most) -> Finding:
            limit = ours.median("gap_limit")
            measured = f"no order is better by more than {words.share(limit)}"
            return Finding(measured, "", words.share(most), limit <= most)

        run = _sampled(objective, n, shop)
        yield Row(f"`solve_sampled`, {words.work(run.options)}", [run], judge, shown=True)


def _plans() -> Iterator[Row]:
    def judge(ours: Records, longer: Records) -> Finding:
        excess = max(median(kinds.excesses(ours, longer)), 0)
        measured = f"{words.share(excess)} above the longer run's, on fresh scenarios"
        return Finding(measured, "", "within 0.3% of the best in 60 s", excess <= 0.003)

    for objective, n, shop in product((TOTAL_TARDINESS, LATE_JOBS), (100, 200), _FACTORS):
        run = _sampled(objective, n, shop)
        longer = kinds.reference(run)
        yield Row(f"the plan of `solve_sampled`, {words.work(run.options)}", [run, longer], judge)
