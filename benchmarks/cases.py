"""The cases and their targets. Each section yields a table: its header, then its rows."""

from collections.abc import Iterator
from itertools import product
from statistics import geometric_mean, median
from typing import Any

from benchmarks.instances import AWKWARD
from benchmarks.probes import COMPLETION, TARDINESS, Record
from benchmarks.store import Missing, Store

Table = Iterator[tuple[str, ...]]
SEEDS = 5
PEER_LIMIT = 30
_HEADER = ("work", "measured", "target", "met")
_UNCERTAIN = {
    "processing": "uncertain times",
    "weight": "uncertain weights",
    "processing,weight": "both uncertain",
}
# Where the optimum of the test history is known to lie, and the gap to prove.
_HISTORY = {"linear": (3164653795, 3164653823, 1e-4), "max": (5917835719, 5918526954, 1e-3)}


def _tardiness(store: Store, criterion: str, n: int, k: int, **options: Any) -> list[Record]:
    return store("solve", SEEDS, objective=TARDINESS, criterion=criterion, n=n, k=k, **options)


def _middle(runs: list[Record], name: str = "seconds") -> float:
    return median(run[name] for run in runs)


def _ratio(slow: list[Record], fast: list[Record]) -> float:
    """The median over the seeds that both ran."""
    pairs = list(zip(slow, fast, strict=False))
    if any(a["problem"] != b["problem"] for a, b in pairs):
        raise Missing("the instances have changed: run with --redo ours --redo peers")
    return median(a["seconds"] / b["seconds"] for a, b in pairs)


