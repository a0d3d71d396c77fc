"""Serves requests: a line of JSON on standard input, and a line with its record in return."""

import json
import os
import sys
import traceback

from benchmarks.peers.running import peer
from benchmarks.probes import library, solving

PROBES = {
    probe.__name__: probe
    for probe in (
        peer,
        solving.solve,
        solving.solve_sampled,
        solving.speedup,
        solving.prange_speedup,
        solving.or_library,
        solving.cicirello,
        solving.numpy_lawler,
        library.load_kernels,
        library.process,
        library.stacked,
        library.batch_speedup,
        library.experiment,
        library.read_csv,
        library.validate,
    )
}

if __name__ == "__main__":
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a solver prints must not pass for a reply
    for line in sys.stdin:
        probe, seed, options = json.loads(line)
        try:
            reply = json.dumps(PROBES[probe](seed, **options))
        except Exception:
            reply = json.dumps({"error": traceback.format_exc(limit=-3)})
        print(reply, file=replies, flush=True)
