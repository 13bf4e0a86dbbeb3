"""The rules on signals with the faults of real ones: drift, hum, creep, noise, late blinks and bad channels."""

import csv
import io
import math
import random
from pathlib import Path

import pytest

from program import first, table
from traces import CR, FLAT, TIMES, UR, number, pick, score, shape, wide_rows, write_rows, write_study

EVERY_MS = range(-200, 800)
NO_CS = ("--cs-ms", "none", "--us-ms", 0)
PAIRED = ("--us-ms", 500)
PROBE = ("--us-ms", "none")


def analyze(rule, traces, *options, times=TIMES, **settings):
    """The rows, and the warnings."""
    write_rows("traces.csv", wide_rows(traces, times))
    sets = [f"--set={name.replace('_', '-')}={value}" for name, value in settings.items()]
    result = first("analyze", "traces.csv", "--rule", rule, *options, *sets)
    rows = csv.DictReader(io.StringIO(result.stdout))
    return [{name: number(text) for name, text in row.items()} for row in rows], result.stderr


def column(rule, traces, name, *options, **settings):
    return [row[name] for row in analyze(rule, traces, *options, **settings)[0]]


def noisy(trace, size, seed=1):
    chance = random.Random(seed)
    return [value + chance.gauss(0, size) for value in trace]


def muscle(*onsets, plus=lambda ms: 0, seed=1):
    """Noise that is thirty times as large for 60 ms from each onset."""
    chance = random.Random(seed)
    return [plus(t) + chance.gauss(0, 30 if any(0 <= t - onset < 60 for onset in onsets) else 1) for t in EVERY_MS]


def hum(hz):
    return lambda ms: 40 * math.sin(hz * ms * math.tau / 1000 + 1) + 15 * math.sin(3 * hz * ms * math.tau / 1000)


# ---- EMG ----

@pytest.mark.parametrize("fault, settings", [
    (lambda ms: 3000 + 0.2 * ms, {}), (lambda ms: 60 * math.sin(ms / 120), {}),
    (hum(50), {"NOTCH_HZ": 50}), (hum(60.03), {"NOTCH_HZ": 60})], ids=["drift", "sway", "50 Hz", "60 Hz"])
def test_emg_sees_through_drift_and_hum_and_is_never_early(fault, settings):
    traces = [muscle(*onsets, plus=fault, seed=seed) for onsets in ([], [300]) for seed in range(20)]
    rows, _ = analyze("emg", traces, *PAIRED, times=EVERY_MS, **settings)
    assert {row["status"] for row in rows[:20]} == {"no-response"}
    assert all(300 <= row["cr_latency_ms"] <= 305 for row in rows[20:])


def test_the_first_edition_of_emg_has_no_filter():
    drifting = [muscle(plus=lambda ms: 0.2 * ms)]
    assert column("emg", drifting, "cr", *PAIRED, times=EVERY_MS, EDITION=1) == [1]
    assert column("emg", drifting, "cr", *PAIRED, times=EVERY_MS, HIGH_PASS_HZ=0) == [1]


def test_emg_warns_if_it_cannot_filter():
    assert "too far apart" in analyze("emg", [muscle()[::20]], *PAIRED, times=EVERY_MS[::20])[1]


# ---- The eyelid ----

CLOSINGS = [lambda part: part, lambda part: (1 - math.cos(math.pi * part)) / 2, lambda part: 1 - math.exp(-3 * part),
            lambda part: part**3 * (10 - 15 * part + 6 * part**2)]


def reflex_blink(chance, times):
    """The true onset, and a trace. The lid creeps all along, or gives way a little at about the time of the puff."""
    onset, closing, size = chance.uniform(25, 90), chance.uniform(40, 100), chance.uniform(0.6, 1)
    course, noise, start = chance.choice(CLOSINGS), chance.uniform(0.002, 0.02), chance.uniform(-60, 0)
    creep = chance.choice([shape((-200, 0), (800, chance.uniform(-0.3, 0.5)), times=times),
                           shape((start, 0), (start + chance.uniform(20, 120), chance.uniform(0, 0.06)), times=times)])
    blink = [size * course(min(max(t - onset, 0) / closing, 1)) * math.exp(-max(t - onset - closing, 0) / 150) for t in times]
    return onset, [a + b + chance.gauss(0, noise) for a, b in zip(blink, creep)]


