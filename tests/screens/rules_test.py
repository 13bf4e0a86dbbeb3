"""The bundled rules, on traces whose answers were worked out from the rules' definitions."""

import csv
import math
import random
import statistics
from pathlib import Path

import pytest

from program import first, recordings, table
from traces import CR, FLAT, RESTLESS, TIMES, UR, pick, score, shape, write_study

MEASURES = ("cr cr_latency_ms cr_amplitude cr_peak_ms cr_area ur_latency_ms ur_amplitude ur_peak_ms "
            "max_amplitude max_ms total_area")
EYELID, JAW, EMG = (("--rule", name) for name in ("eyelid", "jaw", "emg"))


def test_a_cr_has_every_measure():
    # Three samples about 200 ms average 0.033, under the foot. Areas are sums of left samples.
    row = score([value + 3 for value in CR])
    assert pick(row, "status baseline baseline_rms") == ("ok", 3, 0)
    assert pick(row, MEASURES) == (1, 200, 4, 400, 790, None, 8, 100, 8, 600, 2600)


def test_an_onset_after_the_us_is_a_ur():
    # At 530 ms the mean of three is 0.17, still above the foot.
    assert pick(score(UR), "cr cr_latency_ms cr_amplitude cr_peak_ms ur_latency_ms") == (0, None, 0, 0, 25)


@pytest.mark.parametrize("corner, expected", [(500, (1, 495, None)), (505, (0, None, 0))])
def test_an_onset_at_the_us_itself_is_a_ur(corner, expected):
    assert pick(score(shape((corner, 0), (corner + 5, 8))), "cr cr_latency_ms ur_latency_ms") == expected


def test_without_a_us_any_onset_is_a_cr():
    assert pick(score(UR, us=None), "cr cr_latency_ms cr_amplitude ur_amplitude ur_peak_ms") == (1, 525, 8, None, None)


def test_without_a_cs_time_counts_from_the_us():
    assert pick(score(UR, cs=None), MEASURES) == (None,) * 5 + (25, 8, 110, 8, 110, 1480)


def test_latency_counts_from_a_cs_that_is_not_at_0():
    assert pick(score(CR, cs=100), "cr_latency_ms cr_peak_ms max_ms") == (100, 300, 500)


def test_the_criterion_must_be_exceeded_but_sizes_are_still_given():
    row = score(shape((100, 0), (200, 0.5), (300, 0)))
    assert pick(row, "status cr cr_latency_ms cr_amplitude cr_area") == ("no-response", 0, None, 0.5, 50)


def test_the_onset_is_never_before_zero():
    assert score(shape((-10, 0), (40, 2)))["cr_latency_ms"] == 0


def test_a_bad_baseline_has_no_other_measure():
    row = score(RESTLESS)
    assert row["status"] == "bad-baseline" and pick(row, MEASURES) == (None,) * 11
    assert row["baseline_rms"] == pytest.approx(statistics.pstdev(RESTLESS[:40]), rel=1e-5)
    assert score(RESTLESS, BASELINE_MS=50)["status"] == "no-response"


@pytest.mark.parametrize("samples, status", [(2, "no-baseline"), (3, "ok")])
def test_a_baseline_needs_three_samples(samples, status):
    assert score(CR[40 - samples :], times=TIMES[40 - samples :])["status"] == status


def test_the_foot_and_the_rms_limit_follow_the_criterion_unless_set():
    # With a foot of 0.25 the onset is at 210 ms, where the ramp is at 0.2.
    assert score(CR, CRITERION=2)["cr_latency_ms"] == 210
    assert score(CR, CRITERION=2, FOOT=0.05)["cr_latency_ms"] == 200
    assert score(RESTLESS, CRITERION=5)["status"] == "no-response"
    assert score(RESTLESS, CRITERION=5, RMS_LIMIT=0.5)["status"] == "bad-baseline"


def test_a_gap_is_not_a_zero():
    trace = [value + 3 for value in CR]
    trace[10] = trace[130] = ""
    assert pick(score(trace), "baseline baseline_rms cr_latency_ms cr_area flags") == (3, 0, 200, 770, "gap")


