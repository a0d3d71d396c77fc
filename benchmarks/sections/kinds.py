"""The kinds of run and row that several sections use."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import geometric_mean, median
from typing import Any

from benchmarks.harness import words
from benchmarks.harness.table import BASELINE, REFERENCE, SEEDS, Finding, Records, Row, Run
from benchmarks.peers.running import RULES

TARDINESS, COMPLETION = "max_tardiness", "weighted_completion"
TOTAL_TARDINESS, LATE_JOBS = "total_tardiness", "late_jobs"
OBJECTIVES = (TARDINESS, COMPLETION, TOTAL_TARDINESS, LATE_JOBS)
CRITERIA = ("max", "min", "average", "median", "kth:3", "linear", "hurwicz:0.5", "cvar:0.8")
# Options of the standard family.
TIMES, BOTH = {"uncertain": "processing"}, {"uncertain": "processing,weight"}


def solve(
    objective: str, criterion: str, n: int, k: int, limit: float, expect: float, **options: Any
) -> Run:
    """A run of `ow.solve`. With a `file`, n is 0."""
    request = {"objective": objective, "criterion": criterion, "n": n, "k": k, "time_limit": limit}
    seeds = 1 if options.get("file") and not k else SEEDS
    return Run("solve", request | {"budget": 0.1} | options, expect, seeds=seeds)


def peer(ours: Run, solver: str, limit: float = 30, expect: float = math.inf) -> Run:
    """Another solver on the problem of `ours`."""
    options = {key: ours.options[key] for key in ours.options.keys() - {"budget", "time_limit"}}
    if solver == RULES:
        return Run("peer", options | {"solver": solver}, 0.1, solver)
    options |= {"solver": solver, "time_limit": limit}
    return Run("peer", options, min(expect, limit), solver, capped=True)


def baseline(ours: Run) -> Run:
    return replace(ours, who=BASELINE)


def reference(ours: Run) -> Run:
    """The same run, with a minute."""
    return replace(ours.but(60, time_limit=60), who=REFERENCE, capped=True)


def proof(run: Run, within: float | None = None, shown: bool = False, work: str = "") -> Row:
    """The time to a proof. The target is for the median seed."""

    def judge(ours: Records) -> Finding:
        finding = Finding(words.outcome(ours), unproved=not all(ours.all("proved")))
        if within is None:
            return finding
        met = median(ours.to_proof) <= within
        return finding._replace(target=f"proof in {words.time(within)}", met=met)

    return Row(work or words.work(run.options), [run], judge, shown)


def to_gap(run: Run, shown: bool = False, megabytes: float = math.inf) -> Row:
    """The time to the run's gap, which must come within its time limit."""
    gap, limit = run.options["gap"], run.options["time_limit"]
    target = f"gap {words.share(gap)} in {words.time(limit)}"
    target += f", under {megabytes:,} MB" * (megabytes < math.inf)

    def judge(ours: Records) -> Finding:
        short = sum(each > gap for each in ours.gaps)
        measured = f"gap {words.share(median(ours.gaps))} in {words.time(ours.median())}"
        measured += f", {short} of {len(ours)} above {words.share(gap)}" * bool(short)
        peak = max(ours.all("peak"))
        measured += f", {peak:.0f} MB" * (megabytes < math.inf)
        met = median(ours.gaps) <= gap and ours.median() <= limit and not peak >= megabytes
        return Finding(measured, "", target, met, unproved=bool(short))

    return Row(words.work(run.options), [replace(run, alone=megabytes < math.inf)], judge, shown)


def first_answer(run: Run, shown: bool = True) -> Row:
    """Whether a huge instance has a schedule and a bound within a second."""

    def judge(ours: Records) -> Finding:
        met = ours.median() <= 1 and ours.median("bound") > 0
        measured = f"gap {words.share(median(ours.gaps))} after {words.time(ours.median())}"
        return Finding(measured, "", "a schedule and a bound in 1 s", met)

    return Row(words.work(run.options), [run], judge, shown)


def near_best(run: Run, shown: bool = False) -> Row:
    """How far a short run's value is above the best that a minute finds."""
    long = reference(run)

    def judge(ours: Records, reference: Records) -> Finding:
        excess = max(median(excesses(ours, reference)), 0)
        against = f"value {words.share(excess)} above the longer reference run's"
        target = "within 0.2% of the best in 60 s"
        return Finding(words.outcome(ours), against, target, excess <= 0.002)

    return Row(words.work(run.options), [run, long], judge, shown)


def excesses(ours: Records, other: Records) -> list[float]:
    """For each seed, by what share our value is above the other."""
    pairs = zip(ours.all("value"), other.all("value"), strict=True)
    return [a / b - 1 if b else math.inf if a else 0.0 for a, b in pairs]


def speed_ratios(ours: Records, *peers: Records) -> list[float]:
    """For each seed, the fastest peer's time to proof over ours.

    A peer with no proof counts with its time limit. Where we have none, the ratio is at most 1,
    and where nobody has one it is 1.
    """
    ratios = []
    for own, *others in zip(ours, *peers, strict=True):
        proofs = [each["seconds"] for each in others if each["proved"]]
        ratio = min(proofs or [each["seconds"] for each in others]) / own["seconds"]
        ratios.append(ratio if own["proved"] else min(ratio, 1) if proofs else 1)
    return ratios