def _gap(runs: list[Record]) -> float:
    return median(1 - run["bound"] / run["value"] if run["value"] else 0.0 for run in runs)


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _time(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{_number(seconds * scale)} {unit}"


def _size(n: int, k: int) -> str:
    return f"n = {n:,}, K = {k}"


def _met(holds: bool) -> str:
    return "yes" if holds else "**no**"


def _outcome(runs: list[Record]) -> str:
    """The median time, and what is left unproved."""
    text, unproved = _time(_middle(runs)), [run for run in runs if not run["proved"]]
    if not unproved:
        return text
    left = "no schedule" if _middle(unproved, "value") == float("inf") else None
    count = f"{len(unproved)} of {len(runs)} " if len(runs) > 1 else ""
    return f"{text}, {count}unproved ({left or f'gap {_gap(unproved):.2g}'})"


def _proof(
    store: Store, criterion: str, n: int, k: int, target: float, **options: Any
) -> tuple[str, ...]:
    runs = _tardiness(store, criterion, n, k, time_limit=max(1.5 * target, 5), **options)
    met = median(run["seconds"] if run["proved"] else float("inf") for run in runs) <= target
    work = f"`{options.get('method', 'auto')}`, {criterion}, {_size(n, k)}, to proof"
    work += ", unequal probabilities" * ("probability" in options)
    return work, _outcome(runs), _time(target), _met(met)


def paper(store: Store) -> Table:
    yield _HEADER
    n, k = 10_000, 32
    runs = _tardiness(store, "max", n, k, method="lawler", threads=1)
    rate, work = k * n * (n + 1) / 2 / _middle(runs), f"`lawler`, {_size(n, k)}, one thread"
    yield work, f"{_outcome(runs)}: {rate / 1e9:.1f}e9 costs a second", "3e9", _met(rate >= 3e9)
    plain = store("numpy_lawler", n=n, k=k)
    measured = f"{_outcome(plain)}: {_number(_ratio(plain, runs))}× as long"
    yield "the same algorithm in NumPy, seed 0", measured, "", ""
    for method, criterion, n, k, target in [
        ("breakpoints", "hurwicz:0.5", 200, 10, 1),
        ("subsets", "kth:5", 100, 20, 0.3),
        ("thresholds", "average", 40, 3, 1),
    ]:
        yield _proof(store, criterion, n, k, target, method=method)
        yield "`auto` on the same", _outcome(_tardiness(store, criterion, n, k)), "", ""


def threads(store: Store) -> Table:
    yield "work, seed 0", "one thread", "two threads", "speed-up", "target", "met"
    for method, criterion, n, k in [
        ("breakpoints", "hurwicz:0.5", 500, 10),
        ("subsets", "kth:5", 450, 20),
        ("thresholds", "average", 40, 5),
        ("branch_and_bound", "average", 100, 10),
    ]:
        request = {"objective": TARDINESS, "criterion": criterion, "method": method}
        [run] = store("speedup", n=n, k=k, time_limit=15, **request)
        one, two = run["answers"]
        ratio = _ratio([one], [two])
        cells = f"`{method}`, {criterion}, {_size(run['n'], k)}", _outcome([one]), _outcome([two])
        yield *cells, f"{ratio:.2f}×", "1.7×", _met(ratio >= 1.7 and two["proved"])


def scaling(store: Store) -> dict[str, dict[int, float]]:
    """Seconds for min-max at K = 16, by method and n."""
    sizes = {"auto": (1000, 10_000, 100_000, 1_000_000), "lawler": (1000, 3000, 10_000, 20_000)}
    return {
        method: {n: _middle(_tardiness(store, "max", n, 16, method=method)) for n in ns}
        for method, ns in sizes.items()
    }


def minmax(store: Store) -> Table:
    yield _HEADER

    def against_lawler(n: int, k: int, target: float, **twist: str) -> tuple[str, ...]:
        fast = _tardiness(store, "max", n, k, **twist)
        slow = _tardiness(store, "max", n, k, method="lawler", **twist)
        ratio = _ratio(slow, fast)
        measured = f"{_outcome(fast)}, `lawler` {_outcome(slow)}: {_number(ratio)}× as fast"
        work = ", ".join([*twist.values(), _size(n, k)])
        return work, measured, f"{target}×", _met(ratio >= target)

    yield against_lawler(20_000, 32, 30)
    runs = _tardiness(store, "max", 1_000_000, 16, method="auto")
    yield _size(1_000_000, 16), _outcome(runs), "4 s", _met(_middle(runs) <= 4)
    extra, given = max(run["extra"] for run in runs), _middle(runs, "input")
    measured = f"{extra:.0f} MB on an input of {given:.0f} MB"
    yield "its extra memory, worst seed", measured, "twice the input", _met(extra <= 2 * given)
    seconds = scaling(store)["auto"]
    for n in 10_000, 100_000:
        ratio = seconds[10 * n] / seconds[n]
        work = f"from {n:,} to {10 * n:,} jobs, K = 16"
        yield work, f"{ratio:.1f}× the time", "15×", _met(ratio <= 15)
    for cores, options in ("", {"method": "auto"}), (", one thread", {"threads": 1}):
        regret = _tardiness(store, "max", 100_000, 16, regret=True, **options)
        ratio = _middle(regret) / _middle(_tardiness(store, "max", 100_000, 16, **options))
        measured = f"{_outcome(regret)}: {ratio:.2f}× the time of min-max"
        yield f"regret, {_size(100_000, 16)}{cores}", measured, "3×", _met(ratio <= 3)
    for twist in AWKWARD:
        yield against_lawler(2000 if twist == "dense order" else 5000, 16, 0.5, twist=twist)


def search(store: Store) -> Table:
    yield _HEADER
    yield _proof(store, "hurwicz:0.5", 1000, 20, 2)
    for n, k, target in (100, 10, 2), (500, 5, 10), (40, 50, 10):
        for criterion in "average", "median", "linear":
            yield _proof(store, criterion, n, k, target)
    yield _proof(store, "cvar:0.9", 50, 30, 5, probability="random")
    runs = _tardiness(store, "average", 1000, 100, time_limit=10)
    simple = store("simple_schedules", SEEDS, n=1000, k=100)
    gains = [1 - run["value"] / other["value"] for run, other in zip(runs, simple, strict=True)]
    yield (
        f"`auto`, average, {_size(1000, 100)}, 10 s limit",
        f"{median(gains):.1%} better (worst seed {min(gains):.1%}), proven gap {_gap(runs):.1%}",
        "beat every single-scenario, mean-scenario and min-max schedule",
        _met(min(gains) > 0),
    )


def _gap_row(
    store: Store, work: str, criterion: str, gap: float, limit: float, **family: Any
) -> tuple[Record, tuple[str, ...]]:
    request = {"objective": COMPLETION, "criterion": criterion, "gap": gap, "time_limit": limit}
    [run] = store("solve", **request, **family)
    measured = f"gap {_gap([run]):.2g} in {_time(run['seconds'])}, {run['peak']:.0f} MB"
    met = _gap([run]) <= gap and run["seconds"] <= limit and not run["peak"] >= 1000
    return run, (f"{criterion}, {work}", measured, f"{gap:g} in {limit} s, under 1 GB", _met(met))


def gaps(store: Store) -> Table:
    yield "work, seed 0", *_HEADER[1:]
    for criterion, n, k, uncertain, gap in [
        ("max", 100_000, 20, "processing", 1e-5),
        ("linear", 100_000, 20, "processing", 1e-5),
        ("max", 100_000, 20, "weight", 1e-5),
        ("linear", 100_000, 20, "weight", 1e-5),
        ("linear", 2000, 20, "processing,weight", 1e-3),
    ]:
        work = f"{_size(n, k)}, {_UNCERTAIN[uncertain]}"
        yield _gap_row(store, work, criterion, gap, 10, n=n, k=k, uncertain=uncertain)[1]
    work = f"{_size(1000, 200)}, uncertain times, unequal probabilities"
    family = {"n": 1000, "k": 200, "uncertain": "processing", "probability": "random"}
    yield _gap_row(store, work, "cvar:0.9", 1e-3, 10, **family)[1]
    for name, uncertain in product(("j120_10_1", "RG300_1"), ("processing", "processing,weight")):
        work = f"network {name}, K = 10, {_UNCERTAIN[uncertain]}"
        family = {"file": f"psplib/{name}.rcp", "k": 10, "uncertain": uncertain}
        yield _gap_row(store, work, "linear", 0.01, 10, **family)[1]
    for criterion, (low, high, gap) in _HISTORY.items():
        run, row = _gap_row(store, "the test history", criterion, gap, 5, file="iofrol.csv")
        if run["value"] < low or run["bound"] > high:
            raise SystemExit(f"WRONG: {run} is outside the known interval [{low}, {high}]")
        yield row
        measured = f"[{run['bound']:.0f}, {run['value']:.0f}]"
        yield "its bound and value", measured, f"overlap [{low}, {high}]", _met(True)


def arcs(store: Store) -> Table:
    yield "K = 10, uncertain times, seed 0", "measured"
    request = {"objective": COMPLETION, "k": 10, "uncertain": "processing", "time_limit": 10}
    for n, each in product((1000, 10_000, 100_000), (1, 3)):
        runs = store(
            "solve", criterion="average", n=n, precedence=f"random:{2 * each / n}", **request
        )
        yield f"average, n = {n:,}, {each * n:,} random arcs, to proof", _outcome(runs)
    for name in "j120_10_1", "RG300_1":
        network = {"file": f"psplib/{name}.rcp", "regret": True, "gap": 0.05}
        runs = store("solve", criterion="linear", **network, **request)
        measured = f"gap {_gap(runs):.2g} in {_time(_middle(runs))}"
        yield f"linear with regret, network {name}, to a gap of 0.05", measured


def promptness(store: Store) -> Table:
    yield "work, seed 0", "time limit", "returned after", "target", "met"
    for objective, criterion, n, k, limit in [
        (TARDINESS, "max", 1_000_000, 16, 0.2),
        (TARDINESS, "average", 1_000_000, 16, 1),
        (TARDINESS, "hurwicz:0.5", 100_000, 20, 1),
        (TARDINESS, "median", 1000, 100, 1),
        (COMPLETION, "linear", 1_000_000, 16, 1),
        (COMPLETION, "max", 100_000, 20, 1),
        (COMPLETION, "max", 2000, 20, 1),
        (COMPLETION, "median", 100, 10, 1),
    ]:
        [run] = store("solve", objective=objective, criterion=criterion, n=n, k=k, time_limit=limit)
        most = limit + max(0.1 * limit, 0.5)
        work, times = f"{objective}, {criterion}, {_size(n, k)}", (limit, run["seconds"], most)
        yield work, *map(_time, times), _met(run["seconds"] <= most)


def library(store: Store) -> Table:
    yield _HEADER
    example = ["-m", "owasched", "solve", "--example", "workshop"]
    for work, target, probe, options in [
        ("Python with `import owasched`", 0.5, "process", {"arguments": ["-c", "import owasched"]}),
        ("the example, warm cache", 1.5, "process", {"arguments": example}),
        ("the example, cold cache", 15, "process", {"arguments": example, "cold": True}),
        (f"a min-max call, {_size(20, 5)}", 50e-6, "small_call", {"n": 20, "k": 5}),
        ("reading a CSV of 1,000,000 rows", 3, "read_csv", {"n": 100_000, "k": 10}),
    ]:
        seconds = _middle(store(probe, **options))
        yield work, _time(seconds), _time(target), _met(seconds <= target)
    rate = _middle(store("stacked", count=100_000, n=20, k=5), "rate")
    yield f"stacked min-max, {_size(20, 5)}", f"{rate:,.0f} a second", "200,000", _met(rate >= 2e5)
    few, many = (_middle(store("experiment", count=count), "peak") for count in (10**4, 10**5))
    work, measured = "plans of 10,000 and 100,000 runs", f"{few:.0f} MB and {many:.0f} MB"
    yield work, measured, "within 100 MB", _met(many - few <= 100)


def _peer(store: Store, solver: str, seeds: int, request: Record) -> tuple[list[Record], str]:
    runs = store("peer", seeds, solver=solver, **request)
    return runs, f"{_outcome(runs)} [{_time(_middle(runs, 'building'))}]"


def tardiness_peers(store: Store) -> Table:
    yield _size(40, 10), "`auto`", "CP-SAT", "HiGHS, seed 0", "against CP-SAT", "target", "met"
    for criterion in "average", "median", "linear":
        request = {"objective": TARDINESS, "criterion": criterion, "n": 40, "k": 10}
        request["time_limit"] = PEER_LIMIT
        ours = store("solve", SEEDS, **request)
        cpsat, cell = _peer(store, "CP-SAT", SEEDS, request)
        ratio = _ratio(cpsat, ours)
        cells = criterion, _outcome(ours), cell, _peer(store, "HiGHS", 1, request)[1]
        met = ratio >= 3000 and all(run["proved"] for run in ours)
        yield *cells, f"{_number(ratio)}×", "3,000×", _met(met)


def completion_peers(store: Store) -> Table:
    yield "K = 10, seed 0", "`auto`", "CP-SAT", "HiGHS", "against the better", "target", "met"
    ratios = []
    for n, uncertain, criterion in product(
        (40, 100), ("processing", "processing,weight"), ("max", "average", "linear")
    ):
        request = {"objective": COMPLETION, "criterion": criterion, "n": n, "k": 10}
        request |= {"uncertain": uncertain, "time_limit": PEER_LIMIT}
        ours = store("solve", **request)
        runs, cells = zip(
            *(_peer(store, name, 1, request) for name in ("CP-SAT", "HiGHS")), strict=True
        )
        nobody = not any(run["proved"] for [run] in (ours, *runs))
        ratios.append(1.0 if nobody else min(_ratio(peer, ours) for peer in runs))
        ratio = "nobody proves: 1×" if nobody else f"{_number(ratios[-1])}×"
        met = "undecided" if nobody else _met(ours[0]["proved"] and ratios[-1] >= 1)
        work = f"{criterion}, n = {n}, {_UNCERTAIN[uncertain]}"
        yield work, _outcome(ours), *cells, ratio, "1×", met
    mean = geometric_mean(ratios)
    yield "geometric mean", "", "", "", f"{_number(mean)}×", "10×", _met(mean >= 10)


def completion_paper(store: Store) -> Table:
    yield "K = 10, uncertain times, seed 0", "method", "time", "above the best value"
    for n, criterion in product((40, 100), ("max", "linear")):
        request = {"objective": COMPLETION, "criterion": criterion, "n": n, "k": 10}
        request |= {"uncertain": "processing", "time_limit": 10}
        methods = "auto", "mip", "lp_rounding", "aggregate"
        runs = {method: store("solve", method=method, **request) for method in methods}
        best = min(run["value"] for [run] in runs.values())
        for method, [run] in runs.items():
            excess = f"{run['value'] / best - 1:.4%}"
            yield f"{criterion}, n = {n}", f"`{method}`", _outcome([run]), excess


OURS = (paper, threads, minmax, search, gaps, arcs, completion_paper, promptness, library)
PEERS = (tardiness_peers, completion_peers)
SECTIONS = {section.__name__: section for section in (*OURS, *PEERS)}
