"""Makes traces with known answers, and scores them."""

import csv
from bisect import bisect_right
from pathlib import Path

from program import table

TIMES = range(-200, 1000, 5)
ABOUT_THE_FILE = ("library", "session", "subject", "label")


def shape(*corners, times=TIMES):
    """A trace of straight lines between (ms, value) corners, and level beyond the ends."""
    def value(time):
        after = bisect_right([corner[0] for corner in corners], time)
        if after in (0, len(corners)):
            return corners[max(after - 1, 0)][1]
        (t0, v0), (t1, v1) = corners[after - 1 : after + 1]
        return v0 + (v1 - v0) * (time - t0) / (t1 - t0)

    return [value(time) for time in times]


FLAT = shape((0, 0))
CR = shape((200, 0), (400, 4), (500, 4), (600, 8), (900, 0))
UR = shape((530, 0), (610, 8), (900, 0))
RESTLESS = shape((-150, 0), (-100, 3), (-50, 0))


def write_rows(path, rows, **dialect):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n", **dialect).writerows(rows)
    return Path(path)


def wide_rows(traces, times=TIMES):
    return [["time_ms", *(f"t{i + 1}" for i in range(len(traces)))], *map(list, zip(times, *traces))]


def write_study(path, trials):
    """A long table of trials, each a dictionary with a trace and whatever else describes it."""
    usual = {"subject": "r1", "cs_onset_ms": 0, "us_onset_ms": 500, "units": "mm"}
    names = [name for name in {**usual, **trials[0]} if name != "trace"]
    return write_rows(path, [["trial", *names, "time_ms", "value"]] + [
        [number + 1, *({**usual, **trial}[name] for name in names), time, value]
        for number, trial in enumerate(trials) for time, value in zip(TIMES, trial["trace"])
    ])


def score(trace, *options, cs=0, us=500, times=TIMES, **settings):
    """The row of `first analyze` for one trace, with numbers as numbers and empty cells as None."""
    write_rows("one.csv", wide_rows([trace], times))
    sets = [f"--set={name.replace('_', '-')}={value}" for name, value in settings.items()]
    onsets = ["--cs-ms", "none" if cs is None else cs, "--us-ms", "none" if us is None else us]
    (row,) = table("analyze", "one.csv", *onsets, *sets, *options)
    return {name: number(text) for name, text in row.items()}


def number(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def pick(row, names):
    return tuple(row[name] for name in names.split())


def scores(*arguments, without=ABOUT_THE_FILE):
    return [{k: v for k, v in row.items() if k not in without} for row in table("analyze", *arguments)]