@pytest.mark.parametrize("hz", [60, 120, 250, 500])
def test_eyelid_finds_the_onsets_of_reflex_blinks_despite_creep_and_noise(hz):
    """Prints the figures in docs/scoring.md."""
    chance, times = random.Random(hz), [i * 1000 / hz for i in range(-hz // 5, hz // 3)]
    onsets, traces = zip(*(reflex_blink(chance, times) for _ in range(400)))

    def percent_right(edition):
        found = column("eyelid", traces, "ur_latency_ms", *NO_CS, times=times, EDITION=edition)
        return sum(ms is not None and abs(ms - true) <= max(10, 1000 / hz) for ms, true in zip(found, onsets)) / 4

    print(hz, "Hz:", right := percent_right(2), "%, and in the first edition", percent_right(1))
    assert right >= 90


@pytest.mark.parametrize("corners, options, name, onset, foot", [
    ([(-5, 0), (0, 0.02), (50, 0.02), (90, 1)], NO_CS, "ur_latency_ms", 50, 0),
    ([(-40, 0), (-10, 0.09), (0, 0.11), (60, 0.12), (110, 1)], NO_CS, "ur_latency_ms", 60, None),
    ([(0, 0), (300, 0.06), (400, 0.6)], PAIRED, "cr_latency_ms", 300, 60)])
def test_an_eyelid_onset_is_where_the_fast_movement_begins(corners, options, name, onset, foot):
    assert column("eyelid", [shape(*corners)], name, *options) == [pytest.approx(onset, abs=5)]
    assert column("eyelid", [shape(*corners)], name, *options, EDITION=1) == [foot]


def test_a_lid_that_creeps_past_the_criterion_has_made_no_cr():
    trace = shape((-200, 0), (530, 0.25), (580, 1))
    assert pick(score(trace, "--rule", "eyelid"), "cr ur_latency_ms") == (0, 30)
    assert score(trace, "--rule", "eyelid", CREEP_LIMIT=2)["cr"] == 1


def test_eyelid_keeps_a_noisy_or_creeping_baseline_but_not_a_blink_in_it():
    blink = shape((530, 0), (580, 1), (900, 0))
    good = [noisy(blink, 0.035), shape((-200, 0), (0, 0.11), (530, 0.11), (580, 1), (900, 0))]
    assert [pick(row, "status cr flags") for row in analyze("eyelid", good, *PAIRED)[0]] == [("ok", 0, "noisy")] * 2
    bad = [shape((-150, 0), (-120, 0.5), (-50, 0), (530, 0), (580, 1)), shape((-25, 0), (60, 0.8)),
           shape((-200, 0.4), (0, 0), (530, 0), (580, 1))]
    assert column("eyelid", bad, "status", *PAIRED) == ["bad-baseline"] * 3
    assert column("eyelid", good, "status", *PAIRED, EDITION=1) == ["bad-baseline"] * 2


# ---- The channel ----

@pytest.mark.parametrize("rule, settings", [
    ("nm", {"CHECK_CHANNEL": 1}), ("jaw", {"CHECK_CHANNEL": 1}), ("eyelid", {}), ("emg", {}), ("startle", {}), ("ppi", {})])
def test_every_rule_knows_a_dead_and_a_clipped_channel(rule, settings):
    live = muscle(550) if rule in ("emg", "startle") else noisy(shape((540, 0), (600, 30), (700, 0), times=EVERY_MS), 0.01)
    traces = [[2.5] * len(live), [value if t < -50 else 0 for t, value in zip(EVERY_MS, live)],
              [min(value, 15) for value in live], live]
    rows, _ = analyze(rule, traces, *PAIRED, times=EVERY_MS, **settings)
    assert [pick(row, "status flags") for row in rows] == [("bad-baseline", "dead")] * 2 + [("ok", "clipped"), ("ok", None)]


def test_emg_takes_no_flicker_of_the_last_bit_for_a_muscle_and_sees_clipping_below():
    chance = random.Random(1)
    traces = [[int(t > 100) for t in EVERY_MS], [chance.randrange(2) for _ in EVERY_MS], [max(v, -15) for v in muscle(550)]]
    assert column("emg", traces, "flags", *PAIRED, times=EVERY_MS) == ["dead", "dead", "clipped"]


def test_nm_only_warns_of_its_channel_unless_asked():
    rows, said = analyze("nm", [FLAT, FLAT, [min(value, 6) for value in noisy(UR, 0.01)]], *PAIRED)
    assert [pick(row, "status flags") for row in rows] == [("no-response", None)] * 2 + [("ok", None)]
    assert "in 2 of 3 trials, the channel looks dead" in said and "in 1 of 3 trials, the signal looks clipped" in said


# ---- Windows ----

def blinks(rule, *onsets):
    if rule == "emg":
        return muscle(*onsets)
    corners = [corner for onset in onsets for corner in ((onset, 0), (onset + 20, 3), (onset + 60, 0))]
    return shape(*corners, times=EVERY_MS)


@pytest.mark.parametrize("rule", ["nm", "jaw", "eyelid", "emg"])
def test_a_response_must_begin_in_its_window(rule):
    traces = [blinks(rule, *onsets) for onsets in ([200], [70, 200], [130], [400, 560], [505], [700])]
    rows, said = analyze(rule, traces, *PAIRED, times=EVERY_MS, CR_FROM_MS=150, CR_TO_MS=350, UR_FROM_MS=20, UR_TO_MS=150)
    outside = "outside-window"
    assert [pick(row, "cr cr_latency_ms ur_latency_ms flags") for row in rows] == [pytest.approx(row, abs=4) for row in [
        (1, 200, None, None), (1, 200, None, outside), (0, None, None, outside), (0, None, 60, outside),
        (0, None, None, outside), (0, None, None, outside)]]
    assert [row["cr"] for row in rows] == [1, 1, 0, 0, 0, 0] and "TO-MS" not in said
    assert rows[3]["cr_amplitude"] < rows[0]["cr_amplitude"] / 10 and rows[5]["ur_amplitude"] < rows[3]["ur_amplitude"] / 10


def test_a_late_response_counts_without_a_window_but_gets_a_warning():
    times = range(-200, 4000, 10)
    traces = [shape((onset, 0), (onset + 50, 5), (onset + 200, 0), times=times) for onset in (200, 3000)]
    for options, warning in (PROBE, "in 1 of 2 trials, a CR began long after"), (NO_CS, "in 1 of 2 trials, a UR began over"):
        rows, said = analyze("nm", traces, *options, times=times)
        assert [row["status"] for row in rows] == ["ok", "ok"] and warning in said
    rows, said = analyze("nm", traces, *PROBE, times=times, CR_TO_MS=500)
    assert [row["cr"] for row in rows] == [1, 0] and "CR-TO-MS" not in said


def test_an_empty_window_gets_a_warning():
    assert "window is empty" in analyze("nm", [CR], *PAIRED, CR_FROM_MS=300, CR_TO_MS=200)[1]


def test_a_cr_that_only_the_ur_took_past_the_criterion_is_counted_and_can_be_refused():
    traces = [shape((290, 0), (300, 0.1), (520, 0.1), (530, 6)), CR, UR]
    rows, said = analyze("nm", traces, *PAIRED)
    assert [row["cr"] for row in rows] == [1, 1, 0] and "in 1 of 3 trials, the CR never reached the criterion" in said
    rows, said = analyze("nm", traces, *PAIRED, STRICT_CR=1)
    assert [pick(row, "status cr") for row in rows] == [("ok", 0), ("ok", 1), ("ok", 0)] and "never reached" not in said


def test_a_summary_ends_with_the_means_over_crs_alone():
    study = write_study("s.csv", [{"trace": trace} for trace in (CR, [2 * value for value in CR], UR, UR)])
    (row,) = table("analyze", study, "--by", "subject")
    assert pick(row, "cr_amplitude cr_peak_ms") == ("3", "200")
    assert list(row.items())[-3:] == [("cr_amplitude_of_crs", "6"), ("cr_peak_ms_of_crs", "400"), ("cr_area_of_crs", "1185")]


def test_a_users_warning_is_counted_over_all_sessions():
    Path("own.fs").write_text('NEEDS rules/nm  S" it was large." RULE-WARNING LARGE  : SCORE SCORE CR-AMPLITUDE 1.0 F> TO LARGE ;')
    study = write_study("s.csv", [{"session": session, "trace": trace} for session in (1, 2) for trace in (CR, UR)])
    assert "Warning: in 2 of 4 trials, it was large.\n" in first("analyze", study, "--rule", "own.fs", "--threads", 2).stderr


# ---- Startle ----

@pytest.mark.parametrize("options", [NO_CS, PROBE], ids=["as the US", "at zero"])
def test_a_startle_blink_begins_20_to_120_ms_after_the_stimulus(options):
    rows, _ = analyze("startle", [muscle(40), muscle(330), muscle(5), muscle()], *options, times=EVERY_MS)
    assert [pick(row, "status flags") for row in rows] == [
        ("ok", None), ("no-response", "outside-window"), ("bad-baseline", None), ("no-response", None)]
    assert 40 <= rows[0]["ur_latency_ms"] <= 43 and rows[1]["ur_amplitude"] < 1 < 20 < rows[0]["ur_amplitude"]


def test_a_platforms_startle_is_its_largest_swing_either_way():
    swing = shape((10, 7), (20, 47), (35, -53), (50, 7), (300, 7), (320, 500), (340, 7), times=EVERY_MS)
    (row,), _ = analyze("startle", [swing], *NO_CS, times=EVERY_MS, PLATFORM=1)
    assert pick(row, "baseline ur_latency_ms ur_amplitude ur_peak_ms") == (7, 11, 60, 35)


def test_ppi_leaves_a_dead_trial_out_of_its_reference():
    def trial(kind, size):
        return {"type": kind, "cs_onset_ms": 400 if kind == "prepulsed" else "", "trace": shape((510, 0), (530, size), (560, 0))}

    trials = [trial("pulse-alone", size) for size in (80, 120, 0)] + [trial("prepulsed", 25)]
    assert [row["ppi_percent"] for row in table("analyze", write_study("s.csv", trials), "--rule", "ppi")] == ["", "", "", "75"]


# ---- Editions ----

@pytest.mark.parametrize("edition, options", [(2, []), (1, ["--set", "EDITION=1"])])
def test_a_session_is_scored_by_the_edition_that_it_was_recorded_with(edition, options):
    first("run", "delay", "--fast", "--seed", 1, "--rule", "emg", "--set", "TRIALS=5", *options, "-o", "a.first")
    kept = first("analyze", "a.first")
    assert "EDITION" not in kept.stderr
    assert [first("analyze", "a.first", "--set", f"EDITION={each}").stdout == kept.stdout for each in (1, 2)] == [
        edition == 1, edition == 2]
