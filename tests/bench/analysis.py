"""Times `first analyze` beside NumPy and a bare read, and measures its memory: analysis.py BUILD."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from costs import run, show

BUILD = Path(sys.argv[1]).resolve()
FIRST, TOOL = BUILD / "first", BUILD / "tests/bench/library_tool"
SCORER = Path(__file__).resolve().parent / "numpy_scorer.py"
TRIALS, EVENTS, LEAST_SPEEDUP, MOST_MB = 300_000, 10_000_000, 8, 64


def check_agreement() -> None:
    ours, theirs = pd.read_csv("first.csv"), pd.read_csv("numpy.csv")
    assert len(ours) == TRIALS and list(ours) == list(theirs)
    same = np.ones(TRIALS, dtype=bool)
    for name in ours:
        if ours[name].dtype == object:
            same &= ours[name] == theirs[name]
        else:
            same &= np.isclose(ours[name], theirs[name], rtol=2e-5, atol=1e-9, equal_nan=True)
    # The samples are whole counts, so a few lie exactly on a threshold, where rounding decides.
    print(f"  The two agree in every column on {same.sum()} of {TRIALS} trials.")
    assert same.mean() > 0.995


def measure_speed() -> bool:
    print(f"Scoring {TRIALS} trials of 500 samples into CSV on {len(os.sched_getaffinity(0))} cores, best of 3:")
    run(TOOL, "trials", "a.first", TRIALS)
    os.sync()
    rounds = [
        (run(FIRST, "analyze", "a.first", output="first.csv"),
         run(FIRST, "analyze", "a.first", "--threads", 1, output="one.csv"),
         run(sys.executable, SCORER, "a.first", output="numpy.csv"),
         run(TOOL, "read", "a.first"))
        for _ in range(3)
    ]
    first, one, numpy, bare = (min(costs) for costs in zip(*rounds))
    show("first analyze", first)
    show("first analyze --threads 1", one)
    show("NumPy and pandas", numpy)
    show("a bare read of the blobs in C", bare)
    assert Path("first.csv").read_bytes() == Path("one.csv").read_bytes()
    check_agreement()
    print(f"  NumPy takes {numpy.seconds / first.seconds:.1f} times as long as FIRST (at least {LEAST_SPEEDUP} wanted),"
          f" and {numpy.seconds / bare.seconds:.1f} times as long as the bare read.")
    print(f"  FIRST takes {first.seconds / bare.seconds:.1f} times as long as the bare read.")
    os.remove("a.first")
    return numpy.seconds >= LEAST_SPEEDUP * first.seconds


def measure_memory() -> bool:
    print(f"Memory (under {MOST_MB} MB wanted):")
    run(TOOL, "trials", "b.first", 10 * TRIALS)
    costs = {f"first analyze --by {unit}, {10 * TRIALS} trials": run(FIRST, "analyze", "b.first", "--by", unit)
             for unit in ("trial", "block", "subject")}
    os.remove("b.first")
    costs[f"adding {EVENTS} events"] = run(TOOL, "events", "c.first", EVENTS)
    costs[f"first events, {EVENTS} events"] = run(FIRST, "events", "c.first")
    for name, cost in costs.items():
        show(name, cost)
    return all(cost.megabytes < MOST_MB for cost in costs.values())


with tempfile.TemporaryDirectory(dir=BUILD) as folder:
    os.chdir(folder)
    met = [measure_speed(), measure_memory()]
sys.exit(0 if all(met) else "A target was missed.")
