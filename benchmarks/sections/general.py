"""The general engine: total tardiness, late jobs and release dates."""

import math
from collections.abc import Iterator
from itertools import product
from statistics import mean

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Run, Section
from benchmarks.peers.didp import SUMS
from benchmarks.peers.running import CPSAT, CPSAT_ON_MEAN, DIDP, RULES
from benchmarks.sections import kinds
from benchmarks.sections.kinds import LATE_JOBS, OBJECTIVES, TIMES, TOTAL_TARDINESS, peer, solve

_HEADING = "Total tardiness, late jobs and release dates"
_NEW = (TOTAL_TARDINESS, LATE_JOBS)
_RELEASES = {"release_range": 0.5}
_PUBLISHED = (
    "The sets wt40 to wt100 are Beasley's, from OR-Library. A part of a set is spread evenly over "
    "its 25 classes."
)


def sections() -> Iterator[Section]:
    yield Section("general.peers", [*_twenty_jobs()], _HEADING)
    yield Section("general.proofs", [*_proofs()], _HEADING)
    yield Section("general.releases", [*_releases()], _HEADING)
    yield Section("general.wt40_50", [*_published(40), *_published(50)], _HEADING, _PUBLISHED)
    yield Section("general.wt100", [*_published(100)], _HEADING, _PUBLISHED)
    yield Section("general.large", [*_large()], _HEADING)
    yield Section("general.scenarios", [*_many_scenarios()], _HEADING)


def _peers(run: Run) -> list[Run]:
    objective, criterion = run.options["objective"], run.options["criterion"]
    peers = [peer(run, CPSAT, expect=4 if objective == LATE_JOBS else 30)]
    if criterion == "average" and objective in SUMS:
        peers.append(peer(run, DIDP, expect=1))
    return peers


def _twenty_jobs() -> Iterator[Row]:
    races = []
    for objective, criterion in product(_NEW, kinds.CRITERIA):
        run = solve(objective, criterion, 20, 10, 5, 0.3)
        races.append(kinds.race(run, _peers(run), 1, 1, shown=criterion in ("max", "average")))
    yield from races
    yield kinds.mean_ratio("both objectives, eight criteria, n = 20, K = 10", races, 100)


def _proofs() -> Iterator[Row]:
    for objective in _NEW:
        run = solve(objective, "average", 28, 10, 15, 2)
        yield kinds.race(run, [peer(run, DIDP)], 10, shown=True)
    certain = solve(TOTAL_TARDINESS, "average", 40, 10, 5, 0.5, uncertain="due,weight")
    yield kinds.proof(certain, 2, shown=True)
    for criterion in "max", "cvar:0.8":
        yield kinds.to_gap(certain.but(2, criterion=criterion, gap=0.01, time_limit=10))
    for objective in _NEW:
        yield kinds.first_answer(solve(objective, "average", 10_000, 20, 0.9, 1))


def _releases() -> Iterator[Row]:
    for objective, criterion in product(OBJECTIVES, ("max", "average")):
        run = solve(objective, criterion, 18, 10, 10, 0.6, **_RELEASES)
        yield kinds.race(run, _peers(run), 5, shown=criterion == "average")


def _published(n: int) -> Iterator[Row]:
    """One of OR-Library's sets as it is, and with each weight split over ten scenarios."""
    hard = n == 100
    options = {"n": n, "k": 1, "time_limit": 30}
    whole = Run("or_library", options, 5 if hard else 0.25, capped=True, cases=25)
    reach = 3 if hard else 1

    def summary(ours: Records) -> str:
        proofs = [seconds for seconds in ours.to_proof if seconds < math.inf]
        reached = [seconds for seconds in ours.all("reached") if seconds < math.inf]
        text = f"{len(proofs)} of {len(ours)} proved"
        text += f", in a mean of {words.time(mean(proofs))}" if proofs else ""
        text += f"; the published value on {len(reached)}"
        return text + (f", within {words.time(max(reached))}" if reached else "")

    def as_published(ours: Records) -> Finding:
        if hard:
            target, met = "110 of 125 proved", mean(ours.all("proved")) >= 110 / 125
        else:
            target, met = "all proved, in a mean of 0.3 s", mean(ours.to_proof) <= 0.3
        target += f"; every published value in {reach} s"
        return Finding(summary(ours), "", target, met and max(ours.all("reached")) <= reach)

    def when_split(split: Records, ours: Records) -> Finding:
        ratio = mean(split.all("seconds")) / mean(ours.all("seconds"))
        met = ratio <= 2 and max(split.all("reached")) <= 2 * reach
        target = f"twice the time; every published value in {2 * reach} s"
        return Finding(summary(split), f"{ratio:.1f}× the time of one scenario", target, met)

    yield Row(f"total tardiness, wt{n}, K = 1", [whole], as_published, shown=True)
    yield Row(f"total tardiness, wt{n}, split over K = 10", [whole.but(k=10), whole], when_split)


def _large() -> Iterator[Row]:
    for objective, family in product(OBJECTIVES, ({}, _RELEASES)):
        run = solve(objective, "average", 200, 100, 10, 10, **family)
        peers = [peer(run, CPSAT_ON_MEAN, 60), peer(run, RULES)]
        yield kinds.best_value(run, peers, shown=objective in _NEW)


def _many_scenarios() -> Iterator[Row]:
    for objective, criterion in product(_NEW, ("average", "cvar:0.9")):
        run = solve(objective, criterion, 30, 10_000, 3, 3, **TIMES)
        yield kinds.near_best(run, shown=criterion != "average")
