"""Figures and outcomes as the tables spell them."""

import math
from collections.abc import Collection, Mapping
from statistics import median
from typing import Any

from benchmarks.harness.table import Records

_OBJECTIVES = {"max_tardiness": "maximum tardiness", "weighted_completion": "completion time"}
_UNCERTAIN = {
    "processing": "uncertain times",
    "weight": "uncertain weights",
    "due,weight": "certain times",
}


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def time(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{number(seconds * scale)} {unit}"


def time_range(seconds: Collection[float]) -> str:
    """The least to the most, or one time where the two read alike."""
    return " to ".join(dict.fromkeys(map(time, (min(seconds), max(seconds)))))


def share(part: float) -> str:
    return f"{number(100 * part)}%" if part >= 1e-4 or not part else f"{part:.0e}"


def work(options: Mapping[str, Any], **changes: Any) -> str:
    """Name a problem by its options. A change to "" leaves that part out."""
    get = {**options, **changes}.get
    parts = [
        get("method") and f"`{get('method')}`",
        _OBJECTIVES.get(get("objective"), get("objective", "").replace("_", " ")),
        get("criterion", "") + " of regrets" * get("regret", False),
        get("file") and get("file").rpartition("/")[2],
        get("n") and f"n = {get('n'):,}",
        get("k") and f"K = {get('k'):,}",
        get("shop") and f"TF {get('shop')}",
        get("correlation") and f"correlation {get('correlation')}",
        _UNCERTAIN.get(get("uncertain")),
        get("probability") and "unequal probabilities",
        get("release_range") and "release dates",
        get("setup_range") and f"{get('families')} families",
        get("twist"),
        get("threads") == 1 and "one thread",
    ]
    return ", ".join(filter(None, parts))


def outcome(records: Records) -> str:
    """The median time to proof. Any seed without a proof is counted, with the gap that it left."""
    proofs = [seconds for seconds in records.to_proof if seconds < math.inf]
    if len(proofs) == len(records):
        return f"proved in {time(median(proofs))}"
    unproved = Records(each for each in records if not each["proved"])
    scheduled = unproved.median("value") < math.inf
    left = f"gap {share(median(unproved.gaps))}" if scheduled else "no schedule"
    if not proofs:
        return f"unproved, {left}"
    return f"{len(unproved)} of {len(records)} unproved ({left}), the rest {time(median(proofs))}"