def test_invert_scores_a_falling_signal():
    assert pick(score([-value for value in CR], INVERT=1), MEASURES) == pick(score(CR), MEASURES)


def test_a_second_peak_must_stand_clear_of_the_first():
    two = shape((100, 0), (200, 2), (400, 0.5), (700, 5), (900, 0))
    assert pick(score(two, us=None, SECOND_PEAK=1), "cr_peak_ms second_peak_ms second_amplitude") == (700, 200, 2)
    shoulder = shape((100, 0), (200, 2), (400, 1.7), (700, 5), (900, 0))
    assert score(shoulder, us=None, SECOND_PEAK=1)["second_peak_ms"] is None
    assert "second_peak_ms" not in score(two)


def test_eyelid_takes_no_startle_for_a_cr():
    startle = shape((10, 0), (25, 0.2), (45, 0), (520, 0), (560, 1))
    assert pick(score(startle, *EYELID), "cr ur_latency_ms flags") == (0, 20, "alpha")
    assert score(startle, *EYELID, EDITION=1)["ur_latency_ms"] == 15
    assert score(startle, CRITERION=0.1)["cr"] == 1


@pytest.mark.parametrize("corners, latency, flags", [
    ([(10, 0), (30, 0.08), (90, 0.04), (190, 0.5)], 90, None),  # the trough after a small startle
    ([(10, 0), (40, 0.3), (120, 0.05), (220, 0.5)], 120, "alpha"),  # after one still large at 50 ms
    ([(10, 0), (30, 0.2), (45, 0), (200, 0), (400, 0.4)], 205, "alpha"),  # the foot, well after one
    ([(20, 0), (220, 0.5)], 50, None),  # one rise, from too early
])
def test_an_eyelid_onset_stops_at_the_foot_the_trough_or_alpha_ms(corners, latency, flags):
    assert pick(score(shape(*corners), *EYELID), "cr cr_latency_ms flags") == (1, latency, flags)


def test_an_eyelid_cr_must_exceed_the_criterion_before_the_us():
    slow = shape((200, 0), (500, 0.09), (540, 1))
    assert pick(score(slow, *EYELID), "status cr ur_latency_ms") == ("ok", 0, 0)


def test_eyelid_scales_each_subjects_session_to_its_median_ur():
    sizes = {("a", 1): [100, 200, 600], ("b", 1): [3, 1, 2], ("a", 2): [10, 10, 40]}
    trials = [{"subject": subject, "session": session, "units": "px", "trace": [50 - size * v / 8 for v in UR]}
              for (subject, session), each in sizes.items() for size in each]
    trials.append({"subject": "c", "session": 2, "units": "px", "trace": CR, "us_onset_ms": ""})
    rows = table("analyze", write_study("s.csv", trials), *EYELID, "--set=NORMALIZE=1", "--set=INVERT=1")
    assert [row["ur_amplitude"] for row in rows[:9]] == "0.5 1 3 1.5 0.5 1 1 1 4".split()
    assert pick(rows[9], "status flags units") == ("excluded", "no-ur", "UR")


@pytest.mark.parametrize("noise", [0, 0.04])
def test_jaw_counts_cycles_and_noise_adds_none(noise):
    # Cycles of 200 ms from 100 ms on, which never come back to the baseline.
    chance = random.Random(1)
    trace = [(2 - math.cos((t - 100) * math.pi / 100) if 100 <= t < 900 else 0) + chance.gauss(0, noise) for t in TIMES]
    row = score(trace, *JAW)
    assert pick(row, "cr_cycles total_cycles") == (2, 4)
    assert pick(row, MEASURES) == pick(score(trace), MEASURES)


def test_jaw_leaves_cycles_empty_where_they_do_not_apply():
    assert pick(score(FLAT, *JAW), "cr_cycles total_cycles") == (0, 0)
    assert pick(score(UR, *JAW, cs=None), "cr_cycles total_cycles") == (None, 1)
    assert pick(score(RESTLESS, *JAW), "cr_cycles total_cycles") == (None, None)


