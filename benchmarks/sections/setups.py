"""Setups that depend on the sequence."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from statistics import mean, median

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Run, Section
from benchmarks.instances import VARIED_CRITERIA
from benchmarks.peers.running import CPSAT, CPSAT_ON_MEAN, PYJOBSHOP, RULES
from benchmarks.sections import kinds
from benchmarks.sections.kinds import OBJECTIVES, TOTAL_TARDINESS, peer, solve

_HEADING = "Setups"
_PUBLISHED = (
    "The instances 1 to 120 are Cicirello's, with 60 jobs each. A part of the set is spread evenly "
    "over its classes."
)
_SETUPS = {"setup_range": 0.5}


def sections() -> Iterator[Section]:
    yield Section("setups.cicirello", [_tight(), _loose()], _HEADING, _PUBLISHED)
    yield Section("setups.cicirello_peers", [_beside_peers()], _HEADING, _PUBLISHED)
    yield Section("setups.cicirello_varied", [*_varied()], _HEADING, _PUBLISHED)
    yield Section("setups.proofs", [*_proofs()], _HEADING)
    yield Section("setups.large", [*_large()], _HEADING)


def _published(part: str, cases: int, criterion: str = "average", k: int = 1) -> Run:
    """A seed stands for `cases` instances. Ten seeds, with one case for each class, are all."""
    request = {"objective": TOTAL_TARDINESS, "criterion": criterion, "time_limit": 10}
    return Run("cicirello", request | {"wtsds": part, "k": k}, 10, seeds=10, cases=cases)


def _above_optimum(records: Records, optima: Records) -> list[float]:
    pairs = zip(records.all("value"), optima.all("optimum"), strict=True)
    return [value / optimum - 1 for value, optimum in pairs]


def _tight() -> Row:
    def judge(ours: Records) -> Finding:
        above, gap = _above_optimum(ours, ours), mean(ours.gaps)
        measured = (
            f"{len(ours)} instances: a mean of {words.share(mean(above))} above the optimum, "
            f"at most {words.share(max(above))}; mean gap {words.share(gap)}; "
            f"{sum(ours.all('proved'))} proved"
        )
        met = mean(above) <= 0.0025 and max(above) <= 0.02 and gap < 0.04
        return Finding(measured, "", "0.25% above, none over 2%, gap under 4%", met)

    return Row("total tardiness, instances 41 to 120", [_published("tight", 8)], judge, shown=True)


def _loose() -> Row:
    def judge(ours: Records) -> Finding:
        zeros = [each["value"] == 0 for each in ours if not each["optimum"]]
        others = Records(each for each in ours if each["optimum"])
        above = sum(others.all("value")) / sum(others.all("optimum")) - 1
        measured = f"{sum(zeros)} of {len(zeros)} optima of 0; the other {len(others)} are "
        measured += f"{words.share(above)} above in total"
        return Finding(measured, "", "every 0, the others within 3%", all(zeros) and above <= 0.03)

    return Row("total tardiness, instances 1 to 40", [_published("loose", 4)], judge, shown=True)


def _beside_peers() -> Row:
    run = _published("tight", 2)
    peers = [replace(peer(run, name, 10), seeds=10, cases=2) for name in (CPSAT, PYJOBSHOP, RULES)]

    def judge(ours: Records, *theirs: Records) -> Finding:
        def outcome(records: Records) -> str:
            above = words.share(mean(_above_optimum(records, ours)))
            return f"{above} above the optimum, gap {words.share(mean(records.gaps))}"

        named = zip(peers, theirs, strict=True)
        against = "; ".join(f"{other.who}: {outcome(each)}" for other, each in named)
        lost = any(mean(kinds.excesses(ours, each)) > 0 for each in theirs)
        return Finding(outcome(ours), against, "the best value", not lost, lost)

    work = "total tardiness, a sample of instances 41 to 120"
    return Row(work, [run, *peers], judge, shown=True)


def _varied() -> Iterator[Row]:
    for criterion in VARIED_CRITERIA:

        def judge(ours: Records, nominal: Records, criterion: str = criterion) -> Finding:
            pairs = zip(ours.all("value"), nominal.all("when_varied"), strict=True)
            ratios = [value / theirs[criterion] for value, theirs in pairs]
            worse, change = sum(ratio > 1 + 1e-9 for ratio in ratios), mean(ratios) - 1
            against = f"{words.share(abs(change))} {'above' if change > 0 else 'below'} the order "
            against += f"for the nominal instance, worse on {worse} of {len(ratios)}"
            measured = f"gap {words.share(median(ours.gaps))}"
            return Finding(measured, against, "no worse than that order", not worse)

        runs = [_published("tight", 2, criterion, k=20), _published("tight", 2)]
        work = f"total tardiness, {criterion}, instances 41 to 120 with times varied over K = 20"
        yield Row(work, runs, judge, shown=True)


def _proofs() -> Iterator[Row]:
    sizes = (14, 14, 3), (20, 4, 10)
    for (n, families, within), objective, criterion in product(
        sizes, OBJECTIVES, ("max", "average")
    ):
        run = solve(objective, criterion, n, 10, 2 * within, 1, families=families, **_SETUPS)
        run = replace(run, toy={"families": 3})
        other = replace(peer(run, CPSAT), toy=run.toy)
        yield kinds.race(run, [other], within, 1, shown=criterion == "average")


def _large() -> Iterator[Row]:
    for objective in OBJECTIVES:
        run = solve(objective, "average", 200, 100, 10, 10, families=10, **_SETUPS)
        peers = [peer(run, RULES), peer(run, CPSAT_ON_MEAN, 10), peer(run, PYJOBSHOP, 10)]
        yield kinds.best_value(run, peers, shown=True)
    for objective in OBJECTIVES:
        run = solve(objective, "average", 5000, 20, 0.9, 1, families=50, **_SETUPS)
        yield kinds.first_answer(run, shown=objective == TOTAL_TARDINESS)
        if objective == TOTAL_TARDINESS:
            yield _without_a_table_of_pairs(run)


def _without_a_table_of_pairs(run: Run) -> Row:
    table = 8 * run.options["n"] ** 2 / 1e6

    def judge(ours: Records) -> Finding:
        extra = max(ours.all("extra"))
        target = f"less than the {table:.0f} MB of an n×n table"
        return Finding(f"{extra:.0f} MB", "", target, extra < table)

    return Row(f"extra memory of {words.work(run.options)}", [run], judge)
