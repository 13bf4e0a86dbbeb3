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
    assert "1 t (tone already on until 100 ms, light from 100 ms and still on at the end)" in method()


def test_times_and_volts_that_vary():
    run(session("1 200 FOR ITI I T NEXT",
                "NEEDS conditioning\nTRIAL: T DUP 2 MOD 1+ S>F intensity VOLTS  0 AT SHN AT SHF ;TRIAL\n"), "--subjects", "a")
    assert "200 t (shock from 0 ms for 1 to 200 ms, intensity at 1 or 2 V from 0 ms)" in method()


def test_each_subject_has_its_own_count_and_a_drop_is_told():
    run(session('3 TRIALS-OF PAIRED S" DROP-SUBJECT b" EVALUATE 2 TRIALS-OF PAIRED'), "--subjects", "a,b,c")
    assert "a, c had 5 paired; b had 3 paired." in method() and "after trial 3 had begun, b was dropped." in method()
    assert "were 5 paired" in method("--subject", "a") and "dropped" not in method("--subject", "a")


def test_those_who_had_no_trial_or_missed_a_day_are_not_said_to_have_had_one():
    run(session("ITI 1 SUBJECT# GIVE PAIRED"), "--subjects", "a,b")
    run(session("ITI 1 SUBJECT# GIVE PAIRED"), "--subjects", "a")
    assert "a had 1 paired; b had 0 paired. On day 2, the trials for a were 1 paired" in method()
    run("blocking", "--subjects", "c,d")
    assert "there were no trials for any subject in group control" in method()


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