def emg(*bursts, **settings):
    chance, times = random.Random(2), range(-200, 800)
    trace = [500 + chance.gauss(0, 20 if any(a <= t < b for a, b in bursts) else 1) for t in times]
    return score(trace, *EMG, times=times, **settings)


def test_emg_finds_a_burst_and_nothing_in_noise():
    assert 300 <= emg((300, 400))["cr_latency_ms"] <= 303
    assert emg()["status"] == "no-response"
    assert emg((-100, -80))["status"] == "bad-baseline"


def test_emg_smoothing_does_not_move_a_ur_before_the_us():
    assert emg((500, 600), SMOOTH_MS=40)["cr"] == 0


def test_emg_needs_the_criterion_held():
    assert emg((100, 105), HOLD_MS=25)["status"] == "no-response"
    assert emg((100, 130), HOLD_MS=25)["cr"] == 1


OWN_RULE = """NEEDS rules/nm
3.0 FPARAMETER LARGE
MEASURE LATE-MEAN   RULE-FLAG BIG
: SCORE  SCORE  400.0 500.0 WINDOW VMEAN TO LATE-MEAN  CR-AMPLITUDE LARGE F> TO BIG ;
"""


def test_a_users_rule_adds_columns_and_flags():
    Path("own.fs").write_text(OWN_RULE)
    assert pick(score(CR, "--rule", "own.fs"), "cr late_mean flags rule") == (1, 4, "big", "own.fs")
    assert score(CR, "--rule", "own.fs", LARGE=5)["flags"] is None
    study = write_study("s.csv", [{"trace": CR}, {"trace": UR}])
    assert table("analyze", study, "--rule", "own.fs", "--by", "subject")[0]["late_mean"] == "2"


@pytest.mark.parametrize("name", ["nm", "eyelid", "jaw", "emg", "startle", "ppi"])
def test_a_copy_of_a_bundled_rule_works_as_a_users_file(name):
    Path("copy.fs").write_text((Path(__file__).parents[2] / f"screens/rules/{name}.fs").read_text())
    assert {**score(CR, "--rule", "copy.fs"), "rule": name} == score(CR, "--rule", name)


@pytest.mark.parametrize("source, words", [
    (": SCORE  OBSERVD ;", "Did you mean OBSERVED?"),
    (": SCORING 1.0 ;", "must define SCORE"),
    ("MEASURE SUBJECT", "there is a column subject already"),
    ("MEASURE =1+1", "cannot name a column"),
    (": SCORE  BEGIN AGAIN ;", "endless loop"),
    (": SCORE  8 TIME-OF ;", "trial 1 of subject r1"),
])
def test_a_faulty_rule_is_named_and_replaces_no_output(source, words):
    Path("bad.fs").write_text(source)
    Path("out.csv").write_text("old")
    result = first("analyze", write_study("s.csv", [{"trace": CR}]), "--rule", "bad.fs", "-o", "out.csv", status=1)
    assert words in result.stderr and "bad.fs" in result.stderr
    assert Path("out.csv").read_text() == "old"


@pytest.fixture(name="mouse")
def mouse_library():
    folder = recordings("mouse-eyelid")
    first("import", folder / "traces.csv", "--trials", folder / "trials.csv", "-o", "m.first")
    return list(csv.DictReader((folder / "expected-nm.csv").read_text().splitlines()))


def test_nm_agrees_with_a_separate_script_on_a_real_mouse(mouse):
    rows = table("analyze", "m.first", "--set", "CRITERION=0.1")
    names = f"status {MEASURES} baseline baseline_rms"
    assert len(rows) == 100
    assert [(row["label"], pick(row, names)) for row in rows] == [(row["trial"], pick(row, names)) for row in mouse]


def test_eyelid_agrees_with_the_laboratorys_rule_on_a_real_mouse(mouse):
    rows = table("analyze", "m.first", *EYELID)
    assert sum(ours["cr"] == theirs["lab_cr"] for ours, theirs in zip(rows, mouse)) >= 98
    assert 60 <= statistics.median(float(row["cr_latency_ms"]) for row in rows if row["cr"] == "1") <= 130
