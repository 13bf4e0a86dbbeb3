"""One continuous recording whose trials are known, and what it must score as."""

import shlex

from program import first, table
from traces import CR, TIMES, UR, pick, shape

# A paired trial with a CR, a CS alone, a US alone, and a paired trial that the end cuts short.
# The rule averages three samples, so it puts the foot of a steep UR one sample early.
LENGTH_MS, STEP_MS = 7000, 5
CS_MS, US_MS = [500, 2500, 6200], [1000, 4500, 6700]
EXPECTED = [("paired", "500", "200", "", ""), ("cs-alone", "", "300", "", ""), ("us-alone", "0", "", "25", ""),
            ("paired", "500", "", "25", "truncated")]
CLOCK = range(0, LENGTH_MS, STEP_MS)
RESPONSES = {500: CR, 2500: shape((300, 0), (500, 4), (900, 0)), 4500: shape((30, 0), (110, 8), (400, 0)), 6200: UR}
LEVELS = {zero + time: value for zero, trace in RESPONSES.items() for time, value in zip(TIMES, trace)}
EYE = [round(LEVELS.get(time, 0), 3) for time in CLOCK]


def pulses(onsets, high=5, length_ms=50):
    return [high if any(0 <= time - onset < length_ms for onset in onsets) else 0 for time in CLOCK]


TONE, PUFF = pulses(CS_MS), pulses(US_MS)
ROWS = [["time_ms", "eye", "tone", "puff"], *map(list, zip(CLOCK, EYE, TONE, PUFF))]
MARKS = ["--cs-mark", "tone", "--us-mark", "puff"]


def trials(*arguments):
    return [pick(row, "type us_ms cr_latency_ms ur_latency_ms flags") for row in table("analyze", *arguments, "--set", "CRITERION=0.5")]


def as_advised(path):
    """Imports a file by the command that `first info` shows, and returns the library."""
    first(*shlex.split(first("info", path).stdout.splitlines()[-1])[1:])
    return "study.first"