def race(
    run: Run,
    peers: Sequence[Run],
    within: float = math.inf,
    ahead: float | None = None,
    shown: bool = False,
) -> Row:
    """Our time to proof beside the peers'. `ahead` is the least ratio to the fastest of them."""

    def judge(ours: Records, *theirs: Records) -> Finding:
        ratio = median(speed_ratios(ours, *theirs))
        fastest = [min(seed) for seed in zip(*(each.to_proof for each in theirs), strict=True)]
        beaten = sum(other < own for other, own in zip(fastest, ours.to_proof, strict=True))
        lost, unproved = 2 * beaten > len(ours), not all(ours.all("proved"))
        measured = words.outcome(ours)
        if lost and not unproved:
            measured += f": {words.number(1 / ratio)}× as slow"
        elif ratio > 1 and not unproved:
            measured += f": {'over ' * (math.inf in fastest)}{words.number(ratio)}× as fast"
        named = zip(peers, theirs, strict=True)
        against = "; ".join(f"{other.who} {words.outcome(each)}" for other, each in named)
        targets = {}
        if within < math.inf:
            targets[f"proof in {words.time(within)}"] = median(ours.to_proof) <= within
        if ahead:
            targets[f"{ahead:,}× the faster peer"] = ratio >= ahead and not lost
        met = all(targets.values()) if targets else None
        return Finding(measured, against, ", ".join(targets), met, lost, unproved)

    return Row(words.work(run.options), [run, *peers], judge, shown)


def mean_ratio(work: str, races: Sequence[Row], ahead: float) -> Row:
    """The geometric mean over races of the ratio to the fastest peer."""

    def judge(*records: Records) -> Finding:
        rest = iter(records)
        groups = [[next(rest) for _ in row.runs] for row in races]
        mean = geometric_mean(median(speed_ratios(*group)) for group in groups)
        against = f"the faster peer: geometric mean of {len(races)} problems"
        measured = f"{words.number(max(mean, 1 / mean))}× as {'slow' if mean < 1 else 'fast'}"
        return Finding(measured, against, f"{ahead}×", mean >= ahead, lost=mean < 1)

    return Row(work, [run for row in races for run in row.runs], judge, shown=True)


def two_threads(run: Run, least: float, work: str, shown: bool = False) -> Row:
    """The speed-up that a probe found. It counts only where both searches ended."""

    def judge(ours: Records) -> Finding:
        ended = Records(each for each in ours if each["proved"])
        if not ended:
            return Finding("no search ended within the limit", "", f"{least}×", False)
        speedup = ended.median("speedup")
        measured = f"{speedup:.2f}× as fast as one thread, at n = {ended.median('n'):.0f}"
        measured += f", on the {len(ended)} seeds that ended" * (len(ended) < len(ours))
        return Finding(measured, "", f"{least}×", speedup >= least)

    return Row(f"{work}, two threads", [run], judge, shown)


def search_on_two_threads(run: Run, least: float) -> Row:
    """The speed-up of a search, whose instance grows until one thread needs a second."""
    options = {key: value for key, value in run.options.items() if key != "budget"}
    growing = Run("speedup", options | {"least": 1.0}, run.expect)
    return two_threads(growing, least, words.work(options, n=""))


def duration(work: str, run: Run, within: float | None, shown: bool = False) -> Row:
    def judge(ours: Records) -> Finding:
        if within is None:
            return Finding(words.time(ours.median()))
        return Finding(words.time(ours.median()), "", words.time(within), ours.median() <= within)

    return Row(work, [run], judge, shown)


def best_value(run: Run, peers: Sequence[Run], shown: bool = False) -> Row:
    """Our value at the time limit beside the peers', where nobody is expected to prove."""

    def judge(ours: Records, *theirs: Records) -> Finding:
        above = [median(excesses(each, ours)) for each in theirs]
        against = "; ".join(
            f"{other.who}: {words.share(abs(excess))} {'better' if excess < 0 else 'worse'}"
            for other, excess in zip(peers, above, strict=True)
        )
        met = min(above) > 0 or all(ours.all("proved"))
        return Finding(words.outcome(ours), against, "the best value", met, lost=min(above) < 0)

    return Row(words.work(run.options), [run, *peers], judge, shown)


def growth(first: Run, second: Run, most: float) -> Row:
    """How much longer the second run takes to a proof than the first."""

    def judge(few: Records, many: Records) -> Finding:
        ratio = many.median() / few.median()
        against = f"{ratio:.1f}× the time of {words.work(first.options)}"
        met = ratio <= most and median(many.to_proof) < math.inf
        return Finding(words.outcome(many), against, f"{most}×", met)

    return Row(f"growth to {words.work(second.options)}", [first, second], judge)


def extra_memory(run: Run, times: float) -> Row:
    def judge(ours: Records) -> Finding:
        extra, given = ours.median("extra"), ours.median("input")
        measured = f"{extra:.0f} MB (at most {max(ours.all('extra')):.0f}) on {given:.0f} MB"
        return Finding(measured, "", f"{times}× the input", extra <= times * given)

    return Row(f"extra memory of {words.work(run.options)}", [run], judge)
