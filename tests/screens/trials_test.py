"""The vocabulary of trials, beyond what the bundled designs use."""

import json

from program import first, table
from sessions import assert_replays, events, query, run, times, values, write


def protocol(definitions, body):
    return f"NEEDS conditioning\n{definitions}\n: RUN SESSION {body} END-SESSION ;\n"


def test_the_example_of_the_design_runs_and_its_probe_knows_its_us():
    run("""NEEDS conditioning
        500 PARAMETER ISI  50 PARAMETER US-LENGTH
        TRIAL: PAIRED   0 AT TON   ISI AT SHN   ISI US-LENGTH + AT SHF TOF ;TRIAL
        TRIAL: PROBE    0 AT TON                ISI US-LENGTH + AT TOF     ;TRIAL
        : TEN-TRIALS   1 9 FOR  ITI PAIRED  NEXT  ITI PROBE ;
        : RUN          SESSION  1 6 FOR TEN-TRIALS NEXT  END-SESSION ;""", ISI=300)
    assert query("SELECT type, count(*), us_ms, planned_us_ms FROM trials GROUP BY 1, 3, 4") == [
        ("paired", 324, 300, None), ("probe", 36, None, 300)]


def test_the_window_and_the_sampling_period():
    run(protocol("TRIAL: T 0 AT TON 10 AT TOF ;TRIAL", "T 100 SAMPLE-PERIOD! T"), "--subjects", "a",
        BEFORE_MS=40, AFTER_MS=30)
    assert query("SELECT first_ms, period_ms, length(samples) / 2 FROM trials") == [(-40, 4, 20), (-40, 0.1, 800)]


def test_no_trial_inherits_a_stimulus_or_a_level():
    result = run(protocol("TRIAL: STRONG intensity 7.5 VOLTS 0 AT TON SHN 20 AT SHF ;TRIAL\n"
                          "TRIAL: PLAIN 0 AT SHN 20 AT SHF ;TRIAL", "intensity 2.0 VOLTS STRONG PLAIN"),
                 "--subjects", "a")
    assert "left tone on" in result.stderr
    assert values(events(), "intensity") == [2, 7.5, 2, 0]
    plain = json.loads(query("SELECT delivered FROM trials WHERE type = 'plain'")[0][0])
    assert [(d["line"], d.get("volts")) for d in plain] == [("shock", None), ("intensity", 2)]


def test_a_level_beyond_its_range_is_refused():
    result = run(protocol("", "intensity 10.5 VOLTS"), status=1)
    assert "own.fs:3: intensity must be from 0 to 10 V" in result.stderr


def test_a_response_is_answered_in_the_tick_that_sees_it():
    run(protocol("TRIAL: T 0 AT SHN 10 AT SHF 400 UNTIL-RESPONSE IF LON 5 MS LOF THEN ;TRIAL", "5 TRIALS-OF T"),
        "--subjects", "a", THRESHOLD=2)
    lights = times(events(), "light")
    for (origin, samples, gain), light in zip(query("SELECT origin_ms, samples, gain FROM trials"), lights, strict=True):
        counts = memoryview(samples).cast("H")
        crossing = next(i for i in range(53, len(counts)) if (counts[i] - sum(counts[:50]) / 50) * gain > 2)
        assert light - origin == (crossing - 50) * 4
    assert_replays()


def test_a_trial_waits_for_quiet_and_is_flagged_if_none_comes():
    text = protocol("TRIAL: T 0 AT TON 10 AT TOF ;TRIAL", "SHN 20 MS SHF 30 MS ITI T")
    run(text, "--subjects", "a", ITI_MEAN=0, QUIET_MS=300)
    assert times(events(), "tone")[0] > 50 + 300 + 200 + 100
    assert [(r["flags"], r["status"]) for r in table("analyze", "a.first")] == [("", "no-response")]
    run(text, "--subjects", "a", library="b.first", ITI_MEAN=0, QUIET_MS=300, QUIET_TIMEOUT=100)
    assert times(events("b.first"), "tone") == [50 + 100 + 200]
    assert table("analyze", "b.first")[0]["flags"] == "restless"
    assert_replays()


def test_a_shared_line_cannot_go_to_only_some():
    write("rig.fs", "SIMULATED 0 OUTPUT tone  1 SUBDEVICE 1 CHAMBER 0 CHANNEL a  2 CHAMBER 1 CHANNEL b\n")
    result = run(protocol("", "1 SUBJECT# GIVE TON"), "--rig", "rig.fs", status=1)
    assert "tone is one line for all chambers (rig.fs:1)" in result.stderr
    assert times(events(), "tone") == []


def test_empty_chambers_get_nothing():
    rig = "SIMULATED 1 CHAMBER 0 OUTPUT shock 1 SECONDS LONGEST-ON 1 0 PORT-BIT\n" \
          "2 CHAMBER 1 OUTPUT shock 1 SECONDS LONGEST-ON 1 1 PORT-BIT\n" \
          "1 SUBDEVICE 1 CHAMBER 0 CHANNEL a  2 CHAMBER 1 CHANNEL b\n"
    result = first("--rig", write("rig.fs", rig), "--subjects", "only", "--fast", "-e", "SHN 1 B@ .")
    assert result.stdout == "1 "


def test_chained_waits_do_not_add_up_delays():
    run(protocol(": BUSY 0 2000 0 DO I + LOOP DROP ;", "1 1000 FOR  TON 3 MS BUSY TOF 4 MS  NEXT"))
    assert times(events(), "tone") == [7 * i for i in range(1000)]


def test_the_8253_counts_as_the_paper_has_it():
    # Counter 2 counts counter 1's 4 ms periods down, and $C112 shows that square wave.
    text = ": FALLS 0 $C112 B@ 4 AND 1 400 FOR 1 MS $C112 B@ 4 AND TUCK > IF SWAP 1+ SWAP THEN NEXT DROP ;"
    result = first("--fast", "-e", text, "-e", "2 COUNTER@ DROP 10 MS 2 COUNTER-LATCH FALLS . 2 COUNTER@ 2 COUNTER@ - $FFFF AND .",
                   "-e", "0 0 COUNTER-MODE 10200 0 COUNTER! 9 MS 0 COUNTER-HIGH? . 2 MS 0 COUNTER-HIGH? .",
                   "-e", "2040 1 COUNTER! SAMPLE-PERIOD .")
    assert result.stdout.split() == ["100", "100", "0", "-1", "2000"]


def test_a_stimulus_that_a_long_computation_delays_is_given_and_flagged():
    run(protocol(": BUSY 0 2000000 0 DO I + LOOP DROP ;\nTRIAL: T 0 AT BUSY TON 5 AT TOF ;TRIAL", "T"), "--subjects", "a")
    on, off = [e for e in events() if e.name == "tone"]
    assert (on.planned, off.planned) == (200, 205) and on.time == off.time > 206
    [row] = table("analyze", "a.first")
    assert "late" in row["flags"] and float(row["late_ms"]) == on.time - 200
