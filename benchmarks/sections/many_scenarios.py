"""Maximum tardiness and completion time, at thousands of scenarios and more."""

from collections.abc import Iterator
from itertools import product

from benchmarks.harness.table import Row, Run, Section
from benchmarks.peers.running import CPSAT, HIGHS
from benchmarks.sections import kinds
from benchmarks.sections.kinds import BOTH, COMPLETION, TARDINESS, TIMES, peer, proof, solve

_HEADING = "Many scenarios"
_OBJECTIVES = (TARDINESS, COMPLETION)
_REQUESTS = [
    *product([TARDINESS], ("max", "average", "cvar:0.9", "hurwicz:0.5")),
    *product([COMPLETION], ("max", "cvar:0.9", "linear")),
]


def sections() -> Iterator[Section]:
    yield Section("scenarios.peers", [*_peers()], _HEADING)
    yield Section("scenarios.proofs", [*_proofs()], _HEADING)
    yield Section("scenarios.million", [*_million()], _HEADING)
    yield Section("scenarios.few_jobs", [*_few_jobs()], _HEADING)
    yield Section("scenarios.quantiles", [*_quantiles()], _HEADING)


def _thirty_jobs(objective: str, criterion: str, k: int) -> Run:
    return solve(objective, criterion, 30, k, 2 + k / 25_000, 0.1 + k / 200_000, **TIMES)


def _peers() -> Iterator[Row]:
    for objective, criterion in product(_OBJECTIVES, ("max", "cvar:0.9")):
        run = solve(objective, criterion, 30, 1000, 30, 0.1, **TIMES)
        expect = 30 if objective == TARDINESS else 1 if criterion == "max" else 5
        peers = [peer(run, solver, expect=expect) for solver in (CPSAT, HIGHS)]
        yield kinds.race(run, peers, shown=True)


def _proofs() -> Iterator[Row]:
    for objective, criterion in _REQUESTS:
        run = _thirty_jobs(objective, criterion, 100_000)
        yield proof(run, 2, shown=criterion in ("average", "cvar:0.9"))
        yield kinds.extra_memory(run, 3)
        yield kinds.growth(_thirty_jobs(objective, criterion, 10_000), run, 13)
    for objective, criterion in product(_OBJECTIVES, ("max", "cvar:0.9")):
        yield proof(solve(objective, criterion, 30, 100_000, 10, 1, regret=True, **TIMES), 5)
    for objective in _OBJECTIVES:
        yield kinds.to_gap(solve(objective, "cvar:0.9", 100, 10_000, 5, 0.6, gap=1e-3, **TIMES))
    for criterion in "max", "cvar:0.9":
        yield proof(solve(COMPLETION, criterion, 30, 10_000, 10, 1, **BOTH), 5, criterion != "max")
    for family in TIMES, BOTH:
        yield proof(solve(COMPLETION, "hurwicz:0.5", 30, 1000, 5, 1, **family), 2)


def _million() -> Iterator[Row]:
    for objective, criterion in _REQUESTS:
        run = _thirty_jobs(objective, criterion, 1_000_000)
        yield proof(run, shown=criterion == "cvar:0.9")
        yield kinds.growth(_thirty_jobs(objective, criterion, 100_000), run, 13)


def _few_jobs() -> Iterator[Row]:
    for objective, criterion in product(_OBJECTIVES, (*kinds.CRITERIA, "var:0.9")):
        yield proof(solve(objective, criterion, 8, 3000, 2, 0.15), 0.2)


def _quantiles() -> Iterator[Row]:
    for objective, criterion in product(_OBJECTIVES, ("var:0.9", "median")):
        yield kinds.near_best(solve(objective, criterion, 30, 10_000, 2, 2), criterion != "median")
