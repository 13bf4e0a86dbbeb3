"""The rule nm as a laboratory would write it with NumPy and pandas: numpy_scorer.py LIBRARY > CSV.

It is meant to be hard to beat. It works in chunks that fit the cache, and formats its own rows,
which takes a quarter of the time of to_csv. It assumes what FIRST may not: that all trials are
sampled alike, have a CS at 0, and have names that need no quotes. It checks no checksum.
"""

import sqlite3
import sys

import numpy as np
import pandas as pd

CRITERION, FOOT, RMS_LIMIT = 0.5, 0.5 / 8, 0.5 / 4
QUERY = """SELECT session, date, subject, group_name AS "group", number AS trial, label, type, simulated,
    cs_ms, us_ms, units, rule, late_ms, first_ms, period_ms, gain, offset, samples
    FROM trials JOIN sessions ON sessions.id = session"""
COLUMNS = """library session date subject group trial label type simulated cs_ms us_ms status cr cr_latency_ms
    cr_amplitude cr_peak_ms cr_area ur_latency_ms ur_amplitude ur_peak_ms max_amplitude max_ms total_area
    baseline baseline_rms units rule late_ms flags""".split()


def peak(values: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    where = values.argmax(axis=1)
    return values[np.arange(len(values)), where], times[where]


def score(table: pd.DataFrame) -> pd.DataFrame:
    raw = np.frombuffer(b"".join(table.samples), dtype="<i2").reshape(len(table), -1)
    period = table.period_ms.iloc[0]
    zero = int(-table.first_ms.iloc[0] / period)
    trace = raw * table.gain.to_numpy()[:, None] + table["offset"].to_numpy()[:, None]
    table["baseline"] = trace[:, :zero].mean(axis=1)
    trace -= table.baseline.to_numpy()[:, None]
    table["baseline_rms"] = np.sqrt((trace[:, :zero] ** 2).mean(axis=1))

    observed = trace[:, zero:]
    index = np.arange(observed.shape[1])
    times, us = index * period, table.us_ms.to_numpy(dtype=float)
    above = observed > CRITERION
    crossing, responded = above.argmax(axis=1), above.any(axis=1)
    reach = crossing.max() + 1
    low = (trace[:, zero - 1 : zero + reach - 1] + observed[:, :reach] + observed[:, 1 : reach + 1]) / 3 <= FOOT
    onset = period * np.where(low & (index[:reach] <= crossing[:, None]), index[:reach], 0).max(axis=1)
    is_cr = responded & ~(onset >= us)
    after_us = times >= us[:, None]

    ur, ur_ms = peak(np.where(after_us, observed, -np.inf), times)
    measures = {"cr": is_cr * 1.0, "cr_latency_ms": np.where(is_cr, onset, np.nan)}
    measures["cr_amplitude"], measures["cr_peak_ms"] = peak(np.where(after_us, -np.inf, observed), times)
    measures["cr_area"] = observed.sum(axis=1, where=~after_us) * period
    measures["ur_latency_ms"] = np.where(responded & ~is_cr, onset - us, np.nan)
    measures["ur_amplitude"], measures["ur_peak_ms"] = np.where(np.isnan(us), np.nan, ur), ur_ms - us
    measures["max_amplitude"], measures["max_ms"] = peak(observed, times)
    measures["total_area"] = observed.sum(axis=1) * period
    bad = table.baseline_rms.to_numpy() > RMS_LIMIT
    status = np.where(bad, "bad-baseline", np.where(responded, "ok", "no-response"))
    kept = {name: np.where(bad, np.nan, values) for name, values in measures.items()}
    return table.assign(library=sys.argv[1], status=status, flags="", **kept)[COLUMNS]


def main() -> None:
    chunks = pd.read_sql_query(QUERY, sqlite3.connect(sys.argv[1]), chunksize=2000)
    print(",".join(COLUMNS))
    for chunk in chunks:
        table = score(chunk)
        row = ",".join("%.6g" if kind == float else "%s" for kind in table.dtypes) + "\n"
        rows = zip(*(table[name].tolist() for name in table))
        sys.stdout.write("".join(map(row.__mod__, rows)).replace("nan", ""))


main()
