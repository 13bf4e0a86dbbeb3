"""The report's Method tells what happened, to whom, and how it was scored."""

import html
import re
from pathlib import Path

import pytest

from logs import add_events
from program import first
from sessions import run

PAIRED = "NEEDS conditioning\nTRIAL: PAIRED 0 AT TON 500 AT SHN 550 AT SHF TOF ;TRIAL\n"


def method(*options):
    """Without gnuplot, which the Method does not need."""
    first("report", "a.first", "-o", "r.html", *options, env={"PATH": "."}, status=1)
    page = Path("r.html").read_text()
    assert "<script>" not in page
    return html.unescape(re.search(r"<h2>Method</h2>(.*?)<h2>", page, re.S)[1])


def session(body, before=PAIRED):
    return f"{before}: RUN SESSION {body} END-SESSION ;\n"


def test_stimuli_that_reach_beyond_their_trial():
    run(session("TON 1000 MS T 3000 MS", "NEEDS conditioning\nTRIAL: T 100 AT TOF light 2000 PULSE ;TRIAL\n"))
    assert ("On t trials, the tone was already on, and ended 100 ms after the trial's zero, and a light began 100 ms "
            "after the trial's zero and stayed on past the trial's end.") in method()


def test_times_and_volts_that_vary():
    run(session("1 200 FOR ITI I T NEXT",
                "NEEDS conditioning\nTRIAL: T DUP 2 MOD 1+ S>F intensity VOLTS  0 AT SHN AT SHF ;TRIAL\n"), "--subjects", "a")
    assert "200 t trials. On t trials, a shock of 1 to 200 ms was presented, and the intensity was set to 0.4 or 0.8 mA." in method()


def test_each_subject_has_its_own_count_and_a_drop_is_told():
    run(session('3 TRIALS-OF PAIRED S" DROP-SUBJECT b" EVALUATE 2 TRIALS-OF PAIRED'), "--subjects", "a,b,c")
    assert "a, c had 5 paired; b had 3 paired." in method() and "after trial 3 had begun, b was dropped." in method()
    assert "the subject received 5 paired trials" in method("--subject", "a") and "dropped" not in method("--subject", "a")


def test_those_who_had_no_trial_or_missed_a_day_are_not_said_to_have_had_one():
    run(session("ITI 1 SUBJECT# GIVE PAIRED"), "--subjects", "a,b")
    run(session("ITI 1 SUBJECT# GIVE PAIRED"), "--subjects", "a")
    assert "a had 1 paired; b had 0 paired. " in method() and "On day 2, a received 1 paired trial." in method()
    run("blocking", "--subjects", "c,d")
    assert "no subject in group control received any trial" in method()


def test_what_the_operator_did():
    run(session("60000 MS"))
    add_events([(5, "note", "door <script> slammed"), (10, "pause", 1), (22.5, "pause", 0), (30, "parameter", "ITI-MEAN=400"),
                (31, "sample-period", 2000), (40, "cut-short", "pump"), (58, "pause", 1)])
    text = method()
    for time, words in {"05": "a note says “door <script> slammed”", "10": "the session was paused for 12.5 s",
                        "30": "the operator changed ITI-MEAN to 400", "31": "the operator changed the sampling period to 2 ms",
                        "40": "pump was cut short", "58": "the session was paused for 2.0 s"}.items():
        assert f"At 0:00:{time} in session 1, {words}." in text


def test_a_long_list_says_how_long_it_is():
    run(session("60000 MS"))
    add_events([(i / 2, "note", f"n{i}") for i in range(100)])
    assert "Those are the first 40 of 100 notes." in method()


def test_parameters_that_the_protocol_changed_or_that_differed_by_session():
    for mean in (1000, 2000, 3000, 4000, 5000):
        run(session("1 10 FOR I 100 * TO AFTER-MS NEXT 10 MS"), ITI_MEAN=mean)
    assert "ITI-MEAN 1000, 2000, 3000, 4000 or 5000," in method()
    assert "set AFTER-MS to values from 100 to 1000 as it ran (50 times)" in method()


@pytest.mark.parametrize("options, value", [([], "2"), (["--set", "CRITERION=0.7"], "0.7"), (["--rule", "eyelid"], "0.1")])
def test_a_parameter_of_the_rule_is_given_once_as_scoring_used_it(options, value):
    run(session("2 TRIALS-OF PAIRED", PAIRED + "3.0 FPARAMETER CRITERION\n"), CRITERION=2)
    assert re.findall(r"CRITERION ([\d.]*\d)", method(*options)) == [value]

def test_subjects_and_a_train_on_some_trials_read_as_in_a_paper():
    run("wheel", "--subjects", "a,b,c", "--species", "mouse", "--sex", "F,M,F", "--age", "84d,14w,13w", SERIES=2)
    text = method()
    assert "Three simulated mice (2 female and 1 male; 12 to 14 weeks old) took part in 1 session" in text
    assert ("On paired trials, a 280-ms light was presented, and a 30-ms puff began 250 ms after light onset and ended with it. "
            "On 50% of them, a train of 16 laser pulses of 5 ms at 40 Hz began 100 ms before light onset, and the power was set "
            "to 10 mW.") in text
    assert "The signals recorded were eyelid and wheel." in text


def test_counterbalancing_is_told():
    run("differential", "--subjects", "a,b,c", TRIALS=2, AFTER_MS=0)
    text = method()
    assert "On cs- trials, an 850-ms noise or tone was presented alone." in text
    assert "cs_plus was counterbalanced across subjects: noise for 1 and tone for 2." in text


def test_trials_that_differ_from_day_to_day_are_told_once():
    run("five-choice", "--sessions", 5, TRIALS=15)
    text = method()
    assert "On each of days 1 to 5, the subject received 15 choice trials. On choice trials, over all days," in text
    assert text.count("On choice trials") == 1 and "The outcome of a trial was correct, incorrect" in text


def test_it_says_what_the_sounds_were_and_that_the_eye_was_filmed():
    run("mouse", TRIALS=2)
    text = method()
    assert "“tone” was a tone of 10000 Hz, at 75 dB SPL, with ramps of 5 ms." in text
    assert "“masking” was noise from 20 to 20000 Hz, at 60 dB SPL, as a steady background." in text
    run("mouse", TRIALS=2, LIGHT_CS=1)
    assert "10000 Hz" not in method("--session", 2)
    assert "The eye was filmed (simulated, 320 by 240, 200 frames a second)." in text
